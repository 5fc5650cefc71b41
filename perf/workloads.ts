// A workload is workloads/GROUP/NAME.awk. It reads the input that its name starts with, and
// is compared with gawk and mawk. Comment lines in it, or in the file `defaults` of its
// group, say otherwise:
//   # inputs: csv access      the operands; `log` is the file given to --log, repeated to size; `access.gz` is packed
//   # peers: gawk             the awks to compare with
//   # flags: --csv            options for every awk
//   # counts: characters      peers are checked in a UTF-8 locale, and still timed in the C locale
//   # tsawk: --jobs=1         options for tsawk alone
//   # scale: 4                so many times the size of the inputs; a whole number of times, by copies
//   # allowance: 0.05         seconds that are added to a peer's time
//   # baseline: one thread    the ratio is to `tsawk --jobs=1`, and no peer runs
//   # reads: a pipe           the inputs come through `cat`
//   # programs: ^input/       in `defaults`: the group also runs the workloads whose GROUP/NAME matches
//   # duckdb: SELECT ...      a query of the input `$file`, whose rows are the lines of the output
//   # versus jq: jq .a "$@"   another tool, as a shell command that is given the operands, and may call `tsawk`
// A workload whose name starts with `generate-` prints the program that is timed.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDataKind } from './data/generator';
import { OWN_LOG } from './data/inputs';

export interface Workload {
  readonly group: string;
  readonly name: string;
  readonly path: string;
  readonly inputs: readonly string[];
  readonly peers: readonly string[];
  readonly flags: readonly string[];
  readonly tsawkFlags: readonly string[];
  readonly scale: number;
  readonly allowance: number;
  readonly isAgainstOneThread: boolean;
  /** Whether tsawk is also timed with `--jobs=1`, where it might use threads. */
  readonly timesOneThread: boolean;
  readonly isPiped: boolean;
  readonly query: string | undefined;
  readonly countsCharacters: boolean;
  readonly tools: readonly { readonly name: string; readonly script: string }[];
  /** Whether the order of its lines is free: that of `for (key in array)` differs between awks. */
  readonly unordered: boolean;
}

export function findWorkloads(root: string): Workload[] {
  const groups = readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name);
  const programs = groups
    .sort()
    .flatMap((group) =>
      readdirSync(join(root, group))
        .sort()
        .map((file) => `${group}/${file}`),
    )
    .filter((file) => file.endsWith('.awk'));
  return groups.flatMap((group) => {
    const path = join(root, group, 'defaults');
    const defaults = existsSync(path) ? readFileSync(path, 'utf8') : '';
    const borrowed = /^# programs: (.*)$/m.exec(defaults)?.[1];
    return programs
      .filter(
        (file) => file.startsWith(`${group}/`) || (borrowed && new RegExp(borrowed).test(file)),
      )
      .map((file) => readWorkload(group, join(root, file), defaults));
  });
}

function readWorkload(group: string, path: string, defaults: string): Workload {
  const name = basename(path, '.awk');
  const program = readFileSync(path, 'utf8');
  const lines = `${defaults}\n${program}`.matchAll(/^# ([a-z]+|versus [^:\n]+):(.*)$/gm);
  const settings = new Map([...lines].map(([, key, value]) => [key, value.trim()]));
  const words = (key: string): string[] | undefined =>
    settings.get(key)?.split(/\s+/).filter(Boolean);
  const isAgainstOneThread = settings.get('baseline') === 'one thread';
  const [prefix] = name.split('-');
  return {
    group,
    name,
    path,
    inputs: words('inputs') ?? (isDataKind(prefix) || prefix === OWN_LOG ? [prefix] : []),
    peers: isAgainstOneThread ? [] : (words('peers') ?? ['gawk', 'mawk']),
    flags: words('flags') ?? [],
    tsawkFlags: words('tsawk') ?? [],
    scale: Number(settings.get('scale') ?? 1),
    allowance: Number(settings.get('allowance') ?? 0),
    isAgainstOneThread,
    timesOneThread: true,
    isPiped: settings.get('reads') === 'a pipe',
    query: settings.get('duckdb'),
    countsCharacters: settings.get('counts') === 'characters',
    tools: [...settings]
      .filter(([key]) => key.startsWith('versus '))
      .map(([key, script]) => ({ name: key.slice('versus '.length), script })),
    unordered: !isAgainstOneThread && /\bfor\s*\(\s*\w+\s+in\b/.test(program),
  };
}
