// Compares whole runs of tsawk with gawk and mawk. `npm run bench -- --help` lists the options.
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { commandsFor } from './commands';
import { compare, compareStartUp } from './compare';
import { OWN_LOG, prepareInput } from './data/inputs';
import { formatResult, formatSummary, HEADING, type Result, summariseGroups } from './report';
import { parseSettings, type Settings, USAGE } from './settings';
import { findWorkloads, type Workload } from './workloads';

const START_UP = { group: 'start-up', name: 'one-liner' };

async function runWorkload(workload: Workload, settings: Settings): Promise<Result> {
  const files = workload.inputs.map((name) => prepareInput(name, settings));
  const inputBytes = files.reduce((sum, file) => sum + statSync(file).size, 0);
  const comparison = await compare(
    commandsFor(workload, files, settings),
    workload.unordered,
    settings.runs,
  );
  return { group: workload.group, name: workload.name, inputBytes, ...comparison };
}

async function runStartUp({ dataFolder, tsawkFlags }: Settings): Promise<Result> {
  const emptyScript = join(dataFolder, 'empty.cjs');
  mkdirSync(dataFolder, { recursive: true });
  writeFileSync(emptyScript, '');
  return { ...START_UP, inputBytes: 0, ...(await compareStartUp(tsawkFlags, emptyScript)) };
}

async function bench(settings: Settings): Promise<void> {
  const isWanted = ({ group, name }: typeof START_UP): boolean =>
    settings.filter.test(`${group}/${name}`);
  const workloads = findWorkloads(join(__dirname, 'workloads')).filter(isWanted);
  if (workloads.length === 0 && !isWanted(START_UP))
    throw new Error(`no workload matches ${settings.filter}`);

  const machine = { cpu: cpus()[0]?.model, cores: availableParallelism(), node: process.version };
  console.log(
    `${machine.cpu}, ${machine.cores} cores, Node ${machine.node}. Ratio: the fastest peer's time over tsawk's; tsawk-1 has --jobs=1.\n\n${HEADING}`,
  );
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
  const startUp = isWanted(START_UP) ? await runStartUp(settings) : undefined;
  if (startUp) console.log(formatResult({ ...startUp, ratio: undefined }));

  const groups = summariseGroups(results);
  console.log(['', ...groups.map(formatSummary)].join('\n'));
  if (startUp?.ratio)
    console.log(`start-up: ${startUp.ratio.toFixed(2)} times an empty Node process`);
  if (settings.json !== undefined) {
    const { runs, tsawkFlags } = settings;
    writeFileSync(
      settings.json,
      `${JSON.stringify({ machine, runs, tsawkFlags, results, groups, startUp }, null, 2)}\n`,
    );
  }
  const wrong = [...results, ...(startUp ? [startUp] : [])].filter(
    ({ entries }) => entries[0].fault,
  );
  if (wrong.length > 0)
    throw new Error(
      `tsawk failed or gave another output on ${wrong.map(({ name }) => name).join(', ')}`,
    );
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
