import { expect } from 'chai';
import { runShell } from '../support/shell';

/** Each program, and what it is warned of. gawk 5.2.1 runs them all under `--lint=fatal`. */
const WARNED = [
  ['BEGIN { unread = 1 }', 'never used'],
  ['function f(spare) { } BEGIN { f(1) }', 'never used'],
  ['function f() { i = 1; return i } BEGIN { f() }', 'is global'],
  ['BEGIN { exit; print 1 }', 'unreachable'],
  ['BEGIN { if ((x = 1)) print x }', 'as a condition'],
  ['BEGIN { for (; (x = 0);) print x }', 'as a condition'],
  ['BEGIN { if (a[1] = 1) print a[1] }', 'as a condition'],
  ['BEGIN { print !(x = 1), x }', 'as a condition'],
  ['x = 1 { print x }', 'as a condition'],
  ['BEGIN { x = 1; x ? 1 : 2 }', 'no effect'],
  ['BEGIN { x = 1; (x) }', 'no effect'],
  ['BEGIN { if (0) 1 }', 'no effect'],
  ['BEGIN { printf "%d", "ten" }', 'takes a number'],
  ['BEGIN { if (0) printf "%d %d", 1 }', 'takes 2 arguments'],
  ['BEGIN { if (0) printf "100%" }', 'no conversion'],
  ['BEGIN { if (0) printf "%d", 1, 2 }', 'but gets 2'],
  ['BEGIN { print 1 | "cat" }', 'never closed'],
];

/** These stop gawk too. */
const STOPPED = [
  ['BEGIN { if (x = 1) print x }', 'as a condition'],
  ['BEGIN { if ((x = 1)) print x; while (x = 0) print x }', 'as a condition'],
  ['BEGIN { do print 1; while (x = 0); print x }', 'as a condition'],
  ['BEGIN { for (; x = 0;) print x }', 'as a condition'],
  ['BEGIN { x = 1; x == 2 }', 'no effect'],
  ['function f() { } BEGIN { unread = 1 }', 'never called'],
  ['BEGIN { if (0) missing() }', 'not defined'],
  ['BEGIN { unread = 1; print unset }', 'uninitialized'],
  ['BEGIN { printf "%d", 1, 2 }', 'uses only 1 of 2 arguments'],
  ['{ print sprintf($0, 1) }', 'uses only 0 of 1 arguments'],
  ['{ printf $0 "%" }', '"%" is no conversion'],
  ['BEGIN { printf "%ld", 1 }', 'means nothing'],
  ['BEGIN { printf "%5%" }', 'means nothing'],
  ['BEGIN { printf "%a", 1 }', 'lack %a'],
];

const lint = (program: string) => runShell(`echo a | awk --lint=fatal '${program}'`, 'never');

describe('--lint=fatal', () => {
  for (const [programs, status] of [
    [WARNED, 0],
    [STOPPED, 2],
  ] as const) {
    it(status ? 'stops for what stops gawk' : 'only warns of what gawk runs', async () => {
      for (const [program, message] of programs) {
        const result = await lint(program);
        expect(result.status, program).to.equal(status);
        expect(result.stderr, program).to.include(message);
      }
    });
  }

  it('stops at a format in generated code, once LINT asks for that', async () => {
    const program =
      'BEGIN { for (i = 1; i < 5; i++) { if (i == 3) LINT = "fatal"; printf "%d", i, i } }';
    const { status, stdout, stderr } = await runShell(`awk '${program}'`, 'always');
    expect([status, `${stdout}`]).to.deep.equal([2, '12']);
    expect(stderr).to.include('uses only 1 of 2 arguments');
  });

  it('lets a variable that was never set be appended to', async () => {
    const { status, stdout, stderr } = await lint('{ all = all $0 } END { print all }');
    expect([status, `${stdout}`, stderr]).to.deep.equal([0, 'a\n', '']);
  });
});
