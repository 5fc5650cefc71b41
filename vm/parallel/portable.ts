import { AwkArray } from '../../runtime/arrays/array';
import { type Scalar, StrNum, TypedRegex, type Value } from '../../runtime/values/value';

/** Only in a typed array does a NaN keep its sign. */
type Double = number | Float64Array;

/** A scalar as plain data, which loses nothing on its way to another thread. */
export type Portable =
  | Exclude<Scalar, StrNum | TypedRegex>
  | Double
  | { readonly text: string; readonly number?: Double };

/** A part of the input that cannot be run, or merged, by itself. Running it in order always works. */
export class OutOfOrder extends Error {}

export function toPortable(value: Value): Portable {
  if (value instanceof AwkArray) throw new OutOfOrder('an array holds arrays');
  if (value instanceof StrNum) return { text: value.text, number: toDouble(value.number) };
  if (typeof value === 'number') return toDouble(value);
  return value instanceof TypedRegex ? { text: value.text } : value;
}

export function fromPortable(value: Portable): Scalar {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Float64Array) return fromDouble(value);
  return value.number === undefined
    ? new TypedRegex(value.text)
    : new StrNum(value.text, fromDouble(value.number));
}

function toDouble(number: number): Double {
  return Number.isNaN(number) ? new Float64Array(1).fill(number) : number;
}

function fromDouble(double: Double): number {
  return typeof double === 'number' ? double : double[0];
}
