import type { Heap } from '../memory/heap';
import type { Dialect } from '../names';
import type { NumericLocale } from '../text/locale';
import { Slabs } from './arrays/slabs';
import type { BigValues } from './big-values';
import { Cell, Has } from './cell';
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

/**
 * Lets variables refer to text in a chunk of input instead of copying it,
 * until that is overwritten.
 */
export class Loans {
  start = 0;
  end = -1;
  private readonly borrowers: Cell[] = [];

  /** These are called first, for whoever keeps offsets into a borrowed text. */
  readonly beforeRecall: (() => void)[] = [];

  /** Makes this the chunk. */
  offer(start: number, end: number): void {
    if (this.start !== start) this.recall();
    this.start = start;
    this.end = end;
  }

  holds(text: Cell): boolean {
    return text.start >= this.start && text.end <= this.end;
  }

  /** Has each borrower copy its text. */
  recall(): void {
    for (const call of this.beforeRecall) call();
    for (let cell; (cell = this.borrowers.pop()); cell.isBorrower = false)
      if (cell.state & Has.Text && this.holds(cell)) cell.own();
    this.start = 0;
    this.end = -1;
  }

  add(borrower: Cell): void {
    borrower.isBorrower = true;
    this.borrowers.push(borrower);
  }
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
  /**
   * Differs from run to run, so that no input can be made to collide.
   * The order of keys never depends on it.
   */
  readonly hashSeed = (Math.random() * 2 ** 30) | 0;
  /**
   * Scratch cells, each valid only within one operation:
   * for a key or a converted operand, for an element, and for folded case.
   */
  readonly keyCell: Cell;
  readonly elementCell: Cell;
  readonly foldCell: Cell;
  readonly loans = new Loans();
  /** The bits of a state which say that a text is at hand, and has a byte for each character. */
  readonly plainText: number;
  /**
   * How often a text was searched for bytes beyond ASCII,
   * so that the input can be searched ahead if that pays.
   */
  asciiChecks = 0;
  ignoreCase = false;
  /** The locale of printf's flag `'`. It is looked up at its first use. */
  numericLocaleName = 'C';
  numericLocale: NumericLocale | undefined = undefined;
  /** All numbers follow that locale, and it has a comma. */
  hasDecimalComma = false;
  /** Set under `--bignum`. */
  bignum: BigValues | undefined = undefined;

  constructor(
    readonly heap: Heap,
    { utf8, numberSyntax, dialect = 'gawk' }: ScalarOptions,
  ) {
    this.utf8 = utf8;
    this.dialect = dialect;
    this.plainText = utf8 ? Has.Text | Has.Ascii : Has.Text;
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
