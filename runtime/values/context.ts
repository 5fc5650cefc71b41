import type { Heap } from '../memory/heap';
import type { Dialect } from '../names';
import type { NumericLocale } from '../text/locale';
import { Slabs } from './arrays/slabs';
import { Cell } from './cell';
import { LongStrings } from './long-strings';
import { NumberFormat } from './number-format';
import { NumberParser, type NumberSyntax } from './parse-number';

export interface ScalarOptions {
  /** Text functions count UTF-8 characters, not bytes. */
  readonly utf8: boolean;
  /** How text is read as a number. */
  readonly numberSyntax?: NumberSyntax;
  readonly dialect?: Dialect;
}

/** What the cells of one run share. */
export class ScalarContext {
  readonly utf8: boolean;
  readonly dialect: Dialect;
  /** An input format may put in its own before the first record. */
  parser: NumberParser;
  readonly longStrings: LongStrings;
  readonly convfmt: NumberFormat;
  readonly ofmt: NumberFormat;
  readonly slabs: Slabs;
  /** Differs from run to run, so that no input can be made to collide. The order of keys never depends on it. */
  readonly hashSeed = (Math.random() * 2 ** 30) | 0;
  /** Scratch cells, each valid only within one operation: for a key or a converted operand, for an element, and for folded case. */
  readonly keyCell: Cell;
  readonly elementCell: Cell;
  readonly foldCell: Cell;
  ignoreCase = false;
  /** The locale of printf's flag `'`. It is looked up at its first use. */
  numericLocaleName = 'C';
  numericLocale: NumericLocale | undefined = undefined;
  /** All numbers follow that locale, and it has a comma. */
  hasDecimalComma = false;

  constructor(
    readonly heap: Heap,
    { utf8, numberSyntax, dialect = 'gawk' }: ScalarOptions,
  ) {
    this.utf8 = utf8;
    this.dialect = dialect;
    this.slabs = new Slabs(heap.budget);
    this.parser = new NumberParser(heap, numberSyntax);
    this.longStrings = new LongStrings(this);
    this.convfmt = new NumberFormat(this);
    this.ofmt = new NumberFormat(this);
    this.keyCell = new Cell(this);
    this.elementCell = new Cell(this);
    this.foldCell = new Cell(this);
  }

  /** For the modules that this one imports, which cannot import `Cell` themselves. */
  newCell(): Cell {
    return new Cell(this);
  }
}
