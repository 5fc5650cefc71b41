import { Byte } from '../../bytes';
import { type Cell, Kind } from '../../values/cell';
import type { NumberFormat } from '../../values/number-format';

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;

/** Bytes above 127 pass unchanged. */
export function jsonString(text: string): string {
  return JSON.stringify(text);
}

/** Valid JSON without the white space between its tokens. */
export function compactJson(json: string): string {
  if (!/[\0- ]/.test(json)) return json;
  let compact = '';
  let kept = 0;
  for (let at = 0, isInString = false; at < json.length; at++) {
    const byte = json.charCodeAt(at);
    if (byte === Byte.Quote) isInString = !isInString;
    else if (byte === Byte.Backslash) at++;
    if (byte > Byte.Space || isInString) continue;
    compact += json.slice(kept, at);
    kept = at + 1;
  }
  return compact + json.slice(kept);
}

/** A number stays a number. It gets all its digits, unless a `format` says otherwise. */
export function putJsonScalar(target: Cell, value: Cell, format?: NumberFormat): void {
  switch (value.kind) {
    case Kind.Untyped:
    case Kind.Unassigned:
      return target.putString(value.isNumeric() ? 'null' : '""');
    case Kind.Bool:
      return target.putString(String(value.number !== 0));
    case Kind.Number:
      return putNumber(target, value.number, format);
    case Kind.StrNum:
      return putNumericInput(target, value);
    default:
      return putText(target, value);
  }
}

function putNumber(target: Cell, number: number, format: NumberFormat | undefined): void {
  if (!Number.isFinite(number)) return target.putString('null');
  const length = target.end - target.start;
  format?.write(target, number);
  if (
    format &&
    (Number.isInteger(number) ||
      JSON_NUMBER.test(target.heap.read(target.start + length, target.end)))
  )
    return;
  // OFMT can be anything.
  target.end = target.start + length;
  target.putString(String(number));
}

/** Input keeps its own digits. What JSON would not allow, such as `007`, stays text. */
function putNumericInput(target: Cell, value: Cell): void {
  const { parser } = value.context;
  const isPlain =
    Object.is(parser.parsePlain(value.toText().start, value.end), value.number) && parser.whole;
  if (!isPlain) putNumber(target, value.number, undefined);
  else if (JSON_NUMBER.test(value.toString())) target.put(value);
  else putText(target, value);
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
