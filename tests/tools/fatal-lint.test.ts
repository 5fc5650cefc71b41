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

  it('lets a variable that was never set be appended to', async () => {
    const { status, stdout, stderr } = await lint('{ all = all $0 } END { print all }');
    expect([status, `${stdout}`, stderr]).to.deep.equal([0, 'a\n', '']);
  });
});
