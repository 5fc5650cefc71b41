// awk's values and variables as extensions see them, and their functions as awk calls them.
import type * as Api from './api';
import { AwkError } from '../errors';
import { isValidName, withoutDefaultNamespace } from '../names';
import { fromByteStringLossless, toByteStringLossless } from '../text/utf8';
import { AwkArray } from '../values/arrays/array';
import {
  arrayIn,
  asArray,
  decided,
  isUntyped,
  subarrayAt,
  valueIn,
} from '../values/arrays/untyped';
import { type Cell, State } from '../values/cell';
import { BigNumber, StrNum, TypedRegex, type Value } from '../values/scalar';
import type { ParameterKinds } from './api';
import type { Guard } from './guard';
import type { VariablesHost } from './host';

const HIDDEN = ['SYMTAB', 'FUNCTAB'];

/** The name of a variable or function as the runtime knows it. */
export function checkedName(name: string | number): string {
  if (!isValidName(`${name}`)) throw new TypeError(`\`${name}' is not a valid name`);
  return withoutDefaultNamespace(`${name}`);
}

export function exported(stored: Value): Api.Value {
  const value = decided(stored);
  if (typeof value === 'string') return fromByteStringLossless(value);
  if (value instanceof AwkArray) return new ArrayView(value);
  if (value instanceof BigNumber) return value.isDouble ? value.number : new BigNumberView(value);
  if (value instanceof StrNum)
    return value.isPartlyNumeric
      ? fromByteStringLossless(value.text)
      : new TypedText('strnum', fromByteStringLossless(value.text));
  return value instanceof TypedRegex
    ? new TypedText('regexp', fromByteStringLossless(value.text))
    : value;
}

/** JavaScript may pass anything, so the type is checked. */
function importInto(target: Cell, value: unknown): Cell {
  if (typeof value === 'number') return target.setNumber(value);
  if (typeof value === 'string' || value instanceof Uint8Array)
    return target.setString(toByteStringLossless(value));
  if (typeof value === 'boolean' || value === null || value === undefined)
    return target.setValue(value);
  const { type, text } = value as Api.TypedText | Api.BigNumber;
  if (type === 'number') {
    const { precision } = value as Api.BigNumber;
    return (
      target.context.bignum?.restore(target, `${text}`, precision) ?? target.setNumber(Number(text))
    );
  }
  if (type === 'strnum') return target.setInput(toByteStringLossless(text));
  if (type === 'regexp') return target.setRegex(toByteStringLossless(text));
  throw new TypeError(
    `awk has no scalar for a value of type ${value instanceof ArrayView ? 'array' : (value.constructor?.name ?? 'Object')}`,
  );
}

class TypedText implements Api.TypedText {
  constructor(
    readonly type: 'strnum' | 'regexp',
    readonly text: string,
  ) {}

  toString(): string {
    return this.text;
  }
}

class BigNumberView implements Api.BigNumber {
  readonly type = 'number';
  readonly text: string;
  readonly precision: number | undefined;

  constructor(value: BigNumber) {
    this.text = value.toString();
    this.precision = value.precision;
  }

  toString(): string {
    return this.text;
  }
}

class ArrayView implements Api.AwkArray {
  readonly type = 'array';

  constructor(private readonly elements: AwkArray) {}

  get size(): number {
    return this.elements.size;
  }

  keys(): string[] {
    return this.elements.keys().map((key) => fromByteStringLossless(`${key}`));
  }

  has(key: string | number): boolean {
    return this.elements.find(this.keyCell(key)) >= 0;
  }

  get(key: string | number): Api.Value {
    const slot = this.elements.find(this.keyCell(key));
    return slot < 0 ? undefined : exported(this.elements.valueAt(slot));
  }

  set(key: string | number, value: Api.Scalar | Uint8Array): void {
    const { elements } = this;
    const scalar = importInto(elements.context.keyCell, value).toValue();
    elements.setValueAt(elements.slotOfCell(this.keyCell(key)), scalar);
  }

  array(key: string | number): Api.AwkArray {
    return new ArrayView(subarrayAt(this.elements, this.elements.slotOfCell(this.keyCell(key))));
  }

  delete(key: string | number): void {
    this.elements.remove(this.keyCell(key));
  }

  clear(): void {
    this.elements.clear();
  }

  private keyCell(key: string | number): Cell {
    return importInto(this.elements.context.keyCell, key);
  }
}

export class VariablesView implements Api.Table {
  private readonly incoming: Cell;

  constructor(private readonly host: VariablesHost) {
    this.incoming = host.context.newCell();
  }

  keys(): string[] {
    return this.host.globals.names().filter((name) => !HIDDEN.includes(name));
  }

  get(key: string | number): Api.Value {
    const { globals } = this.host;
    const name = checkedName(key);
    return globals.has(name) ? exported(valueIn(globals.read(name))) : undefined;
  }

  set(key: string | number, value: Api.Scalar | Uint8Array): void {
    this.host.globals.write(this.writable(key), importInto(this.incoming, value));
  }

  array(key: string | number): Api.AwkArray {
    return new ArrayView(this.host.globals.array(this.writable(key)));
  }

  private writable(key: string | number): string {
    const { host } = this;
    const name = checkedName(key);
    if (HIDDEN.includes(name)) throw new AwkError(`an extension cannot change ${name}`);
    if (!host.globals.has(name) && host.isFunction(name))
      throw new AwkError(`an extension cannot assign to \`${name}': it is a function`);
    return name;
  }
}

/** Leaves its value in `result`, and returns that. */
export type ExtensionFunction = (result: Cell, args: readonly Cell[]) => Cell;

type Converter = (args: readonly Cell[], index: number) => unknown;

/** Makes a JavaScript function callable from awk. */
export function bindFunction(
  name: string,
  parameters: readonly (keyof ParameterKinds)[],
  body: (...args: unknown[]) => unknown,
  guard: Guard,
): ExtensionFunction {
  if (!Array.isArray(parameters) || typeof body !== 'function')
    throw new TypeError(`\`${name}' needs a list of parameters and a function`);
  const converters = parameters.map((kind) => converterFor(kind, name));
  const required = parameters.findLastIndex((kind) => kind !== 'rest' && !kind.endsWith('?')) + 1;
  return (result, args) => {
    if (args.length < required)
      throw new AwkError(
        `${name} takes at least ${required} argument${required === 1 ? '' : 's'}, not ${args.length}`,
      );
    const values = converters.map((convert, index) => convert(args, index));
    try {
      return importInto(result, body(...values) ?? null);
    } catch (thrown) {
      throw guard.explain(`function ${name}`, thrown);
    }
  };
}

function integerIn(cell: Cell): bigint | undefined {
  if (cell.context.bignum) return cell.context.bignum.integerOf(cell);
  return Number.isFinite(cell.toNumber()) ? BigInt(Math.trunc(cell.number)) : undefined;
}

function converterFor(kind: keyof ParameterKinds, name: string): Converter {
  const scalar = (cell: Cell, index: number): Cell => {
    if (arrayIn(cell)) throw new AwkError(`argument ${index + 1} of ${name} must not be an array`);
    // An untyped variable arrives with an undecided array, and stays untyped.
    return cell.state === State.Array ? cell.context.keyCell.setValue(null) : cell;
  };
  const array = (cell: Cell, index: number): ArrayView => {
    if (!arrayIn(cell) && !isUntyped(cell))
      throw new AwkError(`argument ${index + 1} of ${name} must be an array`);
    return new ArrayView(asArray(cell, `argument ${index + 1} of ${name}`));
  };
  switch (kind) {
    case 'string':
    case 'string?':
      return (args, index) =>
        args[index] && fromByteStringLossless(scalar(args[index], index).toString());
    case 'number':
    case 'number?':
      return (args, index) => args[index] && scalar(args[index], index).toNumber();
    case 'integer':
      return (args, index) => integerIn(scalar(args[index], index));
    case 'array':
    case 'array?':
      return (args, index) => args[index] && array(args[index], index);
    case 'value':
      return (args, index) => exported(valueIn(args[index]));
    case 'rest':
      return (args, index) => args.slice(index).map((cell) => exported(valueIn(cell)));
    default:
      throw new TypeError(`\`${name}' has a parameter of the unknown kind "${kind}"`);
  }
}
