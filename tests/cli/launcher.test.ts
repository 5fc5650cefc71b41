import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { CodeCache } from '../../cli/code-cache';
import { asCacheable } from '../../scripts/build-bundles';
import { makeFolder, ROOT, TSAWK, tsawk, UNCOVERED } from '../support/tsawk';

const MINIFIED = join(dirname(TSAWK), 'min');
const bundleOf = (body: string) =>
  asCacheable(new Map([['core', `module.exports.main = () => { ${body} };`]])).get('core')!;
const run = (folder: string) =>
  tsawk([], {
    launcher: join(folder, 'tsawk.js'),
    env: { ...UNCOVERED, XDG_CACHE_HOME: '/dev/null' },
  }).stdout;
const compileCore = (folder: string) => new CodeCache(join(folder, 'min')).compile('core');

function install(body: string) {
  const folder = makeFolder({ 'tsawk.js': readFileSync(TSAWK), 'min/core.js': bundleOf(body) });
  new CodeCache(join(folder, 'min')).save(join(folder, 'min'));
  return folder;
}

describe('the launcher', () => {
  it('has a cache that V8 accepts', () => {
    expect(compileCore(dirname(TSAWK)).cachedDataRejected).to.equal(false);
  });

  it('ignores the cache of other code of the same length', () => {
    const folder = install('console.log("old")');
    writeFileSync(join(folder, 'min/core.js'), bundleOf('console.log("new")'));
    expect(compileCore(folder).cachedDataRejected).to.equal(undefined);
    expect(run(folder)).to.equal('new\n');
  });

  it('ignores the cache of another Node', () => {
    const folder = install('');
    const cache = readFileSync(join(folder, 'min/core.cache'));
    writeFileSync(join(folder, 'min/core.cache'), cache.fill('0', 1, 2));
    expect(compileCore(folder).cachedDataRejected).to.equal(undefined);
  });

  it('runs with a cache that is cut off or missing', () => {
    const folder = install('console.log("ran")');
    writeFileSync(
      join(folder, 'min/core.cache'),
      readFileSync(join(folder, 'min/core.cache')).subarray(0, -20),
    );
    expect(run(folder)).to.equal('ran\n');
    expect(
      run(
        makeFolder({
          'tsawk.js': readFileSync(TSAWK),
          'min/core.js': bundleOf('console.log("ran")'),
        }),
      ),
    ).to.equal('ran\n');
  });

  it('starts the bundle again as a worker', () => {
    const body =
      'const threads = require("node:worker_threads"); if (threads.isMainThread) new threads.Worker(__filename); else console.log("worker")';
    expect(run(install(body))).to.equal('worker\n');
  });

  for (const flag of ['--jitless', '--disallow-code-generation-from-strings']) {
    it(`runs under ${flag}`, () => {
      expect(
        tsawk(['--jit=always', '{ print $2 * 2 }'], { input: 'a 21\n', nodeFlags: [flag] }),
      ).to.include({ stdout: '42\n', status: 0 });
    });
  }

  it("loads the JIT from its cache in a run that changes V8's flags", () => {
    const spy = `const vm = require('vm');
      vm.Script = class extends vm.Script {
        constructor(source, options) {
          super(source, options);
          require('fs').writeSync(2, \`\${options.filename} \${this.cachedDataRejected}\\n\`);
        }
      };`;
    const { stderr } = tsawk(['--jobs=1', '{ n += $1 }', 'input'], {
      cwd: makeFolder({ 'spy.js': spy, input: '1\n'.repeat(5000) }),
      env: { ...UNCOVERED, TSAWK_BLOCK_BYTES: '10' },
      nodeFlags: ['--require', './spy.js'],
    });
    expect(stderr)
      .to.match(/jit\S* false/)
      .and.not.include('true');
  });

  it('keeps meow from the title, the standard output and the slow modules of Node', () => {
    const spy = `const { title } = process;
      Object.defineProperty(process, 'stdout', { get() { throw new Error('stdout was touched'); } });
      process.on('exit', () => require('fs').writeSync(1, \`\${process.title === title} \${process.moduleLoadList.includes('NativeModule child_process')}\`));`;
    const options = { cwd: makeFolder({ 'spy.js': spy }), nodeFlags: ['--require', './spy.js'] };
    expect(tsawk(['--no-jit', 'BEGIN {}'], options)).to.eql({
      stdout: 'true false',
      stderr: '',
      status: 0,
    });
  });

  it('loads meow only for options beyond those of POSIX, and regexes and printf on demand', () => {
    const spy = `const fs = require("fs"), { openSync } = fs;
      fs.openSync = (path, ...rest) => (fs.writeSync(2, __filename + " " + path + "\\n"), openSync(path, ...rest));`;
    const cwd = makeFolder({ 'spy.js': spy, 'p.awk': '1' });
    const loaded = (...args: string[]) =>
      tsawk([...args, '-f', 'p.awk'], {
        cwd,
        env: UNCOVERED,
        nodeFlags: ['--require', './spy.js'],
      }).stderr;
    expect(loaded('-F:', '-v', 'x=1'))
      .to.include('spy.js')
      .and.not.include('meow.js');
    expect(loaded('--from=csv')).to.include('meow.js');
    expect(loaded('--lint=fatal')).to.include('meow.js');
    expect(loaded()).to.not.match(/regex|printf|archives/);
    const bundles = loaded('-e', '/a+b/; END { printf "" }').match(/runtime\.\S+\.js/g);
    expect(bundles).to.eql(['runtime.regex.regex.js', 'runtime.printf.printf.js']);
  });
});

describe('the built files', () => {
  it('hold no path of the machine that built them', () => {
    const names = readdirSync(dirname(TSAWK), { recursive: true, encoding: 'utf8' });
    const packed = names.filter((name) => /\.(js|cache)$/.test(name));
    expect(packed).to.include(join('min', 'core.cache'));
    expect(packed.filter((name) => readFileSync(join(dirname(TSAWK), name)).includes(ROOT))).to.eql(
      [],
    );
  });

  it('wrap no module of the command, since V8 could not fold its constants', () => {
    const bundles = readdirSync(dirname(TSAWK)).filter((name) =>
      /^(core|vm|runtime).*\.js$/.test(name),
    );
    expect(bundles).to.include('core.js');
    const isWrapped = (name: string) => readFileSync(join(dirname(TSAWK), name)).includes('__esm');
    expect(bundles.filter(isWrapped)).to.eql([]);
  });
});

describe("the user's code cache", () => {
  // A package whose own caches do not fit is as good as one without them.
  const installed = makeFolder({ 'tsawk.js': readFileSync(TSAWK) });
  cpSync(MINIFIED, join(installed, 'min'), {
    recursive: true,
    filter: (path) => !path.endsWith('.cache'),
  });

  function start(home: string) {
    const env = { ...UNCOVERED, XDG_CACHE_HOME: home };
    const options = { launcher: join(installed, 'tsawk.js'), input: 'a 21\n', env };
    expect(tsawk(['--jit=always', '{ print $2 * 2 }'], options)).to.eql({
      stdout: '42\n',
      stderr: '',
      status: 0,
    });
  }

  function isAccepted(home: string) {
    const { XDG_CACHE_HOME } = process.env;
    process.env.XDG_CACHE_HOME = home;
    try {
      return compileCore(installed).cachedDataRejected === false;
    } finally {
      if (XDG_CACHE_HOME === undefined) delete process.env.XDG_CACHE_HOME;
      else process.env.XDG_CACHE_HOME = XDG_CACHE_HOME;
    }
  }

  function filled() {
    const home = makeFolder();
    start(home);
    const folder = join(home, 'tsawk', readdirSync(join(home, 'tsawk'))[0]);
    return { home, folder, core: join(folder, 'core.cache') };
  }

  it('is written by the first run, and left alone by the second', () => {
    const { home, folder, core } = filled();
    const { ino } = statSync(core);
    start(home);
    expect(statSync(core).ino).to.equal(ino);
    expect(isAccepted(home)).to.equal(true);
    expect(readdirSync(folder).filter((name) => !name.endsWith('.cache'))).to.eql([]);
  });

  it('is written again if it is damaged, or if others may change it', () => {
    const { home, core } = filled();
    const whole = readFileSync(core);
    for (const spoil of [
      () => writeFileSync(core, Buffer.from(whole).fill(0xff, 5000, 9000)),
      () => writeFileSync(core, whole.subarray(0, -20)),
      () => chmodSync(core, 0o666),
    ]) {
      spoil();
      expect(isAccepted(home)).to.equal(false);
      start(home);
      expect(isAccepted(home)).to.equal(true);
    }
  });

  it('waits for a lock until that is stale, and then removes old caches', () => {
    const { home, folder, core } = filled();
    const [lock, old] = [join(folder, 'lock'), join(folder, '../v1.0.0-old')];
    rmSync(core);
    writeFileSync(lock, '');
    mkdirSync(old);
    start(home);
    expect(existsSync(core)).to.equal(false);
    for (const path of [lock, old]) utimesSync(path, 0, 0);
    start(home);
    expect([core, lock, old].map(existsSync)).to.eql([true, false, false]);
  });

  it('is done without where it cannot be written', () => {
    const home = makeFolder({ tsawk: 'a file' });
    start(home);
    expect(readdirSync(home)).to.eql(['tsawk']);
  });
});
