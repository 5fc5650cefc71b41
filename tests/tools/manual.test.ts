import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { EXAMPLES } from '../../cli/help';
import { OPTIONS } from '../../cli/options';
import { man } from '../../package.json';
import { instructionReference } from '../../scripts/manual/instructions';
import { functionSections, referencePage, variableSection } from '../../scripts/manual/reference';
import { runShell } from '../support/shell';
import { makeFolder, ROOT, testEnvironment } from '../support/tsawk';

const COMPLETIONS = join(ROOT, 'dist/completions');
const cwd = makeFolder({ 'report.awk': '' });
const offered = Object.values(OPTIONS)
  .filter(({ group }) => group !== 'inert' && group !== 'refused')
  .map(({ long }) => `--${long}`);

const referenceEntries = [...functionSections(), variableSection()].flatMap(
  ({ entries }) => entries,
);

function run(command: string, ...args: string[]) {
  return spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    timeout: 20_000,
    env: { ...testEnvironment(), HOME: makeFolder(), MANWIDTH: '80', TERM: 'xterm' },
  });
}

const having = (command: string) =>
  run(command, '--version').status === 0 ? describe : describe.skip;

describe('the instruction reference', () => {
  it('is current', () => {
    expect(readFileSync(join(ROOT, 'docs/instructions.md'), 'utf8'), 'run `npm run docs`').to.equal(
      instructionReference(),
    );
  });
});

describe('the reference of functions and variables', () => {
  // tests/docs.test.ts runs the examples of that page.
  it('is current', () => {
    expect(readFileSync(join(ROOT, 'docs/reference.md'), 'utf8'), 'run `npm run docs`').to.equal(
      referencePage(),
    );
  });

  it('uses each name in its example', () => {
    for (const { name, example } of referenceEntries) expect(example).to.include(name);
  });
});

describe('the examples of the help', () => {
  it('all run', async () => {
    const files = `
      echo '::1 - - [01/Jan/2024:00:00:00 +0000] "GET /gone HTTP/1.1" 503 9' > access.log
      printf '%090d\\n' 0 > wide.c
      printf 'item,price\\n"a, b",2\\nc,40\\n' > sales.csv
      echo '{"level":"error","msg":"disk full"}' > app.jsonl
      echo 'END { print NR, "request" }' > report.awk
      tsawk() { printf 'run\\nquit\\n' | awk "$@"; }`;
    const { stdout, stderr } = await runShell(
      [files, ...EXAMPLES.map(({ command }) => command)].join('\n'),
    );
    expect(stderr).to.equal('');
    expect(stdout.toString().split('\n')).to.include.members([
      'root',
      '/gone',
      '::1 1',
      'wide.c:1',
      '42',
      'disk full',
      '1 request',
    ]);
  });
});

having('groff')('the man page', () => {
  it('is formatted without a warning, and has every option and example', () => {
    const { stdout, stderr } = run('groff', '-man', '-ww', '-Tutf8', '-P-cbou', join(ROOT, man[0]));
    expect(stderr).to.equal('');
    for (const { long } of Object.values(OPTIONS)) expect(stdout).to.include(`--${long}`);
    for (const { command } of EXAMPLES) expect(stdout).to.include(command);
    for (const { signature, example } of referenceEntries)
      expect(stdout).to.include(signature).and.include(example.split('\n')[0]);
    expect(stdout).to.include('-L[MODE], --lint[=MODE]').and.include('backtrace, bt, where');
  });
});

having('bash')('the completion for bash', () => {
  const script =
    'source "$0"; COMP_WORDS=(tsawk "$@"); COMP_CWORD=$#; _tsawk; echo "${COMPREPLY[*]}"';
  const complete = (...words: string[]) =>
    run('bash', '-c', script, join(COMPLETIONS, 'tsawk.bash'), ...words).stdout.trim();

  it('completes options', () => {
    expect(complete('--').split(' ')).to.have.members(offered);
  });

  it('completes values', () => {
    expect(complete('--dump-bytecode', '=')).to.equal('text json');
    expect(complete('--lint', '=', 'fa')).to.equal('fatal');
    expect(complete('--from', 'js')).to.equal('json jsonl');
    expect(complete('--thousands', '')).to.equal(", . ' _ space");
    expect(complete('-i', 'geto')).to.equal('getopt');
  });

  it('leaves files to the shell', () => {
    expect([complete('-f', ''), complete('--lint', 'fa')]).to.eql(['', '']);
  });
});

having('fish')('the completion for fish', () => {
  const complete = (line: string) =>
    run(
      'fish',
      '--no-config',
      '-c',
      'source $argv[1]; complete -C $argv[2]',
      join(COMPLETIONS, 'tsawk.fish'),
      `tsawk ${line}`,
    )
      .stdout.trim()
      .split('\n')
      .map((entry) => entry.split('\t')[0]);

  it('completes options, values and files', () => {
    expect(complete('--')).to.include.members(offered);
    expect(complete('--thousands sp')).to.eql(['space']);
    expect(complete('--dump-bytecode=j')).to.eql(['--dump-bytecode=json']);
    expect(complete('--from js')).to.eql(['json', 'jsonl']);
    expect(complete('-f rep')).to.eql(['report.awk']);
  });
});

having('zsh')('the completion for zsh', () => {
  // zsh completes only in its line editor, so this types into one.
  // The stand-in for tsawk prints the completed line.
  const script = `
    zmodload zsh/zpty
    zpty shell zsh -f
    zpty -w shell "fpath=(\${(q)1} \\$fpath); autoload compinit; compinit -u -D; tsawk() { print -r -- got:\\$*:\\$((6*7)) }"
    shift
    for line; do
      zpty -w shell "tsawk $line"$'\\t'
      zpty -r shell reply '*got:*:42*'
      print -r -- \${\${reply##*got:}%:42*}
    done
    zpty -d shell`;

  it('completes options, values and files', () => {
    const { stdout } = run(
      'zsh',
      '-fc',
      script,
      'zsh',
      COMPLETIONS,
      '--sand',
      '--dump-bytecode=j',
      '--from js',
      '-f rep',
      '-Lfa',
      '--thousands=sp',
      '-v a=1 1 rep',
    );
    expect(stdout.trim().split('\n')).to.eql([
      '--sandbox',
      '--dump-bytecode=json',
      '--from json',
      '-f report.awk',
      '-Lfatal',
      '--thousands=space',
      '-v a=1 1 report.awk',
    ]);
  });
});
