import { expect } from 'chai';
import { compileText, runProgram, sourceOf } from '../fuzz/in-process';
import { tsawk } from '../support/tsawk';

describe('the JIT', () => {
  const program =
    'function twice(n) { return 2 * n } { for (i = 0; i < 1000; i++) sum += twice($2); seen[$1]++ } END { print sum, length(seen) }';

  for (const flag of ['--disallow-code-generation-from-strings', '--jitless']) {
    it(`leaves the program to the dispatch loop under node ${flag}`, () => {
      for (const tier of ['always', undefined] as const) {
        expect(tsawk([program], { input: 'a 1\nb 2\n', tier, nodeFlags: [flag] })).to.include({
          stdout: '6000 2\n',
          status: 0,
        });
      }
    });
  }

  it('takes over after as many rounds as it is told', () => {
    const compiled = compileText('BEGIN { for (i = 0; i < 5; i++) sum += i; print sum }');
    const translations = [2, 10].map((hotAfter) => {
      let count = 0;
      expect(
        runProgram(compiled, sourceOf(Buffer.alloc(0)), { hotAfter, beforeJit: () => count++ })
          .stdout,
      ).to.equal('10\n');
      return count;
    });
    expect(translations).to.eql([1, 0]);
  });

  it('puts no text of the program into its code', () => {
    const hostile = String.raw`function MARKf(MARKp) { return MARKp "\"); MARK(\n*/ MARK\rMARK" }
      /MARK'/ { MARKa["${'$'}{MARK}"]++; MARKn++; printf "MARK\n%s", MARKf($1) > "MARK"; MARKc = "MARKf"; @MARKc(@/MARK/) }`;
    const { stdout, status } = tsawk(['--dump-jit', hostile]);
    const code = stdout
      .split(/[\n\r]/)
      .filter((line) => !line.startsWith('//'))
      .join('\n');
    expect(status).to.equal(0);
    expect(stdout).to.include('MARK');
    expect(code).to.include('function').and.not.include('MARK');
  });
});
