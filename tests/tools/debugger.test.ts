import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { inTerminal, withTerminal } from '../support/terminal';
import { makeFolder, tsawk } from '../support/tsawk';

const SUM = `function add(a, b,    sum) {
  sum = a + b
  return sum
}
BEGIN { x = 42; table["k"] = 1; table[1, 2][3] = "s" }

{
  total = add(total, $1)
  print total
}
END { print "done" }
`;

const cwd = makeFolder({
  'sum.awk': SUM,
  in: '1 a\n2 b\n3 c\n',
  'lib/twice.awk': 'function twice(n) {\n  return 2 * n\n}\n',
  commands: '# a comment\n\nbreak 9 if NR == 2\nrun\nprint $0\nsource commands\n',
});

/** Commands are separated by semicolons. */
function debug(commands: string, args = ['-f', 'sum.awk', 'in']) {
  const { stdout, stderr, status } = tsawk(['-D', ...args], {
    cwd,
    input: `${commands.replaceAll('; ', '\n')}\nquit\n`,
  });
  return {
    lines: stdout.split('\n').slice(0, -1),
    errors: stderr.split('\n').slice(0, -1),
    status,
  };
}

const answers = (commands: string, args?: string[]) =>
  debug(commands, args).lines.filter((line) => /^\S+ = /.test(line));
const linesVisited = (commands: string, args?: string[]) =>
  debug(commands, args)
    .lines.flatMap((line) => /^(\d+) {3}/.exec(line)?.[1] ?? [])
    .map(Number);

describe('the debugger', () => {
  it('stops in a function, shows its callers, and finishes it', () => {
    expect(debug('b add; r; bt; info args; info locals; up; p x; down; finish').lines).to.eql([
      "Breakpoint 1 set at file `sum.awk', line 2",
      'Starting program:',
      'Stopping in Rule ...',
      "Breakpoint 1, add(a, b, sum) at `sum.awk':2",
      '2         sum = a + b',
      "#0\t add(a, b, sum) at `sum.awk':2",
      "#1\tin main() at `sum.awk':8",
      'a = untyped variable',
      'b = 1',
      'sum = untyped variable',
      "#1\tin main() at `sum.awk':8",
      '8         total = add(total, $1)',
      'x = 42',
      "#0\t add(a, b, sum) at `sum.awk':2",
      '2         sum = a + b',
      "Run until return from #0\t add(a, b, sum) at `sum.awk':2",
      'Returned value = 1',
      "main() at `sum.awk':8",
      '8         total = add(total, $1)',
    ]);
  });

  it('steps into calls, over them and through loops', () => {
    expect(linesVisited('b 5; r; s; s; s; s; n; n; n 2; until')).to.eql([
      5, 8, 2, 3, 9, 8, 9, 9, 11,
    ]);
    const loops = 'BEGIN {\nwhile (i < 2)\ni++\nsplit("a b", parts)\nfor (k in parts)\nn++\n}';
    expect(linesVisited(`b 1; r${'; n'.repeat(10)}`, [loops])).to.eql([
      2, 3, 2, 3, 2, 4, 5, 6, 5, 6, 5,
    ]);
    expect(answers('tbreak 1; r; n; p NR; n; p NR', ['{ n++; m++ }', 'in'])).to.eql([
      'NR = 2',
      'NR = 3',
    ]);
  });

  it('steps by instruction, and traces', () => {
    const [first, second] = debug('b 5; r; si; stepi').lines.filter((line) => / \d{4} /.test(line));
    expect(first).to.match(/ 42 +0 \[\]$/);
    expect(second).to.match(/ 1 \[42\]$/);
    expect(debug('b 5; r; trace on; n').lines).to.include(second);
  });

  it('takes conditions in either form, on globals and locals', () => {
    expect(answers('b 9 "$2 == \\"b\\""; b add if b > 2.5; r; p NR; c; p NR')).to.eql([
      'NR = 2',
      'NR = 3',
    ]);
    expect(answers('b 9; condition 1 total > 5; r; p total')).to.eql(['total = 6']);
  });

  it('ignores, disables and deletes breakpoints', () => {
    expect(answers('b 9; ignore 1 1; r; p NR')).to.eql(['NR = 2']);
    expect(answers('b 9; r; c 1; p NR')).to.eql(['NR = 3']);
    expect(
      linesVisited(
        'b 2; b 3; b 8; b 9; b 11; delete 1-2; disable 3; enable once 4; r; c; clear; c',
      ),
    ).to.eql([9, 11]);
  });

  it('finds a line in another file', () => {
    expect(answers('b twice.awk:2; r; p n', ['-i', 'lib/twice.awk', 'BEGIN { twice(21) }'])).to.eql(
      ['n = 21'],
    );
  });

  it('watches variables, elements, fields and locals', () => {
    const changes = (commands: string) =>
      debug(commands)
        .lines.filter((line) => /value: |deleted/.test(line))
        .map((line) => line.trim());
    expect(changes('w total if total > 1; r')).to.eql(['Old value: 1', 'New value: 3']);
    expect(changes('w table["k"]; r')).to.eql(['Old value: element not in array', 'New value: 1']);
    expect(changes('w $2; r; c').slice(2)).to.eql(['Old value: "a"', 'New value: "b"']);
    expect(changes('t add; r; w sum; c; c')).to.include.members([
      'New value: 1',
      'Watchpoint 2 deleted because parameter is out of scope.',
    ]);
  });

  it('prints variables, elements, fields, arrays and expressions', () => {
    expect(
      answers(
        'b 9; r; p x $NF $7 table; p table[1, NR + 1][3], table["no"]; p @table; p add(x,1)/8, length',
      ),
    ).to.eql([
      'x = 42',
      '$2 = "a"',
      '$7 = uninitialized field',
      'table = array, 2 elements',
      'table["1\\0342"]["3"] = "s"',
      'table["no"] = element not in array',
      'table["k"] = 1',
      'table["1\\0342"]["3"] = "s"',
      'add(x,1)/8 = 5.375',
      'length = 3',
    ]);
  });

  it('shows input that looks like a number as one, but a field as text', () => {
    const args = [
      '-v',
      'x=42',
      '-v',
      'y=4 2',
      '{ kept[1] = copy = $1; text = $1 ""\nprint }',
      'in',
    ];
    expect(answers('p x y; set x = 7; b 2; r; p x copy kept[1] text $1', args)).to.eql([
      'x = 42',
      'y = "4 2"',
      'x = 7',
      'x = 7',
      'copy = 1',
      'kept["1"] = 1',
      'text = "1"',
      '$1 = "1"',
    ]);
  });

  it('stops at the start of a phase', () => {
    expect(linesVisited('b END; b BEGIN; tbreak main; r; c; c')).to.eql([5, 8, 11]);
  });

  it('changes nothing by looking', () => {
    const program =
      'BEGIN { seen["x"] }\n{ print ($1 in seen), length(seen), typeof(later) }\nEND { later[1]; print "local" in SYMTAB }';
    const { lines, errors } = debug('b 2 if seen[$1] + seen[NR] + later > 0; p local + 1; r', [
      program,
      'in',
    ]);
    expect(lines.slice(2, -1)).to.eql(['0 1 untyped', '0 1 untyped', '0 1 untyped', '0']);
    expect(errors).to.eql(["error: no symbol `local' in current context"]);
  });

  it('keeps a pending result when a command calls the same function', () => {
    const { lines } = debug('t tag; r; finish; p tag("other"); c', [
      'function tag(s) { return "<" s ">" }\nBEGIN { print tag("mine") }',
    ]);
    expect(lines).to.include.members(['tag("other") = "<other>"', '<mine>']);
  });

  it('assigns to locals, fields and special variables', () => {
    expect(
      debug('t add; r; set b = 100; set OFS = "-"; set $2 = "é z"; p $0; c').lines,
    ).to.include.members(['b = 100', '$0 = "1-é z"', '100', '105']);
  });

  it('evaluates statements before, in and after a run', () => {
    const { lines } = debug(
      'eval "print add(1, 2) \\"!\\""; t 9; r; eval total *= 10; c; printf "%03d\\n", total',
    );
    expect(lines).to.include.members(['3!', '10', '015']);
  });

  it('follows calls from the runtime, and frames that `next` drops', () => {
    const program =
      'function order(i, a, j, b) {\nreturn a - b }\nfunction skip() { next }\n{ v[NR] = $1; skip() }\nEND { asort(v, w, "order") }';
    const frames = debug('b 4 if NR == 2; t order; r; bt; c; bt', [program, 'in']).lines.filter(
      (line) => line.startsWith('#'),
    );
    expect(frames).to.eql([
      "#0\t main() at `cmd. line':4",
      "#0\t order(i, a, j, b) at `cmd. line':2",
      "#1\tin main() at `cmd. line':5",
    ]);
  });

  it('starts again with fresh variables', () => {
    expect(answers('b 9; r; c; p total; r; p total')).to.eql(['total = 3', 'total = 1']);
  });

  it('keeps the frames after a fatal error', () => {
    const { lines, errors, status } = debug('r; p n; c', [
      'function inverse(n) { return 1 / n }\n{ print inverse($1 - 2) }',
      'in',
    ]);
    expect(lines).to.include.members(['-1', "inverse(n) at `cmd. line':1", 'n = 0']);
    expect(errors[0]).to.include('division by zero');
    expect([errors[1], status]).to.eql([
      "error: the program cannot go on: start it again with `run'",
      2,
    ]);
  });

  it('lists the source and dumps the bytecode', () => {
    const { lines } = debug('b 3; b 2; r; list 1-4; dump listing');
    expect(lines.slice(-4)).to.eql([
      '1       function add(a, b,    sum) {',
      '2   :b=>  sum = a + b',
      '3   :b    return sum',
      '4       }',
    ]);
    expect(readFileSync(join(cwd, 'listing'), 'utf8')).to.include('# sum.awk:2: sum = a + b');
  });

  it('explains a bad command and goes on', () => {
    const bad = [
      'frob',
      'un',
      'next',
      'b 99',
      'b nowhere',
      'b 9 if totl',
      'b 9 if 1 +',
      'd 7',
      'set x',
      'p @x',
      'p x[',
      'info',
      'eval exit',
      'source none',
      'dump no/where',
    ];
    const { lines, errors } = debug([...bad, 'p 1 + 1'].join('; '));
    expect(errors.map((line) => line.slice(0, 7))).to.eql(bad.map(() => 'error: '));
    expect(errors).to.include("error: `un' is ambiguous: until, unwatch, undisplay");
    expect(lines).to.eql(['1 + 1 = 2']);
  });

  it('takes commands from a file, and leaves standard input to the program', () => {
    const { stdout, stderr, status } = tsawk(['--debug=commands', '-f', 'sum.awk'], {
      cwd,
      input: '5\n6\n',
    });
    expect(stdout).to.match(/\n\$0 = "6"\n$/);
    expect([stderr, status]).to.eql([
      'error: the commands in "commands" are already being run\n',
      0,
    ]);
  });

  it("ends with the program's status, and loses no output when it quits", () => {
    expect(debug('r', ['BEGIN { exit 3 }']).status).to.equal(3);
    expect(debug('b 2; r', ['BEGIN { print "kept" | "sort"\nx = 1 }']).lines.at(-1)).to.equal(
      'kept',
    );
  });

  withTerminal('completes, repeats, recalls and confirms at a terminal', async () => {
    const keys = ['brea\t ad\t\r', 'r\r', 'n\r', '\r', 'p NR\r', 'c\r', '\x1b[A\x1b[A\r', 'q\r'];
    const screen = await inTerminal(
      ['-D', '-f', join(cwd, 'sum.awk'), join(cwd, 'in')],
      [...keys.map((typed): [string, string] => ['tsawk> ', typed]), ['(y/n)? ', 'y\r']],
    );
    expect(screen).to.match(/return sum\n[^]*print total\n[^]*NR = 1\n[^]*NR = 2\n[^]*Exit anyway/);
  });

  withTerminal('breaks off an endless loop at Ctrl-C', async () => {
    const screen = await inTerminal(
      ['-D', 'BEGIN { n = 7; print "looping"; while (1) i++ }'],
      [
        ['tsawk> ', 'r\r'],
        ['looping', '\x03'],
        ['tsawk> ', 'p n\r'],
        ['tsawk> ', '\x04'],
      ],
    );
    expect(screen).to.match(/Interrupted[^]*n = 7\n/);
  });
});
