import type { ByteSource } from '../io/channel';
import type { Heap } from '../memory/heap';
import { DecodingSource } from './bytes/decoding';
import { NewlineSource, WithoutCrlf } from './bytes/line-ends';
import { WithoutFirstLines, WithoutLastLines } from './bytes/skipping';
import type { FormatOptions } from './input-format';

export const enum Origin {
  Operand,
  /** A range in the middle of an operand. */
  Resumed,
  /** A file or a command that `getline` reads. */
  SideFile,
  Command,
}

/** One input, with the clean-up that the options ask for between its bytes and its reader. */
export class InputFile {
  readonly source: ByteSource;
  /** The lines before the reader's chunk. */
  lines = 0;
  private readonly decoding: DecodingSource | undefined;
  private readonly newlines: NewlineSource | undefined;
  private readonly skipping: WithoutFirstLines | undefined;
  private readonly dropsLastLines: boolean = false;

  constructor(
    source: ByteSource,
    readonly name: string,
    readonly origin: Origin,
    options: FormatOptions,
    heap: Heap,
  ) {
    const { csv, from, skip, skipLast } = options;
    const encoding = origin === Origin.Command ? undefined : options.encoding;
    if (origin !== Origin.Resumed && (from ?? encoding) !== undefined)
      source = this.decoding = new DecodingSource(source, encoding);
    // A table finds its own line ends, because those inside quotes are data.
    if (from !== undefined && from !== 'csv' && from !== 'tsv')
      source = this.newlines = new NewlineSource(source, heap);
    if (csv) source = new WithoutCrlf(source, heap);
    if (origin === Origin.Operand && skip)
      source = this.skipping = new WithoutFirstLines(source, (this.lines = skip));
    if (origin === Origin.Operand && skipLast) {
      source = new WithoutLastLines(source, skipLast);
      this.dropsLastLines = true;
    }
    this.source = source;
  }

  get isMain(): boolean {
    return this.origin === Origin.Operand || this.origin === Origin.Resumed;
  }

  /** The encoding that its text was converted from, if it was. */
  get foreignEncoding(): string | undefined {
    return this.decoding?.isTranscoding ? this.decoding.encoding : undefined;
  }

  get container(): string | undefined {
    return this.decoding?.container;
  }

  /** Whether its bytes from any line on can be read without those before and after. */
  get canBeCut(): boolean {
    return (
      (this.decoding?.isPassingThrough ?? true) &&
      (this.skipping?.isDone ?? true) &&
      !this.newlines?.hasBareReturns &&
      !this.dropsLastLines
    );
  }
}
