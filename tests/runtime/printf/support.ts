import { spawnSync } from 'node:child_process';
import { Format } from '../../../runtime/printf/printf';
import { Heap } from '../../../runtime/memory/heap';
import { Cell } from '../../../runtime/values/cell';
import { ScalarContext } from '../../../runtime/values/context';

const heap = new Heap();
export const utf8Context = new ScalarContext(heap, { utf8: true });
export const byteContext = new ScalarContext(heap, { utf8: false });

/** The text that `write` appends to an empty cell. */
export function written(write, context = utf8Context) {
  const target = new Cell(context).clear();
  write(target);
  const text = target.toString();
  target.release();
  return text;
}

export function sprintfIn(context, format, ...values) {
  const args = values.map((value) =>
    value instanceof Cell ? value : new Cell(context).setValue(value),
  );
  return written(
    (target) => new Format(context, format).write(target, args, 0, args.length),
    context,
  );
}

export const sprintf = (format, ...values) => sprintfIn(utf8Context, format, ...values);

export const isInstalled = (command) => spawnSync(command, ['BEGIN {}']).status === 0;

/** What gawk prints for each row of tab-separated fields. */
function gawkLines(program, rows, env = {}) {
  const input = rows.map((row) => `${row.join('\t')}\n`).join('');
  const options = {
    input,
    encoding: 'latin1',
    maxBuffer: 2 ** 30,
    env: { ...process.env, LC_ALL: 'C', ...env },
  };
  return spawnSync('gawk', ['-F', '\t', program], options).stdout.split('\n').slice(0, -1);
}

/** The first few rows for which `compute` differs from gawk. */
export function differencesFromGawk(program, rows, compute, env = {}) {
  const expected = gawkLines(program, rows, env);
  return rows
    .map((row, index) => ({ row, gawk: expected[index], ours: compute(...row) }))
    .filter(({ gawk, ours }) => gawk !== ours)
    .slice(0, 10);
}
