import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { readEnvironment } from '../../cli/process-input';
import { runShell } from '../support/shell';

describe('arguments and environment', () => {
  it('keep bytes that are not UTF-8', async function () {
    if (!existsSync('/proc/self/cmdline')) this.skip();
    const program = 'BEGIN { print v, ARGV[1], ARGV[2], ARGV[3], ENVIRON["E"] }';
    const { stdout } = await runShell(
      `E=$'\\xfd=' awk --jit=always -v v=$'\\xff' '${program}' $'a\\xfe' '' é`,
    );
    expect(stdout.toString('latin1')).to.equal('\xff a\xfe  \xc3\xa9 \xfd=\n');
  });

  it('give the environment no inherited names', () => {
    expect('toString' in readEnvironment()).to.equal(false);
    expect(Object.keys(readEnvironment())).to.include('PATH');
  });
});
