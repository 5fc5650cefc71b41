import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import {
  BUNDLE_CLOSING,
  BUNDLE_OPENING,
  compileBundle,
  serializeCache,
} from '../../cli/code-cache';
import { withDigest } from '../../scripts/bundle';
import { makeFolder, TSAWK, tsawk } from '../support/tsawk';

const bundleOf = (body: string) =>
  withDigest(`${BUNDLE_OPENING} module.exports.main = () => { ${body} }; ${BUNDLE_CLOSING}`);
const run = (folder: string) =>
  tsawk([], { launcher: join(folder, 'tsawk.js'), env: { NODE_V8_COVERAGE: '' } }).stdout;

function install(body: string) {
  const folder = makeFolder({ 'tsawk.js': readFileSync(TSAWK), 'core.js': bundleOf(body) });
  const compiled = compileBundle(folder, 'core');
  writeFileSync(join(folder, 'core.cache'), serializeCache(compiled));
  return folder;
}

describe('the launcher', () => {
  it('has a cache that V8 accepts', () => {
    expect(compileBundle(dirname(TSAWK), 'core').script.cachedDataRejected).to.equal(false);
  });

  it('ignores the cache of other code of the same length', () => {
    const folder = install('console.log("old")');
    writeFileSync(join(folder, 'core.js'), bundleOf('console.log("new")'));
    expect(compileBundle(folder, 'core').script.cachedDataRejected).to.equal(undefined);
    expect(run(folder)).to.equal('new\n');
  });

  it('ignores the cache of another Node', () => {
    const folder = install('');
    const cache = readFileSync(join(folder, 'core.cache'));
    writeFileSync(join(folder, 'core.cache'), cache.fill('0', 1, 2));
    expect(compileBundle(folder, 'core').script.cachedDataRejected).to.equal(undefined);
  });

  it('runs with a cache that is cut off or missing', () => {
    const folder = install('console.log("ran")');
    writeFileSync(
      join(folder, 'core.cache'),
      readFileSync(join(folder, 'core.cache')).subarray(0, -20),
    );
    expect(run(folder)).to.equal('ran\n');
    expect(
      run(
        makeFolder({ 'tsawk.js': readFileSync(TSAWK), 'core.js': bundleOf('console.log("ran")') }),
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

  it('loads meow only for a value that everyday runs do not have', () => {
    const spy = 'process.on("exit", () => console.error(Object.keys(require.cache).join()))';
    const cwd = makeFolder({ 'spy.js': spy, 'p.awk': '1' });
    const loaded = (...args: string[]) =>
      tsawk([...args, '-f', 'p.awk'], { cwd, nodeFlags: ['--require', './spy.js'] }).stderr;
    expect(loaded('-F:', '-v', 'x=1', '--jit=always', '--from=csv'))
      .to.include('spy.js')
      .and.not.include('meow.js');
    expect(loaded('--lint=fatal')).to.include('meow.js');
  });
});
