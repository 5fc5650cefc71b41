import { readSync } from 'node:fs';
import type { Plan } from '../../compiler/parallel/plan';
import { InputError } from '../../runtime/errors';
import type { ByteSource, OperandSource } from '../../runtime/io/channel';
import { SystemError } from '../../runtime/io/system-error';
import { Counter } from '../../runtime/names';
import type { Runtime } from '../../runtime/runtime';
import { isAtCleanCut } from './cuts';
import type { Gatherer, PartialResult } from './gatherer';
import type { PieceState } from './part-file';
import { openOperand, type Operand, type Piece } from './pieces';

/**
 * Runs the record rules of a shard, on its main thread or on a worker.
 * Each result stands by itself.
 */
export class PieceRunner {
  private readonly runtime: Runtime;
  private hasStoppedAtCut = false;

  constructor(
    private readonly gatherer: Gatherer,
    private readonly plan: Plan,
    private readonly onRead?: () => void,
  ) {
    this.runtime = gatherer.execution.runtime;
    gatherer.setLogging(() => 'never');
  }

  /** Reads the input as any run does. */
  runUncut(): PieceState {
    const { input, numbers, options } = this.runtime;
    const result = this.gather(() => this.gatherer.execution.runUntilExit('main'));
    const name = options.operands.length > 0 ? input.fileName : undefined;
    const lastFile = name === undefined ? name : { name, FNR: numbers[Counter.FNR] };
    return { result: { ...result, lastFile } };
  }

  run(piece: Piece): Required<PieceState> {
    const { numbers } = this.runtime;
    const { start, files } = piece;
    const last = files[files.length - 1];
    numbers[Counter.NR] = start > 0 ? this.plan.needs.NR.beyond : 0;
    this.hasStoppedAtCut = false;
    const result = this.gather(() => files.forEach((file) => this.runFile(file, piece)));
    // For a piece from the middle of a file, the merge goes on counting.
    const lastFile =
      start > last.start ? undefined : { name: last.name, FNR: numbers[Counter.FNR] };
    return {
      result: { ...result, lastFile },
      span: { start, end: this.hasStoppedAtCut ? piece.end : last.end },
    };
  }

  private gather(runRules: () => void): PartialResult {
    const { gatherer } = this;
    gatherer.restart();
    gatherer.begin();
    runRules();
    this.runtime.streams.stdout.flush();
    return gatherer.end((list) => list.slice() as typeof list);
  }

  private runFile(file: Operand, piece: Piece): void {
    const { runtime, onRead } = this;
    const { input, numbers, inputFormat: format } = runtime;
    const { name, operand } = file;
    const from = Math.max(0, piece.start - file.start);
    const opened = openOperand(runtime, name);
    const bytes = from > 0 || piece.end < file.end ? this.range(opened, file, piece) : opened;
    const source: ByteSource = {
      read(into, at, length): number {
        onRead?.();
        return bytes.read(into, at, length);
      },
      close: () => opened.close(),
    };
    // Messages count lines and records from the cut, so they must name it.
    const title = from > 0 ? `${name} from byte ${from}` : name;
    const reader =
      from > 0 && format
        ? format.openResumed(source, title, structuredClone(piece.resumption))
        : runtime.openReader(source, name);
    input.readOnly(reader, source, name, operand);
    input.fileName = title;
    numbers[Counter.FNR] = from > 0 ? this.plan.needs.FNR.beyond : 0;
    this.gatherer.execution.runRules('main');
  }

  private range(opened: OperandSource, file: Operand, piece: Piece): Pick<ByteSource, 'read'> {
    const { runtime } = this;
    const fd = opened.file?.fd ?? -1;
    let offset = Math.max(0, piece.start - file.start);
    let cut = piece.end < file.end ? piece.end - file.start : Infinity;
    return {
      read: (into, at, length) => {
        if (offset === cut) {
          if (runtime.inputFormat?.pauseAtCut()) return 0;
          if ((this.hasStoppedAtCut ||= this.canStop(piece))) return 0;
          cut = Infinity;
        }
        let count: number;
        try {
          count = readSync(fd, into, at, Math.min(length, cut - offset), offset);
        } catch (error) {
          throw SystemError.from(error, `cannot read "${file.name}"`);
        }
        if (count === 0 && offset < file.size)
          throw new InputError(`"${file.name}" was truncated while it was read`);
        offset += count;
        return count;
      },
    };
  }

  /** Whether all is true that the next piece takes for granted. */
  private canStop({ resumption }: Piece): boolean {
    const { runtime } = this;
    const { NR, FNR } = this.plan.needs;
    return (
      isAtCleanCut(runtime, resumption) &&
      runtime.numbers[Counter.NR] >= NR.beyond &&
      runtime.numbers[Counter.FNR] >= FNR.beyond
    );
  }
}
