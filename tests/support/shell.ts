import { spawn } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Readable } from 'node:stream';
import { makeFolder, testEnvironment, type Tier, TIME_LIMIT_MS, TSAWK, UNCOVERED } from './tsawk';

const OUTPUT_LIMIT = 1 << 20;
/**
 * Node hands its children sockets,
 * on which /dev/stdout cannot be opened; the cats make them real pipes.
 */
const WITH_PIPES = 'set -o pipefail; bash "$0" 2> >(cat >&2) | cat';

export interface ShellResult {
  readonly stdout: Buffer;
  readonly stderr: string;
  readonly status: number | NodeJS.Signals | 'timed out';
}

/**
 * Runs bash lines in an empty folder, with tsawk on the path as `awk`. Nothing that they start
 * outlives them. TSAWK_COMMAND among the `variables` names a script to take its place.
 */
export async function runShell(
  script: string,
  tier?: Tier,
  isCovered = true,
  variables: NodeJS.ProcessEnv = {},
): Promise<ShellResult> {
  const root = makeFolder({ 'script.sh': script });
  const [bin, cwd] = [join(root, 'bin'), join(root, 'work')];
  mkdirSync(bin);
  mkdirSync(cwd);
  symlinkSync(variables.TSAWK_COMMAND ?? TSAWK, join(bin, 'awk'));
  const env = {
    ...testEnvironment(tier),
    ...(!isCovered && UNCOVERED),
    PATH: `${bin}${delimiter}${process.env.PATH}`,
    ...variables,
  };
  const shell = spawn('bash', ['-c', WITH_PIPES, join(root, 'script.sh')], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const [stdout, stderr] = [shell.stdout, shell.stderr].map(collect);
  const status = await new Promise<ShellResult['status']>((resolve, reject) => {
    const timer = setTimeout(resolve, TIME_LIMIT_MS, 'timed out');
    shell.on('error', reject).on('close', (code, signal) => {
      clearTimeout(timer);
      resolve(code ?? signal!);
    });
  });
  killGroup(shell.pid!);
  rmSync(root, { recursive: true, force: true, maxRetries: 3 });
  return { status, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() };
}

function collect(stream: Readable): Buffer[] {
  const chunks: Buffer[] = [];
  let size = 0;
  stream.on('data', (chunk: Buffer) => {
    if (size < OUTPUT_LIMIT) chunks.push(chunk);
    size += chunk.length;
  });
  return chunks;
}

function killGroup(leader: number): void {
  try {
    process.kill(-leader, 'SIGKILL');
  } catch {
    // The whole group has ended already.
  }
}
