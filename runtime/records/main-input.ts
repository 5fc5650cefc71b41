import { AwkError, InputError } from '../errors';
import type { ByteSource, OperandSource } from '../io/channel';
import type { Interceptor } from '../io/stream';
import type { Streams } from '../io/streams';
import { SystemError } from '../io/system-error';
import { Counter } from '../names';
import { banOn, type Confinement } from '../permissions';
import type { AwkArray } from '../values/arrays/array';
import { type Cell, State } from '../values/cell';
import { Batch } from './batch';
import { type ReaderHost, RecordReader } from './reader';
import type { CurrentRecord } from './record';

const ASSIGNMENT = /^((?:[A-Za-z_]\w*::)?[A-Za-z_]\w*)=([^]*)$/;
const NOTHING: ByteSource = { read: () => 0, close: () => 0 };

/** Lets other threads read parts of the operands, which are counted as in ARGV. */
export interface OperandSharing {
  /**
   * Returns true if another thread has run the rules on the whole file,
   * and all that they did is now done here.
   */
  takeFile(operand: number): boolean;
  /** The source to read instead, which skips the parts that are done. */
  share(source: OperandSource, name: string, operand: number): ByteSource;
}

/** What reading the input needs of its run. */
export interface InputHost {
  readonly record: CurrentRecord;
  /** The program's table of numbers, which starts with the counters. */
  readonly numbers: Float64Array;
  readonly readers: ReaderHost;
  readonly streams: Streams<RecordReader>;
  /** The input parsers of extensions. */
  readonly interceptor: Pick<Interceptor<RecordReader>, 'input'> | undefined;
  readonly isGawk: boolean;
  /** The highest constant index of a field in the program. */
  readonly highestField: number;
  /** How many constant names of fields it has. */
  readonly nameCount: number;
  readonly options: Confinement & {
    readonly operands: readonly string[];
    readonly noOperandAssignments?: boolean;
    readonly decompress?: boolean;
  };
  readonly variables: {
    cell(name: string): Cell;
    array(name: string): AwkArray;
    isMentioned(name: string): boolean;
  };
  readonly system: {
    setErrno(error: SystemError | undefined): void;
    setting(stream: string, name: string): string | undefined;
  };
  readonly rules: FileRuleRunner;
  assign(name: string, text: string): void;
  openReader(source: ByteSource, name: string): RecordReader;
  warn(message: string): void;
}

export interface FileRuleRunner {
  hasRules(phase: 'BEGINFILE' | 'ENDFILE'): boolean;
  /** Whether BEGINFILE or ENDFILE rules are running, or a function that they called. */
  readonly isBetweenFiles: boolean;
  runRules(phase: 'BEGINFILE' | 'ENDFILE'): void;
}

/**
 * The records of the operands, one file after the other,
 * with the assignments among them and the rules around them.
 */
export class MainInput {
  /** Between files, this is a reader at its end. */
  reader: RecordReader;
  /** The name of the file being read, which the program cannot change as it can FILENAME. */
  fileName: string | undefined = undefined;
  sharing: OperandSharing | undefined = undefined;
  readonly batch: Batch;
  private readonly exhausted: RecordReader;
  private readonly record: CurrentRecord;
  private readonly numbers: Float64Array;
  /** RT, if the program reads it. */
  private readonly terminator: Cell | undefined;
  private source: ByteSource | undefined = undefined;
  private nextOperand = 1;
  private hasOpenedAny = false;
  private isInFile = false;
  private skipsFile = false;

  constructor(readonly host: InputHost) {
    this.reader = this.exhausted = new RecordReader(host.readers, NOTHING);
    this.exhausted.stop();
    this.record = host.record;
    this.numbers = host.numbers;
    this.batch = new Batch(
      host.record,
      host.numbers,
      host.highestField,
      this.exhausted,
      host.nameCount,
    );
    this.terminator =
      host.isGawk && host.variables.isMentioned('RT') ? host.variables.cell('RT') : undefined;
  }

  /** Makes the next record $0. Returns false at the end of the last file. */
  nextRecord(): boolean {
    const { batch } = this;
    if (batch.next() || (this.terminator === undefined && batch.fill(this.reader) && batch.next()))
      return true;
    if (!this.advance()) return false;
    batch.noteSingle(this.reader.end - this.reader.start);
    this.viewRecord();
    return true;
  }

  /** Whether no file of it is open, as in BEGIN and END. */
  get isIdle(): boolean {
    return this.reader === this.exhausted;
  }

  /** Whether `skipTo` can be used. */
  get canSkip(): boolean {
    return this.terminator === undefined && this.reader.cutsAtByte;
  }

  /**
   * Makes the line of the chunk that holds an address $0, or else the last one. Those before it are
   * only counted. Returns how many they are, or -1 if the chunk has no whole line left.
   */
  skipTo(goal: number): number {
    const skipped = this.reader.skipTo(goal);
    if (skipped < 0) return skipped;
    this.numbers[Counter.NR] += skipped + 1;
    this.numbers[Counter.FNR] += skipped + 1;
    this.viewRecord();
    return skipped;
  }

  private viewRecord(): void {
    const { reader, record } = this;
    record.view(reader.start, reader.end);
    record.source.context.loans.offer(reader.base, reader.filled);
  }

  /** Moves `reader` to the next record, and counts it. */
  advance(): boolean {
    if (!this.reader.next() && !this.advanceToNextFile()) return false;
    this.numbers[Counter.NR]++;
    this.numbers[Counter.FNR]++;
    if (this.terminator !== undefined) this.noteTerminator(this.reader);
    return true;
  }

  noteTerminator({ end, position }: RecordReader): void {
    this.terminator?.setBytes(end, position, State.StringText);
  }

  /** `nextfile` */
  skipFile(): void {
    this.skipsFile = true;
    this.closeFile();
  }

  /** The files that come next, up to the first assignment. */
  *filesAhead(): Generator<{ name: string; operand: number }> {
    for (
      let operand = this.nextOperand;
      operand < this.host.variables.cell('ARGC').toNumber();
      operand++
    ) {
      const name = this.operandAt(operand);
      if (this.assignmentIn(name)) return;
      if (name !== '') yield { name, operand };
    }
  }

  /** Keeps standard input from being read for want of operands. */
  leaveUnread(): void {
    this.hasOpenedAny = true;
  }

  /** Makes a reader the whole main input, as a part of the file with this name. */
  readOnly(reader: RecordReader, source: ByteSource, name: string, operand: number): void {
    const { variables, isGawk } = this.host;
    this.leaveUnread();
    this.nextOperand = Infinity;
    this.reader = reader;
    this.source = source;
    variables.cell('FILENAME').setInput((this.fileName = name));
    if (isGawk) variables.cell('ARGIND').setNumber(operand);
  }

  /**
   * A sandboxed program may not add files to ARGV.
   * Opening one is refused in any case; this tells it sooner.
   */
  checkOperands(): void {
    const { variables, options } = this.host;
    if (!banOn('files', options)) return;
    const operands = variables.array('ARGV');
    for (const key of operands.keys()) {
      const text = operands.load(operands.context.newCell(), operands.slotOfKey(key)).toString();
      if (key !== 0 && text !== '' && !ASSIGNMENT.test(text)) this.checkOperand(text);
    }
  }

  private checkOperand(file: string): void {
    const { options } = this.host;
    const ban = banOn('files', options);
    if (ban && file !== '-' && !options.operands.includes(file))
      throw new AwkError(`cannot add the file "${file}" to ARGV ${ban}`);
  }

  private advanceToNextFile(): boolean {
    for (;;) {
      this.closeFile();
      if (this.isInFile) {
        this.isInFile = false;
        this.host.rules.runRules('ENDFILE');
      }
      const name = this.nextFileName();
      if (name === undefined) return false;
      this.enterFile(name);
      if (this.reader.next()) return true;
    }
  }

  /** Carries out the assignments on the way. */
  private nextFileName(): string | undefined {
    const { variables } = this.host;
    while (this.nextOperand < variables.cell('ARGC').toNumber()) {
      const index = this.nextOperand++;
      const text = this.operandAt(index);
      if (text === '') continue;
      if (this.host.isGawk) variables.cell('ARGIND').setNumber(index);
      const assignment = this.assignmentIn(text);
      if (assignment) {
        this.host.assign(assignment[1], assignment[2]);
        continue;
      }
      this.checkOperand(text);
      this.hasOpenedAny = true;
      return text;
    }
    if (this.hasOpenedAny) return undefined;
    this.hasOpenedAny = true;
    return '-';
  }

  private operandAt(index: number): string {
    const { variables } = this.host;
    const operands = variables.array('ARGV');
    const slot = operands.find(operands.context.keyCell.setNumber(index));
    return slot < 0 ? '' : operands.load(operands.context.keyCell, slot).toString();
  }

  private assignmentIn(operand: string): RegExpExecArray | null {
    return this.host.options.noOperandAssignments ? null : ASSIGNMENT.exec(operand);
  }

  private enterFile(name: string): void {
    const { host } = this;
    host.variables.cell('FILENAME').setInput(name);
    this.numbers[Counter.FNR] = 0;
    this.fileName = name;
    this.skipsFile = false;
    let failure = this.open(name);
    // An input parser may read what we cannot, and BEGINFILE may switch one on.
    const isRescued = failure !== undefined && this.offerToParsers(name, failure);
    if (isRescued) failure = undefined;
    host.system.setErrno(failure);
    this.isInFile = !failure;
    if (host.rules.hasRules('BEGINFILE')) this.record.clear();
    host.rules.runRules('BEGINFILE');
    if (!isRescued && !this.skipsFile && this.offerToParsers(name, failure)) return;
    if (!failure || this.skipsFile) return;
    if (failure.code !== 'EISDIR' || !host.isGawk)
      throw new InputError(`cannot open file "${name}" for reading: ${failure.reason}`);
    host.warn(`command line argument "${name}" is a directory: skipped`);
  }

  private open(name: string): SystemError | undefined {
    const { streams, options } = this.host;
    const operand = this.nextOperand - 1;
    try {
      if (name === '-' || name === '/dev/stdin') {
        this.reader = streams.standardInput(
          (source) => this.sharing?.share(source, name, operand) ?? source,
        );
      } else if (!this.sharing?.takeFile(operand)) {
        const source = streams.openOperand(name, options.decompress ?? true);
        this.source = this.sharing?.share(source, name, operand) ?? source;
        this.reader = this.host.openReader(this.source, name);
      }
      return undefined;
    } catch (error) {
      if (error instanceof SystemError) return error;
      throw error;
    }
  }

  private offerToParsers(name: string, failure: SystemError | undefined): boolean {
    const { interceptor, streams } = this.host;
    const parsed = interceptor?.input(name, failure ?? this.source ?? streams.standardSource());
    if (!parsed) return false;
    this.source = streams.adoptOperand(parsed.source);
    this.reader = parsed.reader;
    this.isInFile = true;
    return true;
  }

  private closeFile(): void {
    const { reader, source } = this;
    this.batch.leave();
    this.reader = this.exhausted;
    this.source = undefined;
    if (!source) return;
    reader.release();
    source.close();
  }
}

/** The names that these operands assign to. */
export function namesAssignedBy(operands: readonly string[]): string[] {
  return operands.flatMap((operand) => ASSIGNMENT.exec(operand)?.[1] ?? []);
}
