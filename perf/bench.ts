// Compares whole runs of tsawk with its peers. `npm run bench -- --help` lists the options.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { commandsFor, TSAWK, versionOf } from './commands';
import { againstOneThread, compare, compareStartUp, START_UP_RUNS } from './compare';
import { OWN_LOG, prepareInput } from './data/inputs';
import { formatResult, formatSummary, HEADING, type Result, summariseGroups } from './report';
import { parseSettings, type Settings, USAGE } from './settings';
import { sweep, type SweepPoint } from './sweep';
import { groupTable, startUpTable, sweepTable, withSection } from './tables';
import { findWorkloads, type Workload } from './workloads';

const PAGE = join(__dirname, '../docs/performance.md');
const START_UP = { group: 'start-up', name: 'one-liner' };
const SWEEP = { group: 'sweep', name: 'sizes' };
const MACHINE = { cpu: cpus()[0]?.model, cores: availableParallelism(), node: process.version };
const MACHINE_TEXT = `${MACHINE.cpu}, ${MACHINE.cores} cores, Node ${MACHINE.node}`;

async function bench(settings: Settings): Promise<void> {
  const all = findWorkloads(join(__dirname, 'workloads'));
  const known = [...new Set([...all, START_UP, SWEEP].map(({ group }) => group))];
  const unknown = settings.groups?.find((group) => !known.includes(group));
  if (unknown !== undefined)
    throw new Error(`--group: "${unknown}" is not one of ${known.join(', ')}`);
  const isWanted = ({ group, name }: typeof START_UP): boolean =>
    (settings.groups?.includes(group) ?? true) && settings.filter.test(`${group}/${name}`);
  if (![...all, START_UP, SWEEP].some(isWanted))
    throw new Error(`no workload matches ${settings.filter}`);

  mkdirSync(settings.dataFolder, { recursive: true });
  console.log(
    `${MACHINE_TEXT}. Ratio: the fastest peer's time over tsawk's; tsawk-1 has --jobs=1.\n\n${HEADING}`,
  );
  const results: Result[] = [];
  for (const group of known) {
    const ofGroup = await runWorkloads(
      all.filter((workload) => workload.group === group && isWanted(workload)),
      settings,
    );
    results.push(...ofGroup);
    if (ofGroup.length > 0) record(group, groupTable(ofGroup), ofGroup, settings);
  }
  const startUp = isWanted(START_UP) ? await runStartUp(settings) : undefined;
  const sizes = isWanted(SWEEP) ? await runSweep(all, settings) : undefined;

  const groups = summariseGroups(results);
  console.log(['', ...groups.map(formatSummary)].join('\n'));
  if (startUp?.ratio)
    console.log(`start-up: ${startUp.ratio.toFixed(2)} times an empty Node process`);
  if (sizes) console.log(sizes.length > 0 ? sweepTable(sizes) : 'sweep: skipped without mawk');
  if (settings.json !== undefined) {
    const { runs, tsawkFlags } = settings;
    const report = { machine: MACHINE, runs, tsawkFlags, results, groups, startUp, sizes };
    writeFileSync(settings.json, `${JSON.stringify(report, null, 2)}\n`);
  }
}

async function runWorkloads(workloads: readonly Workload[], settings: Settings): Promise<Result[]> {
  const results: Result[] = [];
  for (const workload of workloads) {
    if (workload.inputs.includes(OWN_LOG) && settings.log === undefined) {
      console.log(`${workload.group}/${workload.name}: skipped without --log`);
      continue;
    }
    const result = await runWorkload(workload, settings);
    results.push(result);
    console.log(formatResult(result));
  }
  return results;
}

async function runWorkload(workload: Workload, settings: Settings): Promise<Result> {
  const { group, name, inputs, scale, unordered, allowance } = workload;
  const files = inputs.map((input) => prepareInput(input, settings, scale));
  const inputBytes = files.reduce((sum, file) => sum + statSync(file).size, 0);
  const commands = commandsFor(
    { ...workload, path: programOf(workload, settings) },
    files,
    settings,
  );
  const comparison = await compare(commands, {
    runs: settings.runs,
    unordered,
    allowance,
    inputBytes,
    digestFolder: join(settings.dataFolder, 'digests'),
  });
  return {
    group,
    name,
    inputBytes,
    ...(workload.isAgainstOneThread ? againstOneThread(comparison) : comparison),
  };
}

function programOf({ name, path }: Workload, { dataFolder }: Settings): string {
  if (!name.startsWith('generate-')) return path;
  const generated = join(dataFolder, `${name}.awk`);
  const [node, launcher] = TSAWK;
  writeFileSync(generated, execFileSync(node, [launcher, '-f', path], { maxBuffer: Infinity }));
  return generated;
}

async function runStartUp(settings: Settings): Promise<Result> {
  const emptyScript = join(settings.dataFolder, 'empty.cjs');
  writeFileSync(emptyScript, '');
  const result = {
    ...START_UP,
    inputBytes: 0,
    ...(await compareStartUp(settings.tsawkFlags, emptyScript)),
  };
  console.log(formatResult({ ...result, ratio: undefined }));
  record(START_UP.group, startUpTable(result), [result], { ...settings, runs: START_UP_RUNS });
  return result;
}

/** Times the group `input` against mawk, with the default settings only. */
async function runSweep(all: readonly Workload[], settings: Settings): Promise<SweepPoint[]> {
  const results: Result[] = [];
  const points = await sweep(settings.megabytes, async (megabytes) => {
    const workloads = all
      .filter(({ group }) => group === 'input')
      .map((workload) => ({ ...workload, group: `${megabytes} MB`, timesOneThread: false }));
    const ofSize = await runWorkloads(workloads, { ...settings, megabytes, onlyPeers: ['mawk'] });
    results.push(...ofSize);
    return ofSize;
  });
  if (points.length > 0) record(SWEEP.group, sweepTable(points), results, settings);
  return points;
}

/**
 * Writes a group's table if that was asked for.
 * Where tsawk was wrong, the whole benchmark fails instead.
 */
function record(
  group: string,
  table: string,
  results: readonly Result[],
  settings: Settings,
): void {
  const wrong = results.filter(({ entries }) =>
    entries.some(({ role, fault }) => fault && (role === 'tsawk' || role === 'serial')),
  );
  if (wrong.length > 0) {
    const names = wrong.map(({ name }) => `${group}/${name}`).join(', ');
    console.error(`bench: tsawk failed or gave another output on ${names}`);
    process.exitCode = 1;
  } else if (settings.write) {
    const runs =
      settings.runs === 1
        ? 'Each time is from one run'
        : `Each time is the mean of ${settings.runs} runs`;
    const method = `${runs}: ${[MACHINE_TEXT, ...peerVersions(results)].join(', ')}.`;
    writeFileSync(PAGE, withSection(readFileSync(PAGE, 'utf8'), group, `${table}\n\n${method}`));
  }
}

function peerVersions(results: readonly Result[]): string[] {
  const timed = results
    .flatMap(({ entries }) => entries)
    .filter(({ role, timing }) => role === 'peer' && timing);
  return [...new Set(timed.map(({ name }) => name))]
    .filter((name) => name !== 'node')
    .flatMap((name) => {
      const version = versionOf(name);
      return version ? [`${name} ${version}`] : [];
    });
}

async function main(): Promise<void> {
  const settings = parseSettings(process.argv.slice(2));
  if (settings.help) process.stdout.write(USAGE);
  else await bench(settings);
}

main().catch((error: Error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});
