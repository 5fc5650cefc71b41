import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { type Command, environmentOf, isInstalled, TSAWK } from './commands';
import { timeCommands, type Timing } from './timing';

export interface Entry {
  readonly name: string;
  readonly role: Command['role'];
  readonly fault: 'not installed' | 'failed' | 'output differs' | undefined;
  readonly timing: Timing | undefined;
}

export interface Comparison {
  /** tsawk's comes first. */
  readonly entries: readonly Entry[];
  /** The time of the fastest peer over that of tsawk; undefined without a peer, or if tsawk is at fault. */
  readonly ratio: number | undefined;
  /** The same for tsawk on one thread, where that was timed apart. */
  readonly serialRatio?: number;
  /** tsawk's peak memory over that on one thread, where that is the baseline. */
  readonly memoryRatio?: number;
}

export const START_UP_RUNS = 30;

/** Checks the outputs against that of the first peer, or else of one thread, and then times the commands. */
export async function compare(
  commands: readonly Command[],
  unordered: boolean,
  runs: number,
  allowance = 0,
): Promise<Comparison> {
  const installed = commands.filter(isInstalled);
  const digests = new Map<Command, string>();
  await Promise.all(
    installed.map(async (command) => {
      const digest = await digestOutput(command, unordered);
      if (digest !== undefined) digests.set(command, digest);
    }),
  );
  const working = installed.filter((command) => digests.has(command));
  const first = (wanted: Command['role']): Command | undefined =>
    working.find(({ role }) => role === wanted);
  const expected = digests.get(first('peer') ?? first('serial') ?? working[0]);
  const faultOf = (command: Command): Entry['fault'] => {
    if (!installed.includes(command)) return 'not installed';
    if (!digests.has(command)) return 'failed';
    return digests.get(command) === expected ? undefined : 'output differs';
  };
  const timings = await timeCommands(working, runs);
  const entries = commands.map((command) => ({
    name: command.name,
    role: command.role,
    fault: faultOf(command),
    timing: timings[working.indexOf(command)],
  }));
  const serial = entries.find(({ role }) => role === 'serial');
  return {
    entries,
    ratio: speedRatio(entries, allowance),
    serialRatio: serial && speedRatio([serial, ...entries], allowance),
  };
}

/** Rates tsawk against itself on one thread. */
export function againstOneThread({ entries }: Comparison): Comparison {
  const [threads, one] = ['tsawk', 'serial'].map(
    (wanted) => entries.find(({ role, fault }) => role === wanted && !fault)?.timing,
  );
  if (!threads || !one) return { entries, ratio: undefined };
  const memoryRatio =
    threads.peakMegabytes && one.peakMegabytes && threads.peakMegabytes / one.peakMegabytes;
  return { entries, ratio: one.seconds / threads.seconds, memoryRatio };
}

/** Here the ratio is the other way round: a one-liner's time over that of an empty Node process. */
export async function compareStartUp(
  tsawkFlags: readonly string[],
  emptyScript: string,
): Promise<Comparison> {
  const { entries, ratio } = await compare(
    [
      {
        name: 'tsawk',
        role: 'tsawk',
        argv: [...TSAWK, ...tsawkFlags, '{ n[$1]++ } END { for (k in n) print k, n[k] }'],
      },
      { name: 'node', role: 'peer', argv: [process.execPath, emptyScript] },
    ],
    false,
    START_UP_RUNS,
  );
  return { entries, ratio: ratio && 1 / ratio };
}

/** A peer with another output still counts: leaving it out could only flatter tsawk. */
export function speedRatio(
  [tsawk, ...others]: readonly Entry[],
  allowance = 0,
): number | undefined {
  const peerTimes = others.flatMap(({ role, timing }) =>
    role === 'peer' && timing ? [timing.seconds + allowance] : [],
  );
  return tsawk.timing && !tsawk.fault && peerTimes.length > 0
    ? Math.min(...peerTimes) / tsawk.timing.seconds
    : undefined;
}

/** Runs a command for a digest of its output, or undefined if it fails. Its messages go to standard error. */
async function digestOutput(command: Command, unordered: boolean): Promise<string | undefined> {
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
