import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { compileToBytecode } from '../../../compiler/compile';
import { findExtension } from '../../../library/find-extension';
import { Execution } from '../../../vm/execution';
import { runShell } from '../../support/shell';
import { makeFolder, ROOT, TIERS, tsawk } from '../../support/tsawk';

const compiled = (text: string, options = {}) =>
  compileToBytecode([{ name: 'test', text }], { dialect: 'gawk', utf8: true, ...options });

describe('loading extensions', () => {
  const features = process.features as { require_module?: boolean; typescript?: unknown };
  const cwd = makeFolder({
    'module.mjs': 'export default (awk) => awk.defineFunction("f", [], () => "ran");',
    'typed.ts': 'module.exports = (awk: any) => awk.defineFunction("f", [], (): string => "ran");',
  });
  const outputWith = (file: string, nodeFlags: string[] = []) => {
    const { stdout, stderr } = tsawk(['-l', file, 'BEGIN { print f() }'], { cwd, nodeFlags });
    return stdout + stderr;
  };

  it('takes an ES module where Node can, and else says why not', () => {
    if (features.require_module) expect(outputWith('./module.mjs')).to.equal('ran\n');
    expect(
      outputWith(
        './module.mjs',
        features.require_module ? ['--no-experimental-require-module'] : [],
      ),
    ).to.include('cannot load an ES module');
  });

  it('takes TypeScript where Node can, and else says why not', () => {
    expect(outputWith('./typed.ts')).to.include(
      features.typescript ? 'ran\n' : 'cannot run TypeScript',
    );
  });

  it('opens the program only to extensions that may use any variable', () => {
    const isOpen = (text: string) =>
      compiled(text, { findExtension: (name: string) => findExtension(name, cwd) }).facts.isOpen;
    const programs = [
      '@load "inplace"; @load "filefuncs"',
      '@load "rwarray"; { reada("f", a) }',
      '@load "rwarray"; { readall("f") }',
      '@load "module"',
    ];
    expect(programs.map(isOpen)).to.eql([false, false, true, true]);
  });

  it('runs the example of the manual', async () => {
    const manual = readFileSync(join(ROOT, 'docs/extensions.md'), 'utf8');
    const [source, session] = ['js', 'console'].map(
      (language) => manual.split(`\`\`\`${language}\n`)[1].split('```')[0],
    );
    const commands = [...session.matchAll(/^\$ (.*)/gm)].map(([, command]) =>
      command.replace(/^tsawk/, 'awk'),
    );
    for (const tier of TIERS) {
      const { stdout } = await runShell(
        `cat > ini.js <<'END'\n${source}END\n${commands.join('\n')}`,
        tier,
      );
      expect(stdout.toString()).to.equal(session.replace(/^\$ .*\n/gm, ''));
    }
  });
});

describe('extensions that are passed to a run', () => {
  const run = (open: boolean) => {
    const seen: unknown[] = [];
    const probe = (awk) =>
      awk.defineFunction(
        'probe',
        ['number'],
        (value) => void seen.push(value, awk.variables.get('n')),
      );
    const options = {
      name: 'test',
      operands: [],
      environment: {},
      describeWarning: String,
      sandbox: true,
      extensions: { probe },
    };
    new Execution(compiled('BEGIN { n = 2; probe(1) }', { open }), options).run();
    return seen;
  };

  it('work where loading by name is forbidden', () => {
    expect(run(true)).to.eql([1, 2]);
    expect(() => compiled('@load "ordchr"')).to.throw('extensions are not allowed here');
  });

  it('cannot use the variables of a program that is not open', () => {
    expect(() => run(false)).to.throw('extension probe: function probe: variables cannot be used');
  });
});
