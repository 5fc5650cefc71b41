import { Counter } from '../names';
import type { Regex } from '../regex/regex';
import type { AwkArray } from '../values/arrays/array';
import { Cell, State } from '../values/cell';
import { charactersBetween } from '../values/characters';
import type { ScalarContext } from '../values/context';

const DETAILS = ['start', 'length'];

interface Layout {
  /** A bit for each group that took part. */
  readonly taken: number;
  readonly separator: string;
  readonly keys: Int32Array | undefined;
}

/** `match`, which sets RSTART and RLENGTH in the table of numbers. */
export class Matching {
  private readonly group: Cell;
  private readonly key: Cell;
  private readonly layouts = new WeakMap<AwkArray, Layout>();

  constructor(
    context: ScalarContext,
    private readonly numbers: Float64Array,
    private readonly subscriptSeparator: Cell,
  ) {
    this.group = new Cell(context);
    this.key = new Cell(context);
  }

  match(text: Cell, regex: Regex): number {
    const { start, end } = text.toText();
    const isFound = regex.search(start, end, start);
    const position = isFound ? charactersBetween(text, start, regex.matchStart) + 1 : 0;
    this.numbers[Counter.RSTART] = position;
    this.numbers[Counter.RLENGTH] = isFound
      ? charactersBetween(text, regex.matchStart, regex.matchEnd)
      : -1;
    return position;
  }

  matchWithGroups(text: Cell, regex: Regex, groups: AwkArray): number {
    const position = this.match(text, regex);
    if (position === 0) {
      groups.clear();
      return 0;
    }
    const ranges = regex.captures(text.start, text.end);
    const isAscii = text.isAscii();
    this.layOut(groups, ranges, regex.groupCount);
    for (let index = 0, slot = 0; index <= regex.groupCount; index++) {
      const start = ranges[2 * index],
        end = ranges[2 * index + 1];
      if (start < 0) continue;
      groups.store(slot++, this.group.setView(start, end, State.InputText));
      groups.storeNumber(
        slot++,
        (isAscii ? start - text.start : charactersBetween(text, text.start, start)) + 1,
      );
      groups.storeNumber(slot++, isAscii ? end - start : charactersBetween(text, start, end));
    }
    return position;
  }

  /**
   * Gives each group that took part three slots: its text, start and length.
   * Mostly the last match has left just those.
   */
  private layOut(groups: AwkArray, ranges: Int32Array, groupCount: number): void {
    const separator = this.subscriptSeparator.toString();
    let taken = 0;
    for (let index = 0; index <= groupCount; index++)
      if (ranges[2 * index] >= 0) taken |= 1 << index;
    const last = this.layouts.get(groups);
    if (
      last?.taken === taken &&
      last.separator === separator &&
      groupCount < 32 &&
      groups.hasKeys(last.keys)
    )
      return;
    groups.clear();
    for (let index = 0; index <= groupCount; index++) {
      if (ranges[2 * index] < 0) continue;
      groups.slotOfNumber(index);
      for (const detail of DETAILS) {
        const key = this.key.clear();
        key.putInteger(index);
        key.putString(separator);
        key.putString(detail);
        groups.slotOfCell(key);
      }
    }
    // Listing the keys is worth it only once the layout has proved to repeat.
    this.layouts.set(groups, {
      taken,
      separator,
      keys: last?.taken === taken && last.keys === undefined ? groups.packedKeys() : undefined,
    });
  }
}
