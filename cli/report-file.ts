import { closeSync, openSync } from 'node:fs';
import { writeFully } from '../runtime/io/descriptors';
import { descriptorNamed, systemPath } from '../runtime/io/file-names';
import { SystemError } from '../runtime/io/system-error';
import { writeOutput } from './write';

/** A file that a tool opens now and writes once. `-` and /dev/stdout continue standard output. */
export class ReportFile {
  private readonly fd: number;
  private readonly isInherited: boolean;

  constructor(
    private readonly name: string,
    private readonly contents: string,
  ) {
    const inherited = descriptorNamed(name, 'write');
    this.isInherited = inherited !== undefined;
    this.fd = inherited ?? this.attempt(() => openSync(systemPath(name), 'w'));
  }

  write(text: string): void {
    if (this.fd === 1) return writeOutput(text);
    this.attempt(() => {
      writeFully(this.fd, Buffer.from(text, 'latin1'), 0, text.length);
      if (!this.isInherited) closeSync(this.fd);
    });
  }

  private attempt<Result>(step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      throw SystemError.from(error, `cannot write the ${this.contents} to "${this.name}"`);
    }
  }
}
