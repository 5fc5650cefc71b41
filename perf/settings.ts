import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { InputSettings } from './data/inputs';

export const USAGE = `Usage: npm run bench -- [OPTION]... [FILTER]...

Compares tsawk with its peers on each workload whose GROUP/NAME matches a FILTER, a regex.

  --group=NAME   run only this group; may be repeated. The groups are the folders of
                 perf/workloads, start-up, and sweep, which finds where tsawk overtakes mawk
  --write        replace the tables of the groups that ran in docs/performance.md
  --size=MB      the size of each input (standard: access 1000, prose 300, others 500),
                 before a group scales it; the largest size of the sweep (200)
  --runs=N       timed runs of each command (3)
  --flags=FLAGS  options for tsawk, as in --flags=--no-jit
  --peers=LIST   run only these of the peers, as in --peers=mawk; none if empty
  --awk=COMMAND  time this awk too, without counting it in the ratio; may be repeated
  --log=FILE     the log for the workloads that read one of yours
  --data=FOLDER  where inputs are kept (TSAWK_BENCH_DATA, or a temporary folder)
  --json=FILE    also write the results there

A peer that is not installed is skipped. For DuckDB: npm install --prefix FOLDER @duckdb/node-api
`;

export interface Settings extends InputSettings {
  readonly help: boolean;
  readonly filter: RegExp;
  readonly groups: readonly string[] | undefined;
  readonly write: boolean;
  readonly runs: number;
  readonly tsawkFlags: readonly string[];
  readonly onlyPeers: readonly string[] | undefined;
  readonly furtherAwks: readonly string[];
  readonly json: string | undefined;
}

export function parseSettings(args: string[]): Settings {
  const text = { type: 'string' } as const;
  const texts = { type: 'string', multiple: true } as const;
  const options = {
    group: texts,
    write: { type: 'boolean' },
    size: text,
    runs: text,
    flags: texts,
    peers: text,
    awk: texts,
    log: text,
    data: text,
    json: text,
    help: { type: 'boolean' },
  } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (values.write && (positionals.length > 0 || values.flags || values.peers !== undefined))
    throw new Error('--write records whole groups, so it takes no FILTER, --flags or --peers');
  return {
    groups: values.group,
    write: values.write ?? false,
    help: values.help ?? false,
    filter: new RegExp(positionals.join('|')),
    megabytes: values.size === undefined ? undefined : positive('size', values.size),
    runs: Math.ceil(positive('runs', values.runs ?? '3')),
    tsawkFlags: (values.flags ?? []).flatMap((flags) => flags.split(' ')).filter(Boolean),
    onlyPeers: values.peers?.split(','),
    furtherAwks: values.awk ?? [],
    log: values.log,
    dataFolder: values.data ?? process.env.TSAWK_BENCH_DATA ?? join(tmpdir(), 'tsawk-bench-data'),
    json: values.json,
  };
}

function positive(option: string, text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value)))
    throw new Error(`--${option} needs a positive number, not "${text}"`);
  return value;
}
