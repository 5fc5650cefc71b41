import type { Output } from '../io/output';
import { PieceList } from '../memory/piece-list';
import { Cell, Has, Kind, State } from '../values/cell';
import type { ScalarContext } from '../values/context';
import type { Joiner } from './record';

/** OFS or ORS. It is nearly always one byte, which is quicker to store than to copy. */
export class Delimiter {
  readonly text: Cell;
  /** The same text, for other lists to follow. */
  readonly piece: PieceList;
  private byte = -1;

  constructor(context: ScalarContext) {
    this.text = new Cell(context);
    this.piece = new PieceList(context.heap, 1);
  }

  set(value: Cell): void {
    const { text } = this;
    text.clear().put(value);
    this.piece.set(0, text.start, text.end);
    this.byte = text.end - text.start === 1 ? text.heap.bytes[text.start] : -1;
  }

  writeTo(target: Cell): void {
    if (this.byte >= 0) target.putByte(this.byte);
    else target.putBytes(this.text.start, this.text.end);
  }
}

/**
 * The `print` statement, in steps:
 * `first` for the first value, `next` for each further one, then `end`.
 */
export class Printer {
  /** For changed records, in an output format. */
  readonly joiner: Joiner | undefined = undefined;

  constructor(
    protected readonly context: ScalarContext,
    readonly separator = new Delimiter(context),
    readonly terminator = new Delimiter(context),
  ) {}

  first(output: Output, value: Cell): void {
    this.value(output.buffer, value);
  }

  next(output: Output, value: Cell): void {
    this.separator.writeTo(output.buffer);
    this.value(output.buffer, value);
  }

  end(output: Output): void {
    this.terminator.writeTo(output.buffer);
    output.commit();
  }

  /** Prints $0. */
  record(output: Output, whole: Cell): void {
    this.first(output, whole);
    this.end(output);
  }

  /**
   * What another thread's printer must know to go on with this output. Cloneable; undefined until
   * that is settled, which takes longer if the program `printsRecords` whole.
   */
  resumption(_output: Output, _printsRecords: boolean): unknown {
    return true;
  }

  resume(_output: Output, _resumption: unknown): void {}

  /** Writes one value, and a number by OFMT. */
  value(target: Cell, value: Cell): void {
    if ((value.state & Has.KindMask) === Kind.Number) this.context.ofmt.write(target, value.number);
    else if (value.state === State.Big) value.big?.write(target, this.context.ofmt);
    else target.put(value);
  }
}
