// The numbers of `--bignum` in cells, and the format that PREC and ROUNDMODE give to floats.
//
// Invariants:
// - A plain double in a cell is an integer if it is whole, and else a float of 53 bits.
//   Numbers are kept plain wherever that says the same, because doubles are quicker to
//   compute with and to store.
// - Text is read from its digits. Its double is used only where that is known to be the same.

import { type Big, Calculator, compareBig } from '../bignum/calculator';
import { faithfulText, fromDecimal, readFloat, readNumber } from '../bignum/digits';
import {
  DOUBLE,
  type Float,
  type FloatFormat,
  fromDouble,
  IEEE_FORMATS,
  MAX_PRECISION,
  type RoundingMode,
  WIDE_RANGE,
} from '../bignum/float';
import { roughBytes } from '../bignum/integers';
import { Byte } from '../bytes';
import { AwkError, type Warn } from '../errors';
import { nonFiniteText, POWERS_OF_TEN } from '../math/rounding';
import type { Heap } from '../memory/heap';
import { type Cell, Has, Kind } from './cell';
import { BigNumber } from './scalar';
import { compare } from './compare';
import type { ScalarContext } from './context';
import type { NumberFormat } from './number-format';
import { NumberSyntax, scanNumber } from './parse-number';

/** So many digits are exact as a double. */
const EXACT_DIGITS = 15;
const EXACT_LIMIT = 10n ** BigInt(EXACT_DIGITS);
const WORD = new DataView(new ArrayBuffer(8));
/** Doubles above this are rounded as floats of 53 bits are, whatever the range of those. */
export const SMALLEST_PLAIN = 2 ** -1000;

class BigInteger extends BigNumber {
  readonly isWhole = true;
  private digits: string | undefined = undefined;

  constructor(
    readonly value: bigint,
    readonly number: number,
  ) {
    super();
  }

  get precision(): undefined {
    return undefined;
  }

  get isDouble(): boolean {
    return false;
  }

  write(target: Cell): void {
    target.putString(this.toString());
  }

  override toString(): string {
    return (this.digits ??= this.value.toString());
  }
}

class BigFloat extends BigNumber {
  private digits: string | undefined = undefined;

  /** Without `float`, it is that double, with 53 bits. */
  constructor(
    readonly number: number,
    private float?: Float,
  ) {
    super();
  }

  get value(): Float {
    return (this.float ??= fromDouble(this.number));
  }

  get precision(): number {
    return this.float?.precision ?? DOUBLE.precision;
  }

  get isWhole(): boolean {
    return this.value.isInteger;
  }

  get isDouble(): boolean {
    return !this.value.isFinite || compareBig(this.value, fromDouble(this.number)) === 0;
  }

  write(target: Cell, format: NumberFormat): void {
    if (!this.value.isFinite) target.putString(nonFiniteText(this.number));
    else if (!this.isWhole) format.writeBig(target, this);
    else target.putString((this.digits ??= this.value.truncate().toString()));
  }

  override toString(): string {
    return this.value.isFinite ? faithfulText(this.value) : nonFiniteText(this.number);
  }
}

export class BigValues {
  readonly calculator = new Calculator();
  /** The program's constants are read as PREC and ROUNDMODE stood when it started. */
  constantFormat = this.calculator.format;
  /** Floats are rounded as the processor rounds doubles. */
  roundsAsDoubles = true;
  /** Set when `doubleOf` gives a float. Its callers clear it. */
  sawFloat = false;
  private readonly scratch: Cell;
  readonly facts = {
    prec_min: 1,
    prec_max: MAX_PRECISION,
    gmp_version: 'none (tsawk, on BigInt)',
    mpfr_version: 'none (tsawk, on BigInt)',
  };

  constructor(
    private readonly context: ScalarContext,
    private readonly warn: Warn,
  ) {
    this.scratch = context.newCell();
  }

  startProgram(): void {
    this.constantFormat = this.calculator.format;
  }

  /** For PREC and ROUNDMODE. A value that means nothing leaves the format as it was. */
  changeSetting(name: string, value: Cell): void {
    const { calculator } = this;
    const { mode } = calculator.format;
    const text = value.toString();
    let format: FloatFormat | undefined;
    if (name === 'PREC') {
      const size = IEEE_FORMATS.get(text.toLowerCase()) ?? sizeOfFloats(value.toNumber(), text);
      format = size && { ...size, mode };
    } else if (/^[NZUDA]$/i.test(text)) {
      format = { ...calculator.format, mode: text.toUpperCase() as RoundingMode };
    }
    if (!format) return this.warn(`${name} value \`${text}' is invalid`);
    calculator.format = format;
    this.roundsAsDoubles = format.precision === DOUBLE.precision && format.mode === 'N';
  }

  valueOf(cell: Cell): Big {
    const kind = cell.state & Has.KindMask;
    if (kind === Kind.Big) return (cell.big as BigInteger | BigFloat).value;
    if (kind < Kind.StrNum) return ofDouble(cell.toNumber());
    return this.plainInteger(cell.toText()) ?? this.plainFraction(cell) ?? this.readText(cell);
  }

  /** The value, if a plain double can stand for it in arithmetic, and else NaN. */
  doubleOf(cell: Cell): number {
    const kind = cell.state & Has.KindMask;
    if (kind >= Kind.StrNum && kind !== Kind.Big) return this.doubleOfText(cell.toText());
    const number = cell.toNumber();
    if (kind === Kind.Big ? cell.big?.precision !== DOUBLE.precision : Math.abs(number) >= 2 ** 53)
      return NaN;
    if (kind !== Kind.Big && Number.isInteger(number)) return number + 0;
    this.sawFloat = true;
    return number === 0 || isPlain(number) ? number : NaN;
  }

  set(target: Cell, value: Big): Cell {
    const { budget } = this.context.heap;
    if (typeof value === 'bigint') {
      const number = Number(value);
      if (Math.abs(number) < 2 ** 53) return target.setNumber(number);
      if (!Number.isFinite(number)) budget.charge(roughBytes(value));
      return target.setBig(new BigInteger(value, number));
    }
    const number = value.toDouble();
    if (value.precision === DOUBLE.precision && isPlain(number))
      return this.setFloat(target, number);
    budget.charge((value.scale - value.exponent) / 8);
    const tiny = value.isNegative ? -Number.MIN_VALUE : Number.MIN_VALUE;
    return target.setBig(new BigFloat(value.kind === 'finite' ? number || tiny : number, value));
  }

  /** For a float of 53 bits. */
  setFloat(target: Cell, number: number): Cell {
    return Number.isInteger(number)
      ? target.setBig(new BigFloat(number))
      : target.setNumber(number);
  }

  /** The reverse of `BigNumber.toString`. */
  restore(target: Cell, text: string, precision: number | undefined): Cell {
    if (precision !== undefined) checkPrecision(precision, String(precision));
    return this.set(
      target,
      precision ? readFloat(text, precision) : readNumber(text, false, this.calculator.format),
    );
  }

  /** What a text counts as, for keeping. */
  numberIn(text: Cell): number | BigNumber {
    return this.set(this.scratch, this.valueOf(text)).toValue() as number | BigNumber;
  }

  /** The value without its fraction, unless it is infinite or NaN. */
  integerOf(cell: Cell): bigint | undefined {
    const value = this.valueOf(cell);
    return typeof value === 'bigint' ? value : value.isFinite ? value.truncate() : undefined;
  }

  /** As `compare` orders any two values. */
  compare(left: Cell, right: Cell): number {
    if (isDouble(left) && isDouble(right)) return compare(left, right);
    // Finding the double of a long integer would take longer than reading it.
    const [a, b] = [this.longInput(left), this.longInput(right)];
    if (a !== undefined && (b !== undefined || right.isNumeric()))
      return this.order(a, b ?? this.valueOf(right));
    if (b !== undefined && left.isNumeric()) return this.order(this.valueOf(left), b);
    const isText = (right.state & Has.KindMask) === Kind.String;
    if (isText || !left.isNumeric() || !right.isNumeric()) return compare(left, right);
    const gap = left.number - right.number;
    // Rounding to doubles may make two numbers equal, but never swaps them.
    if (this.roundsAsDoubles && Math.abs(gap) > SMALLEST_PLAIN) return gap;
    return this.doubleOf(left) === this.doubleOf(right)
      ? 0
      : this.order(this.valueOf(left), this.valueOf(right));
  }

  /** A method, so that its callers need not load the library. */
  order(left: Big, right: Big): number {
    return compareBig(left, right);
  }

  /** Input may be too small for a double, and still be true. */
  isTrue(cell: Cell): boolean {
    return cell.kind === Kind.StrNum ? this.order(this.valueOf(cell), 0n) !== 0 : cell.isTrue();
  }

  private longInput(cell: Cell): bigint | undefined {
    const isInput = (cell.state & Has.KindMask) === Kind.Input;
    return isInput && cell.toText().end - cell.start > EXACT_DIGITS
      ? this.plainInteger(cell)
      : undefined;
  }

  private doubleOfText({ start, end }: Cell): number {
    if (end - start > EXACT_DIGITS) return NaN;
    const { heap, parser } = this.context;
    if (!parser.agreesWithKernel) return NaN;
    const number = heap.kernel.parseSigned(start, end);
    if (Number.isInteger(number) && heap.kernel.findByte(start, end, Byte.Point) < 0)
      return number + 0;
    this.sawFloat = true;
    return this.roundsAsDoubles ? number : NaN;
  }

  /** Reads up to 30 digits and a sign without making a string. */
  private plainInteger({ start, end }: Cell): bigint | undefined {
    const { heap } = this.context;
    const { bytes } = heap;
    const first = bytes[start] === Byte.Minus ? start + 1 : start;
    if (first >= end || end - first > 2 * EXACT_DIGITS || bytes[first] === Byte.Zero)
      return undefined;
    const middle = Math.max(first, end - EXACT_DIGITS);
    const high = valueOfDigits(heap, first, middle);
    const low = valueOfDigits(heap, middle, end);
    if (high < 0 || low < 0) return undefined;
    const size = high === 0 ? toBigInt(low) : toBigInt(high) * EXACT_LIMIT + toBigInt(low);
    return first > start ? -size : size;
  }

  /** The same for a few digits around a point. */
  private plainFraction({ start, end }: Cell): Float | undefined {
    const { heap, parser } = this.context;
    if (end - start > EXACT_DIGITS || !parser.agreesWithKernel) return undefined;
    const first = heap.bytes[start] === Byte.Minus ? start + 1 : start;
    const point = heap.kernel.findByte(first, end, Byte.Point);
    if (point <= first) return undefined;
    const whole = valueOfDigits(heap, first, point);
    const fraction = valueOfDigits(heap, point + 1, end);
    if (whole < 0 || fraction < 0) return undefined;
    const decimals = end - point - 1;
    const digits = toBigInt(whole * POWERS_OF_TEN[decimals] + fraction);
    return fromDecimal(first > start, digits, -decimals, this.calculator.format);
  }

  private readText(cell: Cell): Big {
    const { parser } = this.context;
    // This gives the warnings of an input format, and knows words such as `+inf`.
    const near = cell.toNumber();
    const text = cell.toString().replace(/^[ \t-\r]+/, '');
    const standard = parser.standardSpelling(text);
    const isLocal = standard !== text && scanNumber(standard, parser.syntax).value === near;
    const allowsBases = parser.syntax === NumberSyntax.Source;
    const value = readNumber(isLocal ? standard : text, allowsBases, this.calculator.format);
    return value === 0n && near !== 0 ? ofDouble(near) : value;
  }
}

/** Whether a float of 53 bits near this double is that double. */
export function isPlain(number: number): boolean {
  return Math.abs(number) > SMALLEST_PLAIN && Math.abs(number) < Infinity;
}

function isDouble(cell: Cell): boolean {
  return (cell.state & Has.KindMask) === Kind.Number;
}

function ofDouble(number: number): Big {
  return Number.isInteger(number) ? BigInt(number) : fromDouble(number);
}

/** For a safe integer that is not negative. It is quicker than `BigInt`. */
function toBigInt(number: number): bigint {
  WORD.setUint32(0, number / 2 ** 32);
  WORD.setUint32(4, number);
  return WORD.getBigUint64(0);
}

/** Negative unless all are digits. They are taken four at a time. */
function valueOfDigits({ bytes, view }: Heap, start: number, end: number): number {
  let value = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const digits = view.getInt32(at, true) ^ 0x30303030;
    if ((digits | (digits + 0x06060606)) & 0xf0f0f0f0) return -1;
    const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
    value = value * 10000 + ((pairs & 0xff) * 100 + (pairs >> 16));
  }
  for (; at < end; at++) {
    const digit = bytes[at] - Byte.Zero;
    if (digit >>> 0 > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

function sizeOfFloats(bits: number, text: string): Omit<FloatFormat, 'mode'> | undefined {
  const precision = Math.round(bits);
  return precision >= 1 ? { ...WIDE_RANGE, precision: checkPrecision(precision, text) } : undefined;
}

function checkPrecision(precision: number, text: string): number {
  if (precision <= MAX_PRECISION) return precision;
  throw new AwkError(`the precision ${text} is too large: PREC can be at most ${MAX_PRECISION}`);
}
