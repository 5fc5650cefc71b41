// Between the caller's values and awk's. Each conversion has a half for either thread.
import type * as Extension from '../../runtime/extensions/api';
import type { Scalar, Value } from '../api';

export type CloneableScalar = Scalar | Uint8Array;
/** A checked copy of a caller's value, which can be sent to another thread. */
export type Cloneable = CloneableScalar | Map<string | number, Cloneable>;

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** `what` names the value in an error. */
export function cloneableScalar(value: unknown, what: string): CloneableScalar {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
    return value;
  if (value === null || value === undefined) return null;
  // Cloning a view would copy all of its buffer.
  if (value instanceof Uint8Array) return new Uint8Array(value);
  throw new TypeError(
    `${what} is of type ${value.constructor?.name ?? 'Object'}, which awk cannot take`,
  );
}

export function cloneable(
  value: unknown,
  what: string,
  parents: readonly unknown[] = [],
): Cloneable {
  const entries = entriesOf(value);
  if (!entries) return cloneableScalar(value, what);
  if (parents.includes(value)) throw new TypeError(`${what} contains itself`);
  const path = [...parents, value];
  const elements = new Map<string | number, Cloneable>();
  for (const [key, element] of entries) {
    if (typeof key !== 'string' && typeof key !== 'number')
      throw new TypeError(`${what} has a key that is neither a string nor a number`);
    elements.set(key, cloneable(element, `${what}[${key}]`, path));
  }
  return elements;
}

function entriesOf(value: unknown): Iterable<[unknown, unknown]> | undefined {
  if (Array.isArray(value)) return Array.from(value, (element, index) => [index + 1, element]);
  if (value instanceof Map) return value;
  return isRecord(value) ? Object.entries(value) : undefined;
}

export function store(
  table: Extension.Table,
  entries: ReadonlyMap<string | number, Cloneable>,
): void {
  for (const [key, value] of entries) {
    if (value instanceof Map) store(table.array(key), value);
    else table.set(key, value);
  }
}

export function plain(value: Extension.Value): Value {
  if (typeof value !== 'object' || value === null) return value ?? null;
  return value.type === 'array' ? plainEntries(value, value.keys()) : value.text;
}

export function plainEntries(
  table: Extension.Table,
  keys: readonly string[],
): Record<string, Value> {
  return Object.fromEntries(keys.map((key) => [key, plain(table.get(key))]));
}
