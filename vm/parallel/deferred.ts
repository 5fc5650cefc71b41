// The statements that a task leaves to the main thread.
// Its log has an entry for each time that one would have run:
//
//   statement, count of values, record within the task, bytes printed before   2 words and 2 doubles
//   for each value: state, length of its text, number, text                     2 words, 1 double, bytes
import { type Deferral, deferredName } from '../../compiler/parallel/plan';
import { copyBytes } from '../../runtime/bytes';
import { TextBuffer } from '../../runtime/memory/text-buffer';
import { Counter } from '../../runtime/names';
import type { Runtime } from '../../runtime/runtime';
import { type Cell, Has, Kind } from '../../runtime/values/cell';
import type { Execution } from '../execution';
import { createInterpreter } from '../interpreter';
import { Machine } from '../machine';
import { type Interpret, Tiers } from '../tiers';
import { NamedScalars } from './snapshot';

const ENTRY_BYTES = 24;
const VALUE_BYTES = 16;
/** The log is handed over in pieces of about this size, each of which ends with an entry. */
const PIECE_BYTES = 1 << 20;
/** Parts store these bits of a cell's state, so they must keep their meaning. */
const LOGGED = Has.KindMask | Has.Number | Has.NumericOrder | Has.NumericPrefix;

export class LogWriter {
  private readonly buffer: TextBuffer;
  private pieces: Uint8Array[] = [];

  constructor({ heap }: Runtime) {
    this.buffer = new TextBuffer(heap);
  }

  add(statement: number, values: readonly Cell[], record: number, printed: number): void {
    const { buffer } = this;
    const { view } = buffer.heap;
    buffer.reserve(ENTRY_BYTES);
    view.setInt32(buffer.end, statement, true);
    view.setInt32(buffer.end + 4, values.length, true);
    view.setFloat64(buffer.end + 8, record, true);
    view.setFloat64(buffer.end + 16, printed, true);
    buffer.end += ENTRY_BYTES;
    for (const value of values) {
      const hasText =
        (value.state & (Has.Text | Has.String)) !== 0 &&
        (value.state & Has.KindMask) !== Kind.Number;
      const length = hasText ? value.toText().end - value.start : 0;
      buffer.reserve(VALUE_BYTES);
      view.setInt32(buffer.end, (value.state & LOGGED) | (hasText ? Has.Text : 0), true);
      view.setInt32(buffer.end + 4, length, true);
      view.setFloat64(buffer.end + 8, value.number, true);
      buffer.end += VALUE_BYTES;
      if (hasText) buffer.putBytes(value.start, value.end);
    }
    if (buffer.end - buffer.start >= PIECE_BYTES) this.cut();
  }

  /** Rounded down to whole pieces. */
  get bytes(): number {
    return this.pieces.length * PIECE_BYTES;
  }

  /** Returns the log, and begins another. */
  take(): Uint8Array[] {
    this.cut();
    const { pieces } = this;
    this.pieces = [];
    return pieces;
  }

  private cut(): void {
    const { heap, start, end } = this.buffer;
    heap.budget.charge(end - start);
    if (end > start) this.pieces.push(new Uint8Array(heap.bytes.subarray(start, end)));
    this.buffer.rewind();
  }
}

/** Runs the entries of logs on the variables of a run. */
export class LogPlayer {
  private readonly machine: Machine;
  private readonly tiers: Tiers;
  private readonly interpret: Interpret;
  private readonly indexes: readonly number[];
  private readonly buffer: TextBuffer;
  private readonly values: Cell[] = [];
  private readonly scalars: NamedScalars;
  /**
   * The variables that the run's own program keeps as plain numbers, and these statements in cells.
   */
  private readonly numeric: readonly string[];

  constructor(
    private readonly execution: Execution,
    { program }: Deferral,
  ) {
    const { runtime, options } = execution;
    this.machine = new Machine(
      program,
      runtime,
      execution,
      undefined,
      new Float64Array(program.numbers.length),
      execution.machine.routines,
    );
    this.tiers = new Tiers(this.machine, (block, frame) => this.interpret(block, frame), {
      jit: options.jit,
    });
    this.interpret = createInterpreter(this.machine, this.tiers);
    this.indexes = program.functions.map((_, site) =>
      program.functions.findIndex(({ name }) => name === deferredName(site)),
    );
    this.buffer = new TextBuffer(runtime.heap);
    this.scalars = new NamedScalars(execution.machine);
    this.numeric = this.scalars.plainNumbers.filter((name) => program.facts.identifiers.has(name));
  }

  /** `printUpTo` writes what the task has printed, up to a count of bytes. */
  play(log: readonly Uint8Array[], printUpTo: (bytes: number) => void): void {
    const { execution, scalars, buffer } = this;
    const { globals, numbers, heap } = execution.runtime;
    const [NR, FNR] = [numbers[Counter.NR], numbers[Counter.FNR]];
    for (const name of this.numeric) globals.cell(name).assign(scalars.read(name));
    execution.running = this.machine;
    for (const piece of log) {
      buffer.rewind();
      buffer.reserve(piece.length);
      copyBytes(piece, heap.bytes, buffer.start);
      for (let at = buffer.start; at < buffer.start + piece.length;) {
        const record = heap.view.getFloat64(at + 8, true);
        numbers[Counter.NR] = this.machine.numbers[Counter.NR] = NR + record;
        numbers[Counter.FNR] = FNR + record;
        printUpTo(heap.view.getFloat64(at + 16, true));
        at = this.playEntry(at);
      }
    }
    execution.running = execution.machine;
    for (const name of this.numeric) scalars.write(name, globals.cell(name));
    numbers[Counter.NR] = NR;
    numbers[Counter.FNR] = FNR;
  }

  /** Returns the address of the next entry. */
  private playEntry(entry: number): number {
    const { machine, values } = this;
    const { context, heap } = machine.runtime;
    const { view } = heap;
    const index = this.indexes[view.getInt32(entry, true)];
    const count = view.getInt32(entry + 4, true);
    let at = entry + ENTRY_BYTES;
    for (let next = 0; next < count; next++) {
      const value = (values[next] ??= context.newCell());
      const end = at + VALUE_BYTES + view.getInt32(at + 4, true);
      value.setView(at + VALUE_BYTES, end, view.getInt32(at, true));
      value.number = view.getFloat64(at + 8, true);
      at = end;
    }
    const block = machine.program.functions[index];
    machine.placeArguments(block, 0, values);
    const native = this.tiers.nativeFunction(index, 0);
    if (native) native(0);
    else this.interpret(block, 0);
    return at;
  }
}
