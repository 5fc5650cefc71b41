import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { version } from '../package.json';
import { makeFolder, ROOT, testEnvironment, UNCOVERED } from './support/tsawk';

describe('the packed package', function () {
  this.timeout(120_000);
  const cwd = makeFolder({ 'package.json': '{}' });
  const env = { ...testEnvironment(), ...UNCOVERED };
  const run = (command: string, args: string[], input = '') =>
    execFileSync(command, args, { cwd, env, input, encoding: 'utf8', stdio: 'pipe' });
  const installed = (args: string[], input = '') =>
    run(join(cwd, 'node_modules/.bin/tsawk'), args, input);

  before(() => {
    run('npm', ['pack', '--ignore-scripts', ROOT]);
    run('npm', ['install', '--offline', '--no-audit', '--no-fund', `./tsawk-${version}.tgz`]);
  });

  it('prints its version and help', () => {
    expect(installed(['--version'])).to.include(`tsawk ${version}`);
    expect(installed(['--help'])).to.include('--field-separator');
  });

  it('runs a program with pipes', () => {
    expect(
      installed(
        ['--jit=always', '{ "echo " $2 | getline word; print word | "sort" }'],
        'x b\ny a\n',
      ),
    ).to.equal('a\nb\n');
  });

  it('finds its awk libraries', () => {
    expect(
      installed(['-i', 'join', 'BEGIN { print join(parts, 1, split("a b", parts), "-") }']),
    ).to.equal('a-b\n');
  });

  for (const [file, opening] of [
    ['use.mjs', "import { compile, run } from 'tsawk';"],
    ['use.cjs', "const { compile, run } = require('tsawk');"],
  ]) {
    it(`offers the library to ${file}`, () => {
      writeFileSync(
        join(cwd, file),
        `${opening}
        const source = '@include "join"\\n{ print join(parts, 1, split($0, parts), "-") }';
        process.stdout.write(compile(source, { allow: { files: true } }).runSync({ input: 'a b' }).output);
        run('{ print twice($1) }', { input: '21', functions: { twice: (n) => n * 2 }, output: process.stdout });`,
      );
      expect(run(process.execPath, [file])).to.equal('a-b\n42\n');
    });
  }

  for (const [format, file] of [
    ['cjs', 'bundle.cjs'],
    ['esm', 'bundle.mjs'],
  ] as const) {
    it(`works far from its package, bundled as ${format}`, () => {
      const contents = `import { AwkRunError, compile, run } from 'tsawk';
        const source = '@include "join"\\n{ "echo " $1 | getline; for (i = 0; i < 9999; i++); print join(parts, 1, split($0 " " strftime("%Y", 0, 1), parts), "-") }';
        const options = { allow: { commands: true } };
        process.stdout.write(compile(source, options).runSync({ input: 'a' }).output);
        run(source, { ...options, input: Buffer.from([0x62]), format: { from: 'csv', encoding: 'cp850' }, output: process.stdout })
          .then(() => run('BEGIN { print 1 / x }'))
          .catch((error) => console.log(error instanceof AwkRunError, error.constructor.name));`;
      const outfile = join(makeFolder(), file);
      const options = { bundle: true, platform: 'node', minify: true, keepNames: true } as const;
      const { warnings } = buildSync({
        ...options,
        stdin: { contents, resolveDir: cwd },
        format,
        outfile,
      });
      expect(warnings).to.eql([]);
      expect(run(process.execPath, [outfile])).to.equal('a-1970\nb-1970\ntrue AwkRunError\n');
    });
  }

  it('offers the whole library to a program that takes every descriptor', () => {
    const source =
      'BEGIN { do path = path "./"; while ((getline < (path "greedy.cjs")) > 0); print strftime("%Y", 0, 1), to_json(1) }';
    writeFileSync(
      join(cwd, 'greedy.cjs'),
      `const program = require('tsawk').compile(process.argv[2], { allow: { files: true } });
      require('fs').writeSync(1, program.runSync().output);`,
    );
    const limited = ['-c', 'ulimit -n 40; exec "$@"', 'sh', process.execPath, 'greedy.cjs', source];
    expect(run('sh', limited)).to.equal('1970 1\n');
  });

  it('carries the pages that its README links to', () => {
    const folder = join(cwd, 'node_modules/tsawk');
    const links = readFileSync(join(folder, 'README.md'), 'utf8').match(
      /(?<=\]\()[\w/.-]+(?=[#)])/g,
    )!;
    expect(links).to.include('docs/reference.md');
    expect(links.filter((link) => !existsSync(join(folder, link)))).to.eql([]);
  });

  it('has types, which need no other package', () => {
    const source = `
      import { AwkRunError, compile, run, type Value } from 'tsawk';
      import type { Extension } from 'tsawk/dist/extension';
      export const extension: Extension = (awk) => awk.warn('loaded');
      export async function use(): Promise<Value> {
        const program = compile('1', { allow: { files: true }, functions: { upper: (text: string) => text.toUpperCase(), same: async (value) => String(value) } });
        const { variables } = await program.run({ variables: { list: [1, { a: 'b' }] }, read: ['sum'], signal: AbortSignal.timeout(1) });
        // @ts-expect-error It was not asked for.
        void variables.other;
        // @ts-expect-error There is no such format.
        await run('1', { format: { from: 'xml' } }).catch((error) => error instanceof AwkRunError && error.line);
        interface Limit { least: number; names?: string[] }
        interface Settings { limit: Limit; limits: Limit[]; byName: Map<string, Limit> }
        const settings: Settings = { limit: { least: 1 }, limits: [], byName: new Map() };
        program.runSync({ variables: settings });
        await run('1', { variables: { settings }, read: ['n'] }).then((result) => result.variables.n);
        // @ts-expect-error awk cannot take a date.
        await program.run({ variables: { when: new Date() } });
        return variables.sum;
      }`;
    const withNode = `
      import { createReadStream, createWriteStream } from 'node:fs';
      import { run } from 'tsawk';
      void run('1', { input: createReadStream('a'), output: createWriteStream('b'), errorOutput: process.stderr, environment: process.env });`;
    const page = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
    const examples = page
      .match(/(?<=^```js\n)[^]*?(?=^```)/gm)!
      .map((text, index) => [`example${index}.mts`, text]);
    for (const [file, text] of Object.entries({
      ...Object.fromEntries(examples),
      'use.mts': source,
      'use.cts': source,
      'node.mts': withNode,
    }))
      writeFileSync(join(cwd, file), text);
    const check = (...args: string[]) =>
      run(process.execPath, [
        require.resolve('typescript/bin/tsc'),
        '--noEmit',
        '--strict',
        '--module',
        'nodenext',
        ...args,
      ]);
    expect(check('use.mts', 'use.cts')).to.equal('');
    expect(
      check(
        '--skipLibCheck',
        '--typeRoots',
        join(ROOT, 'node_modules/@types'),
        '--types',
        'node',
        '--target',
        'es2022',
        'node.mts',
        ...examples.map(([file]) => file),
      ),
    ).to.equal('');
  });

  it('installs its man page, and brings its completions', () => {
    run('npm', [
      'install',
      '--global',
      '--prefix',
      join(cwd, 'global'),
      '--offline',
      '--no-audit',
      '--no-fund',
      `./tsawk-${version}.tgz`,
    ]);
    expect(readFileSync(join(cwd, 'global/share/man/man1/tsawk.1'), 'utf8')).to.include(
      '.TH TSAWK 1',
    );
    expect(readdirSync(join(cwd, 'node_modules/tsawk/dist/completions'))).to.have.members([
      '_tsawk',
      'tsawk.bash',
      'tsawk.fish',
    ]);
  });

  it('holds only what runs, and depends on nothing', () => {
    expect(readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'))).to.eql([
      'tsawk',
    ]);
    expect(readdirSync(join(cwd, 'node_modules/tsawk')))
      .to.include('LICENSE')
      .and.not.include('tests');
  });

  it('has a lock file that names no registry', () => {
    expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.to.include('"resolved"');
  });
});
