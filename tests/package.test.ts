import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { version } from '../package.json';
import { makeFolder, ROOT, testEnvironment } from './support/tsawk';

describe('the packed package', () => {
  const cwd = makeFolder({ 'package.json': '{}' });
  const env = { ...testEnvironment(), NODE_V8_COVERAGE: '' };
  const run = (command: string, args: string[], input = '') => execFileSync(command, args, { cwd, env, input, encoding: 'utf8', stdio: 'pipe' });
  const installed = (args: string[], input = '') => run(join(cwd, 'node_modules/.bin/tsawk'), args, input);

  before(function () {
    this.timeout(120_000);
    run('npm', ['pack', '--ignore-scripts', ROOT]);
    run('npm', ['install', '--offline', '--no-audit', '--no-fund', `./tsawk-${version}.tgz`]);
  });

  it('prints its version and help', () => {
    expect(installed(['--version'])).to.include(`tsawk ${version}`);
    expect(installed(['--help'])).to.include('--field-separator');
  });

  it('runs a program with pipes', () => {
    expect(installed(['--jit=always', '{ "echo " $2 | getline word; print word | "sort" }'], 'x b\ny a\n')).to.equal('a\nb\n');
  });

  it('finds its awk libraries', () => {
    expect(installed(['-i', 'join', 'BEGIN { print join(parts, 1, split("a b", parts), "-") }'])).to.equal('a-b\n');
  });

  it('installs its man page, and brings its completions', () => {
    run('npm', ['install', '--global', '--prefix', join(cwd, 'global'), '--offline', '--no-audit', '--no-fund', `./tsawk-${version}.tgz`]);
    expect(readFileSync(join(cwd, 'global/share/man/man1/tsawk.1'), 'utf8')).to.include('.TH TSAWK 1');
    expect(readdirSync(join(cwd, 'node_modules/tsawk/dist/completions'))).to.have.members(['_tsawk', 'tsawk.bash', 'tsawk.fish']);
  });

  it('holds only what runs, and depends on nothing', () => {
    expect(readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'))).to.eql(['tsawk']);
    expect(readdirSync(join(cwd, 'node_modules/tsawk'))).to.include('LICENSE').and.not.include('tests');
  });

  it('has a lock file that names no registry', () => {
    expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.to.include('"resolved"');
  });
});
