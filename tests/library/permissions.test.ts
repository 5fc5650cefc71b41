import { closeSync, fstatSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { makeFolder } from '../support/tsawk';
import { ALL, compile, failureOf, run } from './support';

describe("the library's permissions", () => {
  const contents = {
    secret: 'hidden\n',
    'lib.awk': 'function f() { return 7 }',
    'mod.js': 'module.exports = (awk) => awk.defineFunction("g", [], () => 8);',
    'a.xz': Buffer.from('\xfd7zXZ\0', 'latin1'),
  };
  const folder = makeFolder(contents);
  const [secret, made] = [join(folder, 'secret'), join(folder, 'made')];

  const routes = {
    commands: [
      `BEGIN { system("touch ${made}") }`,
      `BEGIN { f = "system"; @f("touch ${made}") }`,
      `BEGIN { print | "touch ${made}" }`,
      `BEGIN { "touch ${made}" | getline }`,
      `BEGIN { print |& "touch ${made}" }`,
      `BEGIN { "touch ${made}" |& getline }`,
      `BEGIN { ARGV[ARGC++] = "${folder}/a.xz" } 1`,
    ],
    files: [
      `BEGIN { print > "${made}" }`,
      `BEGIN { printf "" >> "${made}" }`,
      `BEGIN { getline < "${secret}" }`,
      'BEGIN { print > "/dev/fd/3" }',
      'BEGIN { print > "/dev/fd/0" }',
      'BEGIN { getline < "/dev/stdout" }',
      `BEGIN { ARGV[ARGC++] = "${secret}" } 1`,
      `BEGIN { ARGC = 1 + split("${secret}", ARGV, ",") } 1`,
      `function add(a) { a[ARGC++] = "${secret}" } BEGIN { add(ARGV); getline }`,
      `BEGIN { SYMTAB["ARGV"][ARGC++] = "${secret}" } 1`,
      `BEGIN { ENVIRON["TZ"] = "${secret}"; strftime() }`,
      '@load "time"\nBEGIN { ENVIRON["TZ"] = "../x"; strptime("1", "%d") }',
      `@include "${folder}/lib.awk"`,
      '@include "inplace"',
      ...[
        'inplace',
        'readfile',
        'readfile.so',
        'readdir',
        'filefuncs',
        'rwarray',
        `${folder}/mod.js`,
      ].map((name) => `@load "${name}"`),
    ],
    extensions: ['@load "ordchr"', '@include "inplace"', `@load "${folder}/mod.js"`],
  };

  for (const [permission, sources] of Object.entries(routes)) {
    for (const source of sources) {
      it(`needs ${permission} for ${source.replaceAll(folder, '.').replace('\n', ' ')}`, async () => {
        expect((await failureOf(run(source))).message).to.match(/without allow\./);
        expect(
          (await failureOf(run(source, { allow: { ...ALL, [permission]: false } }))).message,
        ).to.include(`without allow.${permission}`);
        expect(readdirSync(folder)).to.have.members(Object.keys(contents));
      });
    }
  }

  it('needs none for its own streams, named files, gzip and named zones', async () => {
    const files = [join(makeFolder({ 'a.gz': gzipSync('packed\n') }), 'a.gz')];
    const source =
      '{ getline line < "-"; ENVIRON["TZ"] = "JST-9"; print $0, line, strftime("%H", 0) > "/dev/stdout" }';
    expect((await run(source, { files, input: 'piped' })).output).to.equal('packed piped 09\n');
  });

  it('does what is allowed', async () => {
    const outputOf = async (source: string, allow: object) => (await run(source, { allow })).output;
    expect(
      await outputOf('BEGIN { system("echo a"); "echo b" | getline; print | "cat" }', {
        commands: true,
      }),
    ).to.equal('a\nb\n');
    expect(
      await outputOf(
        `@include "${folder}/lib"\n@include "join"\nBEGIN { ARGV[ARGC++] = "${secret}" } { print f(), $0 }`,
        { files: true },
      ),
    ).to.equal('7 hidden\n');
    expect(
      await outputOf('@load "ordchr"\nBEGIN { print chr(65) }', { extensions: true }),
    ).to.equal('A\n');
    expect(
      await outputOf(`@load "${folder}/mod.js"\nBEGIN { print g() }`, {
        extensions: true,
        files: true,
      }),
    ).to.equal('8\n');
    const file = join(makeFolder({ text: 'a\n' }), 'text');
    await run('@include "inplace"\n{ print $0 $0 }', {
      allow: { extensions: true, files: true },
      files: [file],
    });
    expect(readFileSync(file, 'utf8')).to.equal('aa\n');
  });

  it("leaves the process's descriptors alone", async () => {
    const fd = openSync(secret, 'r');
    expect(
      (await run(`BEGIN { print (getline < "/dev/fd/${fd}") }`, { allow: ALL })).output,
    ).to.equal('-1\n');
    expect(fstatSync(fd).isFile()).to.equal(true);
    closeSync(fd);
  });

  it('shows the program and its commands only the environment that it is given', async () => {
    const source = 'BEGIN { print length(ENVIRON); system("echo $HOME.$WORD") }';
    expect((await run(source, { allow: ALL })).output).to.equal('0\n.\n');
    expect(
      (await run(source, { allow: ALL, environment: { WORD: 'é', HOME: undefined } })).output,
    ).to.equal('1\n.é\n');
    expect(
      (await run('BEGIN { print ENVIRON["PATH"] }', { environment: process.env })).output,
    ).to.equal(`${process.env.PATH}\n`);
  });

  it('includes a bundled library without any, and then never a file of that name', () => {
    const source =
      '@include "join"\n@include "join.awk"\nBEGIN { print join(parts, 1, split("a b", parts), "-") }';
    const home = process.cwd();
    process.chdir(makeFolder({ 'join.awk': 'function join(a, b, c, d) { return "own" }' }));
    try {
      expect(compile(source).runSync().output).to.equal('a-b\n');
      expect(compile(source, { allow: { files: true } }).runSync().output).to.equal('own\n');
    } finally {
      process.chdir(home);
    }
  });
});
