// Variables and elements become scalars or arrays on their first use.
// These are the checks for those that may be either.
import { AwkError } from '../../errors';
import { type Cell, State } from '../cell';
import type { Scalar, Value } from '../scalar';
import { AwkArray, UsedAs } from './array';

export function asArray(cell: Cell, name: string): AwkArray {
  const { array } = cell;
  return cell.state === State.Array && array !== null && array.usedAs === UsedAs.Array
    ? array
    : becomeArray(cell, name);
}

export function asScalar(cell: Cell, name: string): Cell {
  if (cell.state === State.Array) cell.array?.useAsScalar(name);
  else if (cell.state !== State.Untyped) return cell;
  return cell.setValue(null);
}

/** The array that a cell holds, if it is decided that it holds one. */
export function arrayIn({ state, array }: Cell): AwkArray | undefined {
  return state === State.Array && array?.usedAs === UsedAs.Array ? array : undefined;
}

export function isUntyped({ state, array }: Cell): boolean {
  return state === State.Untyped || (state === State.Array && array?.usedAs === UsedAs.Undecided);
}

/** Prepares a variable for a function that may use it as an array. */
export function share(cell: Cell): Cell {
  if (cell.state === State.Untyped) attachArray(cell, '').usedAs = UsedAs.Undecided;
  return cell;
}

export function shareElement(target: Cell, array: AwkArray, slot: number): Cell {
  if (array.loadAny(target, slot).state !== State.Untyped) return target;
  const subarray = attachSubarray(array, slot);
  subarray.usedAs = UsedAs.Undecided;
  return target.setArray(subarray);
}

export function loadAny(target: Cell, value: Value): Cell {
  return value instanceof AwkArray ? target.setArray(value) : target.setValue(value);
}

/** What a cell holds, a decided array included. */
export function valueIn(cell: Cell): Value {
  return cell.state === State.Array && cell.array ? decided(cell.array) : cell.toValue();
}

/** A value without the undecided arrays that only stand in for untyped and unassigned scalars. */
export function decided(value: Value): Scalar | AwkArray {
  if (!(value instanceof AwkArray) || value.usedAs === UsedAs.Array) return value;
  return value.usedAs === UsedAs.Scalar ? null : undefined;
}

export function subarrayAt(array: AwkArray, slot: number): AwkArray {
  const value = array.valueAt(slot);
  if (value instanceof AwkArray && value.usedAs === UsedAs.Array) return value;
  return value === undefined
    ? attachSubarray(array, slot)
    : decideForArray(value, `${array.name}[...]`);
}

function becomeArray(cell: Cell, name: string): AwkArray {
  if (cell.state === State.Untyped) return attachArray(cell, name);
  const array = decideForArray(cell.state === State.Array ? cell.array : null, name);
  array.name ||= name;
  return array;
}

function decideForArray(value: Value, name: string): AwkArray {
  if (!(value instanceof AwkArray) || value.usedAs === UsedAs.Scalar)
    throw new AwkError(`attempt to use scalar \`${name}' as an array`);
  value.usedAs = UsedAs.Array;
  return value;
}

/**
 * No array outlives the variable that made it, so a local's array serves again in the next call.
 */
function attachArray(cell: Cell, name: string): AwkArray {
  const array = cell.array?.owner === cell ? cell.array : new AwkArray(cell.context, name);
  array.clear();
  array.owner = cell;
  array.name = name;
  array.usedAs = UsedAs.Array;
  cell.setArray(array);
  return array;
}

function attachSubarray(array: AwkArray, slot: number): AwkArray {
  const subarray = new AwkArray(array.context, array.name);
  array.setValueAt(slot, subarray);
  array.shareKeysWith(subarray);
  array.hasSubarrays = true;
  return subarray;
}

/** `delete array[key]` */
export function deleteElement(array: AwkArray, key: Cell): void {
  const slot = array.hasSubarrays ? array.find(key) : -1;
  const value = slot < 0 ? undefined : array.valueAt(slot);
  array.remove(key);
  if (!(value instanceof AwkArray)) return;
  if (value.hasSubarrays) deleteAll(value);
  value.release();
}

/**
 * `delete array`. Its subarrays are emptied too,
 * as a running function may have one of them as a parameter.
 */
export function deleteAll(array: AwkArray): void {
  if (!array.hasSubarrays) return array.clear();
  const pending = [array];
  for (let next; (next = pending.pop());) {
    if (next.hasSubarrays) next.collectSubarrays(pending);
    next.clear();
  }
}

/** Whether `inner` is a subarray of `outer`, at any depth. */
export function containsArray(outer: AwkArray, inner: AwkArray): boolean {
  // Subarrays have the name of their root, which spares the search in nearly all cases.
  return (
    outer.name === inner.name &&
    outer.keys().some((key) => {
      const value = outer.get(key);
      return value instanceof AwkArray && (value === inner || containsArray(value, inner));
    })
  );
}
