import { AwkArray } from '../../runtime/arrays/array';
import { type Scalar, StrNum, TypedRegex, type Value } from '../../runtime/values/value';

/** A scalar as plain data, which loses nothing on its way to another thread. */
export type Portable = Exclude<Scalar, StrNum | TypedRegex> | { readonly text: string; readonly number?: number };

/** A part of the input that cannot be run, or merged, by itself. Running it in order always works. */
export class OutOfOrder extends Error {}

export function toPortable(value: Value): Portable {
  if (value instanceof AwkArray) throw new OutOfOrder('an array holds arrays');
  if (value instanceof StrNum) return { text: value.text, number: value.number };
  return value instanceof TypedRegex ? { text: value.text } : value;
}

export function fromPortable(value: Portable): Scalar {
  if (typeof value !== 'object' || value === null) return value;
  return value.number === undefined ? new TypedRegex(value.text) : new StrNum(value.text, value.number);
}
