import { compileToBytecode } from '../../../compiler/compile';
import type { ByteSink, ByteSource } from '../../../runtime/io/channel';
import { Execution, type RunOptions } from '../../../vm/execution';

export type Options = Partial<RunOptions>;

/** A program that shows every field of every record, with its name where it has one. */
export const DUMP =
  '{ printf "%d:", NF; for (i = 1; i <= NF; i++) printf "<%s>", $i; printf " %s\\n", $0 }';

export const bytesOf = (text: string, encoding: BufferEncoding = 'utf8') =>
  Buffer.from(text, encoding).toString('latin1');

/** Each read gives at most one piece. All strings hold bytes. */
export function sourceOf(pieces: readonly string[], beforeRead = () => {}): ByteSource {
  const left = pieces.filter((piece) => piece !== '');
  return {
    read(into, at, length) {
      beforeRead();
      const piece = left.shift() ?? '';
      if (piece.length > length) left.unshift(piece.slice(length));
      return into.write(piece.slice(0, length), at, 'latin1');
    },
    close: () => 0,
  };
}

export function prepare(text: string, options: Options, input: ByteSource) {
  const written = { stdout: '', stderr: '' };
  const sink = (key: keyof typeof written): ByteSink => ({
    write: (from, at, length) => void (written[key] += from.toString('latin1', at, at + length)),
    close: () => 0,
  });
  const program = compileToBytecode([{ name: 'test', text }], {
    dialect: 'gawk',
    utf8: true,
    externalNames: ['FIELDS'],
  });
  const execution = new Execution(program, {
    name: 'tsawk',
    operands: [],
    environment: {},
    jit: 'never',
    describeWarning: (message) => `${message}\n`,
    standard: { input, output: sink('stdout'), error: sink('stderr') },
    ...options,
  });
  return { execution, written };
}

/** Runs a program in this process, on standard input that arrives in these pieces. */
export function run(text: string, options: Options, ...pieces: string[]) {
  const { execution, written } = prepare(text, options, sourceOf(pieces));
  execution.run();
  return written;
}
