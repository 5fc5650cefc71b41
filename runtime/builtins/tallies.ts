// `quantile`, `top_keys` and `chart`: what a program asks of an array of counts at its end.
import { AwkError, type Warn } from '../errors';
import { displayWidth, shortened, visible } from '../text/display';
import { quoteString } from '../text/escapes';
import { toByteString } from '../text/utf8';
import { AwkArray } from '../values/arrays/array';
import { type Key, loadKey } from '../values/arrays/keys';
import { arrayIn, decided, deleteAll, isUntyped } from '../values/arrays/untyped';
import type { Cell } from '../values/cell';
import { BigNumber, type Scalar, StrNum } from '../values/scalar';
import type { ScalarContext } from '../values/context';

/** Keeps 0.07 * 100, which is a little above 7 as a double, from asking for the eighth value. */
const RANK_TOLERANCE = 1 - 2 ** -50;
/** What logs have in place of a value. */
const MISSING = /^\s*-?\s*$/;

const GAP = '  ';
/** Keys are cut short rather than leave the bars less than this share of a line. */
const LEAST_BAR_SHARE = 1 / 4;
const SHORTEST_KEY = 4;
const FULL_BLOCK = toByteString('█');
const EIGHTHS = ['', ...'▏▎▍▌▋▊▉'].map(toByteString);

export interface TallyHost {
  readonly context: ScalarContext;
  /** In the order of insertion, or the predefined one that PROCINFO["sorted_in"] names. */
  keysOf(array: AwkArray): readonly Key[];
  /** Gives each message only once. */
  readonly warn: Warn;
  chartWidth(): number;
}

export class Tallies {
  private readonly cell: Cell;

  constructor(private readonly host: TallyHost) {
    this.cell = host.context.newCell();
  }

  /**
   * The key keeps its spelling, so OFMT takes no digits from it.
   * Without values, the result is unset.
   */
  quantile(result: Cell, source: Cell, share: Cell): Cell {
    const tally = this.arrayOf('quantile', source);
    const q = this.numberIn(share);
    if (!(q >= 0 && q <= 1))
      throw new AwkError(
        `quantile: the second argument must be a number from 0 to 1, not ${quoteString(share.toString())}`,
      );
    const keys = tally.keys();
    const counts = this.numbersOf('quantile', tally, keys, tally.allValues());
    const values = new Float64Array(keys.length);
    const counted = new Int32Array(keys.length);
    let size = 0;
    let total = 0;
    keys.forEach((key, index) => {
      const count = counts[index];
      if (!(count >= 0 && count < Infinity))
        throw new AwkError(`quantile: the count of ${quoteKey(key)} is ${count}`);
      if (count === 0 || Number.isNaN((values[index] = this.valueOfKey(key, tally)))) return;
      counted[size++] = index;
      total += count;
    });
    if (size === 0) return result.setValue(null);
    const index = select(counted.subarray(0, size), values, counts, q * total * RANK_TOLERANCE);
    return result.setValue(new StrNum(String(keys[index]), values[index]));
  }

  topKeys(source: Cell, wanted: Cell, destination: AwkArray): number {
    const array = this.arrayOf('top_keys', source);
    const most = Math.trunc(this.numberIn(wanted));
    if (!(most >= 0))
      throw new AwkError(
        `top_keys: the second argument must be a count, not ${quoteString(wanted.toString())}`,
      );
    const keys = this.host.keysOf(array);
    const values = this.numbersOf('top_keys', array, keys).map((value) =>
      Number.isNaN(value) ? -Infinity : value,
    );
    const count = Math.min(most, keys.length);
    // A typed array sorts without a callback, which leaves few elements for the stable sort.
    const least = values.slice().sort()[keys.length - count];
    const best: number[] = [];
    for (let index = 0; index < keys.length; index++) if (values[index] >= least) best.push(index);
    best.sort((a, b) => values[b] - values[a] || a - b);
    deleteAll(destination);
    for (let rank = 1; rank <= count; rank++) destination.set(rank, String(keys[best[rank - 1]]));
    return count;
  }

  /** The last line has no line end, which `print` adds. */
  chart(result: Cell, source: Cell): Cell {
    const array = this.arrayOf('chart', source);
    const { host, cell } = this;
    const keys = host.keysOf(array);
    const values = this.numbersOf('chart', array, keys);
    const width = host.chartWidth();
    const figures = keys.map((key) => {
      const value = this.scalarAt('chart', array, key);
      if (value instanceof BigNumber) value.write(cell.clear(), host.context.ofmt);
      else if (typeof value === 'number') host.context.ofmt.write(cell.clear(), value);
      else cell.setValue(value);
      return visible(cell.toString());
    });
    const figureWidth = widest(figures);
    const room = width - figureWidth - 2 * GAP.length;
    const keyRoom = Math.max(SHORTEST_KEY, room - Math.ceil(width * LEAST_BAR_SHARE));
    const labels = keys.map((key) => shortened(visible(String(key)), keyRoom));
    const labelWidth = widest(labels);
    const barWidth = Math.max(1, room - labelWidth);
    const largest = values.reduce(
      (most, value) => (value > most && value < Infinity ? value : most),
      0,
    );
    result.clear();
    labels.forEach((label, index) => {
      const padding = labelWidth - displayWidth(label) + figureWidth - displayWidth(figures[index]);
      const share = Math.min(values[index] / largest, 1);
      const bar = share > 0 ? GAP + barOf(share * barWidth, host.context.utf8) : '';
      result.putString(
        `${index > 0 ? '\n' : ''}${label}${GAP}${' '.repeat(padding)}${figures[index]}${bar}`,
      );
    });
    return result;
  }

  /** A variable that was never used counts as an empty array. */
  private arrayOf(caller: string, argument: Cell): AwkArray {
    const array = isUntyped(argument) ? new AwkArray(this.host.context, '') : arrayIn(argument);
    if (array) return array;
    throw new AwkError(`${caller}: the first argument must be an array, not a scalar`);
  }

  /** NaN for text that is no number. */
  private numberIn(argument: Cell): number {
    if (argument.isNumeric()) return argument.number;
    const { parser } = this.host.context;
    const value = parser.parsePlain(argument.toText().start, argument.end);
    return parser.whole ? value : NaN;
  }

  /** NaN for a key that does not count. */
  private valueOfKey(key: Key, tally: AwkArray): number {
    if (typeof key === 'number') return key;
    const { parser } = this.host.context;
    const { start, end } = loadKey(this.cell, key).toText();
    const value = parser.parse(start, end);
    if (parser.whole) return value;
    if (!MISSING.test(key))
      this.host.warn(`quantile: keys of \`${tally.name}' that are not numbers are left out`);
    return NaN;
  }

  private numbersOf(
    caller: string,
    array: AwkArray,
    keys: readonly Key[],
    elements = keys.map((key) => array.get(key)),
  ): Float64Array {
    const numbers = new Float64Array(keys.length);
    elements.forEach((element, index) => {
      numbers[index] =
        typeof element === 'number'
          ? element
          : this.cell.setValue(this.scalarAt(caller, array, keys[index])).toNumber();
    });
    return numbers;
  }

  private scalarAt(caller: string, array: AwkArray, key: Key): Scalar {
    const value = decided(array.get(key));
    if (value instanceof AwkArray)
      throw new AwkError(
        `${caller}: the element ${quoteKey(key)} of \`${array.name}' is an array, not a number`,
      );
    return value;
  }
}

function quoteKey(key: Key): string {
  return quoteString(String(key));
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, displayWidth(text)), 0);
}

/** Even the smallest value gets a mark, so that it differs from none. */
function barOf(columns: number, utf8: boolean): string {
  if (!utf8) return '#'.repeat(Math.max(1, Math.round(columns)));
  const eighths = Math.max(1, Math.round(8 * columns));
  return FULL_BLOCK.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}

/**
 * Quickselect with weights: of `indexes`, the one with the smallest value at which the counts add
 * up to `rank`. Among equal values, such as those of "1" and "1.0", it is the first.
 */
function select(
  indexes: Int32Array,
  values: Float64Array,
  counts: Float64Array,
  rank: number,
): number {
  for (let low = 0, high = indexes.length; ;) {
    // A random pivot keeps any input linear, and has no say in the result.
    const pivot = values[indexes[low + Math.floor(Math.random() * (high - low))]];
    let [lessEnd, greaterStart, lessCount, equalCount] = [low, high, 0, 0];
    for (let at = low; at < greaterStart;) {
      const index = indexes[at];
      if (values[index] > pivot) {
        indexes[at] = indexes[--greaterStart];
        indexes[greaterStart] = index;
      } else if (values[index] < pivot) {
        indexes[at++] = indexes[lessEnd];
        indexes[lessEnd++] = index;
        lessCount += counts[index];
      } else {
        equalCount += counts[index];
        at++;
      }
    }
    if (lessEnd > low && rank <= lessCount) {
      high = lessEnd;
    } else if (greaterStart < high && rank > lessCount + equalCount) {
      low = greaterStart;
      rank -= lessCount + equalCount;
    } else {
      return indexes.subarray(lessEnd, greaterStart).reduce((a, b) => Math.min(a, b));
    }
  }
}
