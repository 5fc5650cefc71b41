import type { AwkArray } from '../arrays/array';
import { asArray, asScalar } from '../arrays/nature';
import type { CurrentRecord } from '../records/record';
import { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { COUNTER_NAMES } from './special-names';

export interface GlobalsHost {
  readonly context: ScalarContext;
  readonly record: CurrentRecord;
  /** The program's table of numbers, which starts with the counters. */
  readonly numbers: Float64Array;
  settingChanged(name: string): void;
}

/** The global variables by name. Those that the compiler proved to be private numbers are not among them. */
export class Globals {
  private readonly cells = new Map<string, Cell>();

  constructor(private readonly host: GlobalsHost) {}

  names(): string[] {
    return [...COUNTER_NAMES, 'NF', ...this.cells.keys()];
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
