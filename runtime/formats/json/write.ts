import { Byte } from '../../bytes';
import { type Cell, Kind } from '../../values/cell';
import { BigNumber } from '../../values/scalar';
import type { ScalarContext } from '../../values/context';
import type { NumberFormat } from '../../values/number-format';
import { unescapeJson } from './scanner';

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;

/** Bytes above 127 pass unchanged. */
export function jsonString(text: string): string {
  return JSON.stringify(text);
}

/** Writes what was read leniently as valid JSON, without the white space between its tokens. */
export class StrictJson {
  private readonly value: Cell;

  constructor(context: ScalarContext) {
    this.value = context.newCell();
  }

  put(target: Cell, json: Cell): void {
    const { start, end, heap } = json.toText();
    const { bytes } = heap;
    let copied = start;
    for (let at = start; at < end;) {
      const byte = bytes[at];
      if (byte === Byte.Quote) {
        const valid = endOfValidString(bytes, at);
        if (valid < 0) {
          target.putBytes(copied, at);
          copied = at = this.putMendedString(target, at, end);
        } else {
          at = valid;
        }
      } else if (byte <= Byte.Space) {
        target.putBytes(copied, at);
        copied = ++at;
      } else if (byte === Byte.CapitalN || byte === Byte.CapitalI) {
        target.putBytes(copied, at > copied && bytes[at - 1] === Byte.Minus ? at - 1 : at);
        target.putString('null');
        copied = at += byte === Byte.CapitalN ? 'NaN'.length : 'Infinity'.length;
      } else {
        at++;
      }
    }
    target.putBytes(copied, end);
  }

  /** Returns the address behind the string. */
  private putMendedString(target: Cell, start: number, end: number): number {
    const { bytes } = target.heap;
    let quote = start + 1;
    while (quote < end - 1 && bytes[quote] !== Byte.Quote)
      quote += bytes[quote] === Byte.Backslash ? 2 : 1;
    unescapeJson(this.value.clear(), start + 1, quote);
    putText(target, this.value);
    return quote + 1;
  }
}

/**
 * The address behind a string that is known to be closed, or -1 if JSON does not allow its text.
 */
function endOfValidString(bytes: Buffer, start: number): number {
  for (let at = start + 1; ; at++) {
    const byte = bytes[at];
    if (byte === Byte.Quote) return at + 1;
    if (byte < Byte.Space) return -1;
    if (byte !== Byte.Backslash) continue;
    const letter = String.fromCharCode(bytes[++at]);
    const isValid =
      letter === 'u'
        ? /^[\da-f]{4}$/i.test(bytes.toString('latin1', at + 1, at + 5))
        : '"\\/bfnrt'.includes(letter);
    if (!isValid) return -1;
  }
}

/** A number stays a number. It gets all its digits, unless a `format` says otherwise. */
export function putJsonScalar(target: Cell, value: Cell, format?: NumberFormat): void {
  switch (value.kind) {
    case Kind.Untyped:
    case Kind.Unassigned:
      return target.putString(value.isNumeric() ? 'null' : '""');
    case Kind.Bool:
      return target.putString(String(value.number !== 0));
    case Kind.Big:
    case Kind.Number:
      return putJsonNumber(target, value.toValue() as number | BigNumber, format);
    case Kind.StrNum:
      return putNumericInput(target, value);
    default:
      return putText(target, value);
  }
}

/**
 * Writes a number by a format, but in full where an exponent would cost digits before the point.
 */
export function putNumber(target: Cell, number: number | BigNumber, format: NumberFormat): void {
  const length = target.end - target.start;
  if (number instanceof BigNumber) number.write(target, format);
  else format.write(target, number);
  if (isWhole(number) || !(Math.abs(doubleOf(number)) > 1)) return;
  if (!/\d[eE]\+\d/.test(target.heap.read(target.start + length, target.end))) return;
  target.end = target.start + length;
  target.putString(String(number));
}

function putJsonNumber(
  target: Cell,
  number: number | BigNumber,
  format: NumberFormat | undefined,
): void {
  const isExact = typeof number === 'number' || number.isDouble;
  if (isExact && !Number.isFinite(doubleOf(number))) return target.putString('null');
  const length = target.end - target.start;
  if (format) {
    putNumber(target, number, format);
    if (isWhole(number)) return;
    // OFMT can be anything.
    if (JSON_NUMBER.test(target.heap.read(target.start + length, target.end))) return;
  }
  target.end = target.start + length;
  target.putString(String(number));
}

function isWhole(number: number | BigNumber): boolean {
  return typeof number === 'number' ? Number.isInteger(number) : number.isWhole;
}

function doubleOf(number: number | BigNumber): number {
  return typeof number === 'number' ? number : number.number;
}

/**
 * Input keeps its own digits, and a boolean its word.
 * What JSON would not allow, such as `007`, stays text.
 */
function putNumericInput(target: Cell, value: Cell): void {
  const { parser } = value.context;
  const isPlain =
    Object.is(parser.parsePlain(value.toText().start, value.end), value.number) && parser.whole;
  const text = value.toString();
  if (isPlain ? JSON_NUMBER.test(text) : text === 'true' || text === 'false') target.put(value);
  else if (isPlain) putText(target, value);
  else putJsonNumber(target, value.context.bignum?.numberIn(value) ?? value.number, undefined);
}

function putText(target: Cell, value: Cell): void {
  const {
    start,
    end,
    heap: { bytes },
  } = value.toText();
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte < Byte.Space || byte === Byte.Quote || byte === Byte.Backslash)
      return target.putString(jsonString(value.toString()));
  }
  target.putByte(Byte.Quote);
  target.putBytes(start, end);
  target.putByte(Byte.Quote);
}
