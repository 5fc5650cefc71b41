// Times the parts of the runtime whose names match one of the arguments, which are regexes.
import { execFileSync } from 'node:child_process';
import { Bench } from 'tinybench';
import { Rig, TASKS } from './tasks';

const ALONE = '--alone';

function formatLine(name: string, ...cells: string[]): string {
  return name.padEnd(26) + cells.map((cell) => cell.padStart(10)).join('');
}

function timeTask(name: string): void {
  const { items, bytes, run } = TASKS[name](new Rig());
  const [{ result }] = new Bench({ time: 500, warmupTime: 200, iterations: 10, throws: true })
    .add(name, run)
    .runSync();
  if (result.state !== 'completed') throw new Error(`${name} did not complete`);
  const { mean: milliseconds, rme } = result.latency;
  console.log(
    formatLine(
      name,
      ((milliseconds * 1e6) / items).toFixed(1),
      `±${rme.toFixed(1)}%`,
      bytes > 0 ? (bytes / 1e3 / milliseconds).toFixed(0) : '',
    ),
  );
}

/**
 * Each task gets its own process, or the earlier ones would shape the code that V8 makes for it.
 */
function timeMatchingTasks(filter: RegExp): void {
  console.log(formatLine('task', 'ns/item', 'margin', 'MB/s'));
  for (const name of Object.keys(TASKS).filter((candidate) => filter.test(candidate))) {
    execFileSync(process.execPath, [__filename, ALONE, name], { stdio: 'inherit' });
  }
}

const args = process.argv.slice(2);
if (args[0] === ALONE) timeTask(args[1]);
else timeMatchingTasks(new RegExp(args.join('|')));
