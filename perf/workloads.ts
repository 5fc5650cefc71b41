// A workload is workloads/GROUP/NAME.awk. It reads the input that its name starts with, and is compared with gawk and
// mawk. Comment lines in it, or in the file `defaults` of its group, say otherwise:
//   # inputs: csv access      the operands; `log` is the file given to --log, repeated to size; `access.gz` is packed
//   # peers: gawk             the awks to compare with
//   # flags: --csv            options for every awk
//   # counts: characters      peers are checked in a UTF-8 locale, and still timed in the C locale
//   # versus jq: jq .a "$@"   another tool, as a shell command that is given the operands, and may call `tsawk`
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
  readonly countsCharacters: boolean;
  readonly tools: readonly { readonly name: string; readonly script: string }[];
  /** Whether it has a `for (key in array)`, whose order differs between awks. */
  readonly unordered: boolean;
}

export function findWorkloads(root: string): Workload[] {
  const groups = readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name);
  return groups.sort().flatMap((group) => {
    const folder = join(root, group);
    const defaults = existsSync(join(folder, 'defaults'))
      ? readFileSync(join(folder, 'defaults'), 'utf8')
      : '';
    return readdirSync(folder)
      .filter((file) => file.endsWith('.awk'))
      .sort()
      .map((file) => readWorkload(group, join(folder, file), defaults));
  });
}

function readWorkload(group: string, path: string, defaults: string): Workload {
  const name = basename(path, '.awk');
  const program = readFileSync(path, 'utf8');
  const lines = `${defaults}\n${program}`.matchAll(
    /^# (inputs|peers|flags|counts|versus \S+):(.*)$/gm,
  );
  const settings = new Map([...lines].map(([, key, value]) => [key, value.trim()]));
  const words = (key: string): string[] | undefined =>
    settings.get(key)?.split(/\s+/).filter(Boolean);
  const [prefix] = name.split('-');
  return {
    group,
    name,
    path,
    inputs: words('inputs') ?? (isDataKind(prefix) || prefix === OWN_LOG ? [prefix] : []),
    peers: words('peers') ?? ['gawk', 'mawk'],
    flags: words('flags') ?? [],
    countsCharacters: settings.get('counts') === 'characters',
    tools: [...settings]
      .filter(([key]) => key.startsWith('versus '))
      .map(([key, script]) => ({ name: key.split(' ')[1], script })),
    unordered: /\bfor\s*\(\s*\w+\s+in\b/.test(program),
  };
}
