import { spawnSync } from 'node:child_process';
import Benchmark from 'benchmark';
import { type Command, environmentOf } from './commands';

export interface Timing {
  /** Mean wall time of the whole process. */
  readonly seconds: number;
  /** The margin of error at 95%, in percent; undefined after a single run. */
  readonly margin: number | undefined;
  /** These two need GNU time. */
  readonly cpuSeconds: number | undefined;
  readonly peakMegabytes: number | undefined;
}

export interface TimedRuns {
  readonly timing: Timing;
  /** That of the last run; empty unless it was kept. */
  readonly output: Buffer;
}

interface Usage {
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

const GNU_TIME = ['time', '--format', '\n%U %S %M'];

/**
 * Times the commands in turns, so that a slow spell of the machine hits them all.
 * One that fails gives undefined.
 */
export function timeCommands(
  commands: readonly Command[],
  runs: number,
  keepsOutput: boolean,
): Promise<(TimedRuns | undefined)[]> {
  const wrapper =
    spawnSync(GNU_TIME[0], [...GNU_TIME.slice(1), 'true']).status === 0 ? GNU_TIME : [];
  // A run blocks the process from the start of its clock to the end, so no two overlap.
  return Promise.all(commands.map((command) => timeCommand(command, wrapper, runs, keepsOutput)));
}

function timeCommand(
  command: Command,
  wrapper: readonly string[],
  runs: number,
  keepsOutput: boolean,
): Promise<TimedRuns | undefined> {
  const usages: Usage[] = [];
  let output = Buffer.alloc(0);
  return new Promise((resolve) => {
    // Deferred, and with no time to fill,
    // Benchmark runs the function once a sample and never just to calibrate.
    const benchmark = new Benchmark({
      defer: true,
      minSamples: runs,
      minTime: Number.MIN_VALUE,
      maxTime: -Infinity,
      fn(deferred: Benchmark.Deferred) {
        const [file, ...args] = [...wrapper, ...command.argv];
        const { status, stdout, stderr } = spawnSync(file, args, {
          env: environmentOf(command),
          stdio: ['ignore', keepsOutput ? 'pipe' : 'ignore', 'pipe'],
          maxBuffer: Infinity,
        });
        if (status !== 0) {
          console.error(`${command.name} failed: ${stderr}`.trimEnd());
          return resolve(undefined);
        }
        deferred.resolve();
        output = stdout ?? output;
        if (wrapper.length > 0) usages.push(parseUsage(stderr.toString()));
      },
      onComplete: () => resolve({ timing: summarise(benchmark.stats, usages), output }),
    });
    benchmark.run();
  });
}

function parseUsage(stderr: string): Usage {
  const [user, system, kibibytes] = stderr.trimEnd().split(/\s/).slice(-3).map(Number);
  return { cpuSeconds: user + system, peakMegabytes: (kibibytes * 1024) / 1e6 };
}

function summarise({ mean, rme, sample }: Benchmark.Stats, usages: readonly Usage[]): Timing {
  const known = usages.length > 0;
  return {
    seconds: mean,
    margin: sample.length > 1 ? rme : undefined,
    cpuSeconds: known
      ? usages.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0) / usages.length
      : undefined,
    peakMegabytes: known
      ? Math.max(...usages.map(({ peakMegabytes }) => peakMegabytes))
      : undefined,
  };
}
