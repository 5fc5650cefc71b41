// A .cases file holds any number of cases:
//   === name
//   # optional comment
//   --- run
//   bash lines, in an empty folder; tsawk is called `awk`
//   --- stdout
//   the exact output (empty lines at the end only separate cases)
//   --- status N      optional, 0 by default
//   --- stderr TEXT   optional, standard error must contain TEXT, and without this line be empty

export interface Case {
  name: string;
  script: string;
  stdout: string;
  stderr: string;
  status: number;
}

export function parseCases(text: string): Case[] {
  return text.split(/^=== /m).slice(1).map(parseCase);
}

function parseCase(block: string): Case {
  const [head, ...sections] = block.split(/^--- /m);
  const parsed: Case = {
    name: head.split('\n')[0].trim(),
    script: '',
    stdout: '',
    stderr: '',
    status: 0,
  };
  for (const section of sections) {
    const [, key, value, rest] = /^(\S*) ?(.*)\n?([^]*)$/.exec(section)!;
    const body = rest.replace(/(^|\n)\n+$/, '$1');
    if (key === 'run') parsed.script = body;
    else if (key === 'stdout') parsed.stdout = body;
    else if (key === 'stderr') parsed.stderr = value;
    else if (key === 'status') parsed.status = Number(value);
    else throw new Error(`case ${parsed.name}: unknown section "${key}"`);
  }
  if (parsed.script === '') throw new Error(`case ${parsed.name}: nothing to run`);
  return parsed;
}
