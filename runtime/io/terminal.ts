import { isatty, WriteStream } from 'node:tty';

/** The columns of the terminal that a descriptor leads to, if it leads to one that knows them. */
export function terminalWidth(fd: number): number | undefined {
  if (!isatty(fd)) return undefined;
  try {
    // Closing the stream leaves a standard descriptor open.
    const stream = new WriteStream(fd);
    const { columns } = stream;
    stream.destroy();
    return columns || undefined;
  } catch {
    return undefined;
  }
}
