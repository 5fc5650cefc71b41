import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { type Command, environmentOf } from './commands';

/** Runs a command for a digest of its output, or undefined if it fails. Its messages go to standard error. */
export async function digestOutput(
  command: Command,
  unordered: boolean,
): Promise<string | undefined> {
  const [file, ...args] = command.argv;
  const child = spawn(file, args, {
    env: { ...environmentOf(command), ...(command.isCheckedInUtf8 && { LC_ALL: 'C.UTF-8' }) },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const hash = createHash('sha1');
  const chunks: Buffer[] = [];
  child.stdout.on('data', (chunk: Buffer) => (unordered ? chunks.push(chunk) : hash.update(chunk)));
  const [status] = (await once(child, 'close')) as [number | null];
  if (unordered)
    hash.update(Buffer.concat(chunks).toString('latin1').split('\n').sort().join('\n'), 'latin1');
  return status === 0 ? hash.digest('hex') : undefined;
}
