// Digests of what commands print, by which the benchmark checks that they agree.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, environmentOf } from './commands';

export interface Output {
  readonly digest: string;
  readonly bytes: number;
}

export class OutputChecker {
  /**
   * `unordered`: the order of the lines is free.
   * `folder`: where the digests of peers are kept for later runs.
   */
  constructor(
    private readonly unordered: boolean,
    private readonly folder: string | undefined,
  ) {}

  digest(output: Buffer): string {
    const text = output.toString('latin1');
    const ordered = this.unordered ? text.split('\n').sort().join('\n') : text;
    return createHash('sha1').update(ordered, 'latin1').digest('hex');
  }

  /**
   * The digest of a command's output,
   * from an earlier run if it is known to be the same; undefined if it fails.
   */
  async digestOf(command: Command): Promise<string | undefined> {
    const path = this.pathOf(command);
    if (path !== undefined && existsSync(path)) return readFileSync(path, 'utf8');
    const digest = (await this.run(command))?.digest;
    if (path !== undefined && digest !== undefined) {
      mkdirSync(join(path, '..'), { recursive: true });
      writeFileSync(`${path}.${process.pid}.tmp`, digest);
      renameSync(`${path}.${process.pid}.tmp`, path);
    }
    return digest;
  }

  /** Gives undefined if the command fails. Its messages go to standard error. */
  async run(command: Command): Promise<Output | undefined> {
    const [file, ...args] = command.argv;
    const child = spawn(file, args, {
      env: { ...environmentOf(command), ...(command.isCheckedInUtf8 && { LC_ALL: 'C.UTF-8' }) },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const hash = createHash('sha1');
    const chunks: Buffer[] = [];
    let bytes = 0;
    child.stdout.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (this.unordered) chunks.push(chunk);
      else hash.update(chunk);
    });
    const [status] = (await once(child, 'close')) as [number | null];
    if (status !== 0) return undefined;
    const digest = this.unordered ? this.digest(Buffer.concat(chunks)) : hash.digest('hex');
    return { digest, bytes };
  }

  private pathOf({ name, fingerprint, isCheckedInUtf8 }: Command): string | undefined {
    if (this.folder === undefined || fingerprint === undefined) return undefined;
    const key = JSON.stringify([fingerprint, this.unordered, isCheckedInUtf8]);
    return join(this.folder, `${name}-${createHash('sha1').update(key).digest('hex')}`);
  }
}
