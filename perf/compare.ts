import { type Command, isInstalled, TSAWK } from './commands';
import { OutputChecker } from './outputs';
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
  /**
   * The time of the fastest peer over that of tsawk; undefined without a peer,
   * or if tsawk is at fault.
   */
  readonly ratio: number | undefined;
  /** The same for tsawk on one thread, where that was timed apart. */
  readonly serialRatio?: number;
  /** tsawk's peak memory over that on one thread, where that is the baseline. */
  readonly memoryRatio?: number;
}

export const START_UP_RUNS = 30;

export interface Method {
  readonly runs: number;
  /** Whether the order of the output's lines is free. */
  readonly unordered?: boolean;
  /** Seconds that are added to a peer's time. */
  readonly allowance?: number;
  readonly inputBytes?: number;
  /** Where the digests of the peers' outputs are kept. */
  readonly digestFolder?: string;
}

/**
 * Reading an output of up to this size, or of a hundredth of the input,
 * does not show in a command's time.
 */
const SMALL_OUTPUT_BYTES = 1 << 16;

/**
 * Times the commands, of which tsawk is the first, and checks their outputs against that of the
 * first peer, or else of one thread. tsawk runs once beforehand. If its output is small, those of
 * the others are taken from their timed runs.
 */
export async function compare(commands: readonly Command[], method: Method): Promise<Comparison> {
  const { runs, unordered = false, allowance, inputBytes = 0, digestFolder } = method;
  const checker = new OutputChecker(unordered, digestFolder);
  const installed = commands.filter(isInstalled);
  const [tsawk, ...others] = installed.filter(({ role }) => role !== 'arbiter');
  const output = await checker.run(tsawk);
  const isSmall = !!output && output.bytes <= Math.max(SMALL_OUTPUT_BYTES, inputBytes / 100);
  const digests = new Map([[tsawk, output?.digest]]);
  await Promise.all(
    others
      .filter(({ isCheckedInUtf8 }) => !isSmall || isCheckedInUtf8)
      .map(async (command) => digests.set(command, await checker.digestOf(command))),
  );

  const timed = [tsawk, ...others].filter((each) => !digests.has(each) || digests.get(each));
  const timedRuns = await timeCommands(timed, runs, isSmall);
  for (const [index, command] of timed.entries()) {
    const run = timedRuns[index];
    if (!run) digests.set(command, undefined);
    else if (!digests.has(command)) digests.set(command, checker.digest(run.output));
  }

  const first = (wanted: Command['role']): Command | undefined =>
    installed.find((each) => each.role === wanted && digests.get(each));
  let expected = digests.get(first('peer') ?? first('serial') ?? tsawk);
  const arbiter = installed.find(({ role }) => role === 'arbiter');
  if (arbiter && expected !== digests.get(tsawk))
    expected = (await checker.digestOf(arbiter)) ?? expected;
  const faultOf = (command: Command): Entry['fault'] => {
    if (!installed.includes(command)) return 'not installed';
    if (!digests.get(command)) return 'failed';
    return digests.get(command) === expected ? undefined : 'output differs';
  };
  const entries = commands
    .filter(({ role }) => role !== 'arbiter')
    .map((command) => ({
      name: command.name,
      role: command.role,
      fault: faultOf(command),
      timing: timedRuns[timed.indexOf(command)]?.timing,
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
    { runs: START_UP_RUNS },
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
