import type { Plan } from '../../compiler/parallel/plan';
import { AwkArray } from '../../runtime/values/arrays/array';
import type { Key } from '../../runtime/values/arrays/keys';
import { arrayIn, valueIn } from '../../runtime/values/arrays/untyped';
import { type Cell, type Scalar, StrNum, TypedRegex, type Value } from '../../runtime/values/cell';
import type { Machine } from '../machine';

/** Only in a typed array does a NaN keep its sign. */
type Double = number | Float64Array;

/** A scalar as plain data, which loses nothing on its way to another thread. */
export type Portable =
  | Exclude<Scalar, StrNum | TypedRegex>
  | Double
  | { readonly text: string; readonly number?: Double };

/** A task that cannot be run, or merged, by itself. Running it in order always works. */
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

/** Reaches every scalar global by its name, those that the compiler made plain numbers too. */
export class NamedScalars {
  private readonly numberSlots: ReadonlyMap<string, number>;

  constructor(private readonly machine: Machine) {
    this.numberSlots = new Map(
      machine.program.numbers.flatMap((slot, index) =>
        slot.kind === 'variable' ? [[slot.name, index]] : [],
      ),
    );
  }

  read(name: string): Cell {
    const { context, globals, numbers } = this.machine.runtime;
    const slot = this.numberSlots.get(name);
    return slot === undefined ? globals.read(name) : context.newCell().setNumber(numbers[slot]);
  }

  write(name: string, value: Cell): void {
    const { globals, numbers } = this.machine.runtime;
    const slot = this.numberSlots.get(name);
    if (slot === undefined) globals.write(name, value);
    else numbers[slot] = value.toNumber();
  }
}

/** What the record rules read and never change, for another thread. */
export interface Snapshot {
  readonly scalars: readonly (readonly [string, Portable])[];
  readonly arrays: readonly {
    readonly name: string;
    readonly keys: readonly Key[];
    readonly values: readonly Portable[];
  }[];
}

const SETTINGS = [
  'CONVFMT',
  'OFMT',
  'OFS',
  'ORS',
  'SUBSEP',
  'IGNORECASE',
  'RS',
  'FIELDWIDTHS',
  'FPAT',
  'FS',
];

export function takeSnapshot(machine: Machine, { shared, readByCalls }: Plan): Snapshot {
  const { settings, options } = machine.runtime;
  const scalars = new NamedScalars(machine);
  // The header fills FIELDS in each thread.
  const names = new Set(
    [...SETTINGS, ...shared.map(({ name }) => name), ...readByCalls].filter(
      (name) => name !== 'FIELDS' || !options.header,
    ),
  );
  // Of FS and its rivals, the one that is assigned last decides.
  names.delete(settings.splitting);
  names.add(settings.splitting);
  const snapshot = {
    scalars: [] as Snapshot['scalars'][number][],
    arrays: [] as Snapshot['arrays'][number][],
  };
  for (const name of names) {
    const cell = scalars.read(name);
    const array = arrayIn(cell);
    const keys = array
      ?.keys()
      .filter((key) => name !== 'PROCINFO' || (key !== 'argv' && key !== 'identifiers'));
    if (array && keys)
      snapshot.arrays.push({ name, keys, values: keys.map((key) => toPortable(array.get(key))) });
    else if (valueIn(cell) !== undefined) snapshot.scalars.push([name, toPortable(valueIn(cell))]);
  }
  return snapshot;
}

export function applySnapshot(machine: Machine, { scalars, arrays }: Snapshot): void {
  const { context, globals } = machine.runtime;
  const named = new NamedScalars(machine);
  for (const [name, value] of scalars)
    named.write(name, context.newCell().setValue(fromPortable(value)));
  for (const { name, keys, values } of arrays) {
    const array = globals.array(name);
    // PROCINFO keeps its subarrays, which are the same in every thread.
    if (name !== 'PROCINFO') array.clear();
    keys.forEach((key, index) => array.set(key, fromPortable(values[index])));
  }
}
