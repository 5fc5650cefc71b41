import { AwkError } from '../errors';
import type { Redirect } from '../io/channel';
import { SystemError } from '../io/system-error';
import { type Cell, State } from '../values/cell';
import type { MainInput } from './main-input';
import type { RecordReader } from './reader';

const RETRYABLE = ['EAGAIN', 'EWOULDBLOCK', 'EINTR', 'ETIMEDOUT'];

/**
 * The forms of `getline`. Each returns 1, 0 at the end, -1 after an error,
 * or -2 if reading may be tried again.
 */
export class Getline {
  /** `line` gets what is not read into $0. */
  constructor(
    private readonly input: MainInput,
    private readonly line: Cell,
  ) {}

  fromMainInput(intoRecord: boolean): number {
    const { input } = this;
    if (input.host.rules.isBetweenFiles)
      throw new AwkError("`getline' needs a redirection in BEGINFILE and ENDFILE");
    try {
      if (!(intoRecord ? input.nextRecord() : input.advance())) return 0;
    } catch (error) {
      return this.failed(error, input.reader, input.fileName);
    }
    this.line.setView(input.reader.start, input.reader.end, State.InputText);
    return 1;
  }

  from(name: Cell, mode: Redirect, intoRecord: boolean): number {
    const { input } = this;
    const { streams, record } = input.host;
    const reader = streams.input(mode, name);
    if (!reader) return -1;
    try {
      if (!reader.next()) return 0;
    } catch (error) {
      return this.failed(error, reader, name.toString());
    }
    input.noteTerminator(reader);
    // With no main input to refer to, variables may as well refer to this chunk.
    if (input.isIdle) record.source.context.loans.offer(reader.base, reader.filled);
    if (intoRecord) record.view(reader.start, reader.end);
    else this.line.setView(reader.start, reader.end, State.InputText);
    return 1;
  }

  private failed(error: unknown, reader: RecordReader, name = '-'): number {
    if (!(error instanceof SystemError)) throw error;
    const { system } = this.input.host;
    system.setErrno(error);
    if (RETRYABLE.includes(error.code) && system.setting(name, 'RETRY') !== undefined) return -2;
    reader.stop();
    return -1;
  }
}
