import { writeFully } from '../runtime/io/descriptors';
import { OutputClosed, SystemError } from '../runtime/io/system-error';

export function writeOutput(text: string): void {
  try {
    write(1, text);
  } catch (error) {
    const failure = SystemError.from(error, 'cannot write to standard output');
    throw failure.code === 'EPIPE' ? new OutputClosed() : failure;
  }
}

export function writeError(text: string): void {
  try {
    write(2, text);
  } catch {
    // There is nowhere left to report it.
  }
}

function write(fd: number, text: string): void {
  writeFully(fd, Buffer.from(text, 'latin1'), 0, text.length);
}
