// awk's values and variables as extensions see them.
import { AwkArray } from '../arrays/array';
import { decided, subarrayAt, valueIn } from '../arrays/nature';
import { AwkError } from '../errors';
import type { Cell } from '../values/cell';
import { StrNum, TypedRegex, type Value } from '../values/value';
import { isValidName, withoutDefaultNamespace } from '../variables/names';
import type * as Api from './api';
import type { VariablesHost } from './host';
import { fromAwkString, toAwkString } from './text';

const HIDDEN = ['SYMTAB', 'FUNCTAB'];

/** The name of a variable or function as the runtime knows it. */
export function checkedName(name: string | number): string {
  if (!isValidName(`${name}`)) throw new TypeError(`\`${name}' is not a valid name`);
  return withoutDefaultNamespace(`${name}`);
}

export function exported(stored: Value): Api.Value {
  const value = decided(stored);
  if (typeof value === 'string') return fromAwkString(value);
  if (value instanceof AwkArray) return new ArrayView(value);
  if (value instanceof StrNum)
    return value.isDoubtful
      ? fromAwkString(value.text)
      : new TypedText('strnum', fromAwkString(value.text));
  return value instanceof TypedRegex ? new TypedText('regexp', fromAwkString(value.text)) : value;
}

/** JavaScript may pass anything, so the type is checked. */
export function importInto(target: Cell, value: unknown): Cell {
  if (typeof value === 'number') return target.setNumber(value);
  if (typeof value === 'string' || value instanceof Uint8Array)
    return target.setString(toAwkString(value));
  if (typeof value === 'boolean' || value === null || value === undefined)
    return target.setValue(value);
  const { type, text } = value as Api.TypedText;
  if (type === 'strnum') return target.setInput(toAwkString(text));
  if (type === 'regexp') return target.setRegex(toAwkString(text));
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

export class ArrayView implements Api.AwkArray {
  readonly type = 'array';

  constructor(private readonly elements: AwkArray) {}

  get size(): number {
    return this.elements.size;
  }

  keys(): string[] {
    return this.elements.keys().map((key) => fromAwkString(`${key}`));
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
