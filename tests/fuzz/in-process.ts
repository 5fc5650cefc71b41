import type { Program } from '../../compiler/bytecode/program';
import { compileToBytecode } from '../../compiler/compile';
import { AwkError } from '../../runtime/errors';
import type { ByteSink, ByteSource } from '../../runtime/io/channel';
import { Execution, type RunOptions } from '../../vm/execution';

/** All text is bytes. */
export interface Outcome {
  readonly stdout: string;
  readonly stderr: string;
  readonly status: number;
}

/** A program has doubled its strings too often to be worth comparing. */
export class TooLarge extends Error {}

const MOST_OUTPUT = 1 << 20;

export const bytesOf = (text: string): string => Buffer.from(text).toString('latin1');

/** Gives out at most `pieceBytes` at a time, as a pipe may. */
export function sourceOf(bytes: Buffer, pieceBytes = Infinity): ByteSource {
  let offset = 0;
  return {
    read(into, at, length) {
      const count = bytes.copy(
        into,
        at,
        offset,
        Math.min(bytes.length, offset + Math.min(length, pieceBytes)),
      );
      offset += count;
      return count;
    },
    close: () => 0,
  };
}

export class Collector implements ByteSink {
  text = '';

  write(from: Buffer, at: number, length: number): void {
    if (this.text.length + length > MOST_OUTPUT) throw new TooLarge();
    this.text += from.toString('latin1', at, at + length);
  }

  close(): number {
    return 0;
  }
}

/** An `inspectable` program gets no inferred types. */
export function compileText(text: string, inspectable = false): Program {
  return compileToBytecode([{ name: 'program', text: bytesOf(text) }], {
    dialect: 'gawk',
    utf8: true,
    inspectable,
  });
}

/** Any error that is not one of ours is thrown on. */
export function runProgram(
  program: Program,
  input: ByteSource,
  options: Partial<RunOptions> = {},
  run = (all: RunOptions): number => new Execution(program, all).run(),
): Outcome {
  const [output, error] = [new Collector(), new Collector()];
  let status = 2;
  try {
    status = run({
      name: 'tsawk',
      operands: [],
      environment: {},
      standard: { input, output, error },
      describeWarning: (message, place) => `${place?.line}: warning: ${message}\n`,
      ...options,
    });
  } catch (failure) {
    if (!(failure instanceof AwkError)) throw failure;
    if (/too long|out of memory/.test(failure.message)) throw new TooLarge();
    error.text += `${failure.place?.line}: ${failure.message}\n`;
  }
  return { stdout: output.text, stderr: error.text, status };
}
