import { AwkError } from '../errors';
import { CATALOGUE_FOLDERS, COUNTER_NAMES, withoutDefaultNamespace, ZONE_OFFSET } from '../names';
import type { CurrentRecord } from '../records/record';
import { AwkArray } from '../values/arrays/array';
import { asArray, asScalar, loadAny, valueIn } from '../values/arrays/untyped';
import { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';

export interface GlobalsHost {
  readonly context: ScalarContext;
  readonly record: CurrentRecord;
  /** The program's table of numbers, which starts with the counters. */
  readonly numbers: Float64Array;
  readonly facts: { readonly isOpen: boolean; readonly identifiers: ReadonlyMap<string, string> };
  settingChanged(name: string): void;
}

/**
 * The global variables by name.
 * Those that the compiler proved to be private numbers are not among them.
 */
export class Globals {
  private readonly cells = new Map<string, Cell>();

  constructor(private readonly host: GlobalsHost) {}

  /** Whether the program can reach a variable. */
  isMentioned(name: string): boolean {
    const { facts } = this.host;
    return facts.isOpen || facts.identifiers.has(name);
  }

  names(): string[] {
    return [...COUNTER_NAMES, 'NF', ...this.cells.keys()].filter(
      (name) => name !== CATALOGUE_FOLDERS && name !== ZONE_OFFSET,
    );
  }

  has(name: string): boolean {
    return this.cells.has(name) || name === 'NF' || COUNTER_NAMES.includes(name);
  }

  /** Not for NF and the counters, which have no cell. */
  cell(name: string): Cell {
    let cell = this.cells.get(name);
    if (!cell) this.cells.set(name, (cell = new Cell(this.host.context, true)));
    return cell;
  }

  array(name: string): AwkArray {
    return asArray(this.read(name), name);
  }

  read(name: string): Cell {
    const { context, record, numbers } = this.host;
    const counter = COUNTER_NAMES.indexOf(name);
    if (counter < 0 && name !== 'NF') return this.cell(name);
    return new Cell(context).setNumber(counter < 0 ? record.fieldCount() : numbers[counter]);
  }

  write(name: string, value: Cell): void {
    const { host } = this;
    const counter = COUNTER_NAMES.indexOf(name);
    if (counter >= 0) host.numbers[counter] = value.toNumber();
    else if (name === 'NF') host.record.setFieldCount(value.toNumber());
    else asScalar(this.cell(name), name).assign(value);
    host.settingChanged(name);
  }
}

const HIDDEN = ['SYMTAB', 'FUNCTAB'];

/** SYMTAB. An element is the variable itself, and the array as a whole is a copy of them all. */
export class SymbolTable {
  private copy: Cell | undefined;

  constructor(
    private readonly context: ScalarContext,
    private readonly globals: Globals,
  ) {}

  read(name: Cell): Cell {
    return this.globals.read(this.checked(name, 'reference to'));
  }

  write(name: Cell, value: Cell): void {
    this.globals.write(this.checked(name, 'assignment to'), value);
  }

  whole(): Cell {
    const { context, globals } = this;
    this.copy ??= loadAny(context.newCell(), new AwkArray(context, 'SYMTAB'));
    for (const name of globals.names()) {
      if (!HIDDEN.includes(name)) this.copy.array?.set(name, valueIn(globals.read(name)));
    }
    return this.copy;
  }

  private checked(key: Cell, access: string): string {
    const name = withoutDefaultNamespace(key.toString());
    if (this.globals.has(name) && !HIDDEN.includes(name)) return name;
    throw new AwkError(`${access} SYMTAB["${name}"], which is not a variable of the program`);
  }
}
