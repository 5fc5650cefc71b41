import { readSync } from 'node:fs';
import { Byte } from '../../runtime/bytes';
import { Backoff } from '../../runtime/io/backoff';
import { codeOf, SystemError } from '../../runtime/io/system-error';

/** Takes one byte at a time, so that what follows a command is left for the program to read. */
export function readByte(fd: number): number | undefined {
  const byte = Buffer.alloc(1);
  let backoff: Backoff | undefined;
  for (;;) {
    try {
      return readSync(fd, byte, 0, 1, null) === 0 ? undefined : byte[0];
    } catch (error) {
      const code = codeOf(error);
      if (code !== 'EAGAIN' && code !== 'EINTR')
        throw SystemError.from(error, 'cannot read a command');
      (backoff ??= new Backoff()).pause();
    }
  }
}

/** Undefined at the end of the input. */
export function readPlainLine(fd: number): string | undefined {
  let line = '';
  for (let byte = readByte(fd); byte !== Byte.Newline; byte = readByte(fd)) {
    if (byte === undefined) return line || undefined;
    line += String.fromCharCode(byte);
  }
  return line;
}
