// Runs what programs commonly do, so that the bytecode which that needs goes into the code cache.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedDataVersionTag, setFlagsFromString } from 'node:v8';
import { parseArguments } from './arguments';
import { main } from './main';
import { readEnvironment } from './process-input';
import { runInvocation } from './run';

const ONE_LINERS = String.raw`
function share(part, whole) { return whole ? 100 * part / whole : 0 }

BEGIN { OFS = "\t" }
NR == 1
!seen[$1]++ { print $1, $NF }
/^[a-z]+ (1|2)/ && $2 >= limit || $1 == "alpha" { sum[$1] += $2; total += $2 }
$3 ~ /html/ { gsub(/[0-9]+/, "N"); sub(/a/, "b", $3); $2 = NF; print }
{
    count = split($3, parts, "/")
    for (i = 1; i <= count; i++) if (length(parts[i]) > 0) text = text toupper(substr(parts[i], 1, 1))
    if (match($0, /\.[a-z]+/) || index($0, "?")) next
}
END {
    for (key in sum) printf "%-8s %d %.2f\n", key, sum[key], share(sum[key], total)
    print NR, text, total / NR, int(total) % 7, ("beta" in sum)
}`;

const REPORT = String.raw`
function half(number) { return number / 2 }

/alpha/ && NF > 1 { count[$1]++; total += half(length($2)); if (length($0) > longest) longest = length($0) }
$1 != "" { for (i = 1; i <= NF; i++) last = substr($i, 1, 2) "."; print $1, last; printf "%d\n", NF }
END { for (key in count) print key, count[key], total, longest }`;

const BY_NAME = '{ total[@"name"] += @"size" } END { for (name in total) print name, total[name] }';

const INPUTS = {
  log: 'alpha 1 /a.html\nbeta 2.5 /b?q=1\nalpha 30 /c\n',
  csv: 'name,size\nalpha,1\n"be,ta",2.5\n',
  json: '{"name":"alpha","size":1}\n{"name":"beta","size":2.5}\n',
};

const RUNS: readonly (readonly [input: keyof typeof INPUTS, ...args: string[]])[] = [
  ['log', '-F', ' ', '-v', 'limit=2', ONE_LINERS],
  ['log', '--jit=always', '-v', 'limit=2', ONE_LINERS],
  ['log', '--jit=always', '--jobs=2', REPORT],
  ['log', '--explain', REPORT],
  ['csv', '--csv', '--header', BY_NAME],
  ['json', '--from=json', BY_NAME],
];

/** Calls `save` as the process ends. The inputs lie in `folder` for the while. */
export function warmUp(folder: string, save: () => void): void {
  const restoreFlags = withoutBaselineCompiler();
  const inputs = mkdtempSync(join(folder, 'inputs-'));
  try {
    for (const [name, text] of Object.entries(INPUTS)) writeFileSync(join(inputs, name), text);
    for (const [input, ...options] of RUNS) {
      const args = [...options, join(inputs, input)];
      runInvocation(parseArguments(args), args, readEnvironment());
    }
  } finally {
    rmSync(inputs, { recursive: true });
  }
  process.on('exit', () => {
    restoreFlags();
    save();
  });
  process.argv.push('{ print $1 }');
  main();
}

/**
 * A cache also records which functions V8 has compiled to machine code, and every later start would
 * compile those at their first call. V8 takes a cache only under the flags with which it was saved,
 * so the result restores them.
 */
function withoutBaselineCompiler(): () => void {
  const before = cachedDataVersionTag();
  setFlagsFromString('--no-sparkplug');
  const wasOn = cachedDataVersionTag() !== before;
  return () => {
    if (wasOn) setFlagsFromString('--sparkplug');
  };
}
