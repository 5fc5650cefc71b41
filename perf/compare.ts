import { type Command, isInstalled, TSAWK } from './commands';
import { digestOutput } from './output-digest';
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
}

const START_UP_RUNS = 30;

/** Checks the outputs against that of the first peer, and then times the commands. */
export async function compare(
  commands: readonly Command[],
  unordered: boolean,
  runs: number,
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
  const expected = digests.get(working.find(({ role }) => role === 'peer') ?? working[0]);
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
    ratio: speedRatio(entries),
    serialRatio: serial && speedRatio([serial, ...entries]),
  };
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
export function speedRatio([tsawk, ...others]: readonly Entry[]): number | undefined {
  const peerTimes = others.flatMap(({ role, timing }) =>
    role === 'peer' && timing ? [timing.seconds] : [],
  );
  return tsawk.timing && !tsawk.fault && peerTimes.length > 0
    ? Math.min(...peerTimes) / tsawk.timing.seconds
    : undefined;
}
