import type { Plan } from '../../compiler/parallel/plan';
import { COUNTER_NAMES } from '../../runtime/names';
import { AwkArray } from '../../runtime/values/arrays/array';
import type { Key } from '../../runtime/values/arrays/keys';
import {
  arrayIn,
  decided,
  deleteAll,
  subarrayAt,
  valueIn,
} from '../../runtime/values/arrays/untyped';
import type { Cell } from '../../runtime/values/cell';
import {
  BigNumber,
  type Scalar,
  StrNum,
  TypedRegex,
  type Value,
} from '../../runtime/values/scalar';
import type { Machine } from '../machine';

/** Only in a typed array does a NaN keep its sign. */
type Double = number | Float64Array;

/** A scalar as plain data, which loses nothing on its way to another thread. */
export type Portable =
  | Exclude<Scalar, StrNum | BigNumber | TypedRegex>
  | Double
  | { readonly text: string; readonly number?: Double };

/** A task that cannot be run, or merged, by itself. Running it in order always works. */
export class OutOfOrder extends Error {}

export function toPortable(value: Value): Portable {
  if (value instanceof AwkArray) throw new OutOfOrder('an array holds arrays');
  if (value instanceof BigNumber) throw new OutOfOrder('a number is big');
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

  /** The variables of the program that have no cell. */
  get plainNumbers(): string[] {
    return [...this.numberSlots.keys()].filter((name) => !COUNTER_NAMES.includes(name));
  }

  portable(name: string): Portable {
    return toPortable(valueIn(this.read(name)));
  }

  restore(name: string, value: Portable): void {
    const { context, globals } = this.machine.runtime;
    if (value === undefined && !this.numberSlots.has(name)) globals.cell(name).unset();
    else this.write(name, context.newCell().setValue(fromPortable(value)));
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

interface PortableArray {
  readonly keys: readonly Key[];
  readonly values: readonly (Portable | PortableArray)[];
}

/** What the record rules read and are not expected to change, for another thread. */
export interface Snapshot {
  readonly scalars: readonly (readonly [string, Portable])[];
  readonly arrays: readonly (readonly [string, PortableArray])[];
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
    const isGuessed = shared.some((each) => each.isGuessed && each.name === name);
    const array = isGuessed ? machine.runtime.globals.array(name) : arrayIn(cell);
    if (array) snapshot.arrays.push([name, toPortableArray(array, name === 'PROCINFO')]);
    else if (valueIn(cell) !== undefined) snapshot.scalars.push([name, toPortable(valueIn(cell))]);
  }
  return snapshot;
}

export function applySnapshot(machine: Machine, { scalars, arrays }: Snapshot): void {
  const named = new NamedScalars(machine);
  for (const [name, value] of scalars) named.restore(name, value);
  for (const [name, elements] of arrays) {
    const array = machine.runtime.globals.array(name);
    if (name !== 'PROCINFO') deleteAll(array);
    fill(array, elements);
  }
}

/** PROCINFO's subarrays are the same in every thread. */
function toPortableArray(array: AwkArray, isProcessInfo = false): PortableArray {
  const keys = array
    .keys()
    .filter((key) => !isProcessInfo || (key !== 'argv' && key !== 'identifiers'));
  const values = keys.map((key) => {
    const value = decided(array.get(key));
    return value instanceof AwkArray ? toPortableArray(value) : toPortable(value);
  });
  return { keys, values };
}

function fill(array: AwkArray, { keys, values }: PortableArray): void {
  keys.forEach((key, index) => {
    const value = values[index];
    if (
      typeof value === 'object' &&
      value !== null &&
      'keys' in value &&
      !(value instanceof Float64Array)
    )
      fill(subarrayAt(array, array.slotOfKey(key)), value);
    else array.set(key, fromPortable(value));
  });
}

/** Tells whether the arrays that a plan guesses are still as they were. */
export class Guesses {
  private readonly checks: readonly (() => boolean)[];

  constructor({ runtime: { globals } }: Machine, { shared }: Plan) {
    this.checks = shared
      .filter(({ isGuessed }) => isGuessed)
      .map(({ name, growth }) => globals.array(name).watch(growth === 'unseen'));
  }

  get hold(): boolean {
    return this.checks.every((isUnchanged) => isUnchanged());
  }
}
