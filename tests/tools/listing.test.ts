import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { compileToBytecode } from '../../compiler/compile';
import { describeProgram } from '../../compiler/listing/description';
import { runShell } from '../support/shell';
import { inTerminal, withTerminal } from '../support/terminal';
import { ROOT, tsawk } from '../support/tsawk';

const PROGRAM =
  'function twice(n) { return 2 * n }\n/é+/ {\n  seen[$1]++\n  total += twice(NR)\n}\nEND { label = $2; print "sum", label, total + 0 }';

describe('--dump-bytecode', () => {
  it('lists source lines, sizes, types and tables without running the program', () => {
    const { stdout, status } = tsawk(['--dump-bytecode', `${PROGRAM} BEGIN { exit 3 }`]);
    expect(status).to.equal(0);
    expect(stdout).to.match(
      /^function twice\(n: number\): number {2}\(\d+ instructions, \d+ bytes, stack \d\)$/m,
    );
    expect(stdout).to.include('  # cmd. line:3: seen[$1]++\n').and.not.include('\x1b');
    for (const entry of [
      /number +total$/m,
      /array +seen$/m,
      /cell +label$/m,
      /string +"sum"$/m,
      /\] +\w+ +\/é\+\/$/m,
    ])
      expect(stdout).to.match(entry);
  });

  it('gives as JSON what it gives as text', () => {
    const text = tsawk(['--dump-bytecode', PROGRAM]).stdout;
    const { blocks, bytes } = JSON.parse(tsawk(['--dump-bytecode=json', PROGRAM]).stdout);
    const lines = blocks
      .flatMap((block) => block.instructions)
      .map(({ label, address, name, operands, stackAfter }) =>
        [
          ...(label ? [`${label}:`] : []),
          String(address).padStart(4, '0'),
          name,
          ...operands.map(({ text }) => text),
          stackAfter.length,
          `[${stackAfter.join(', ')}]`,
        ].join(' '),
      );
    expect(
      text
        .split('\n')
        .filter((line) => line.endsWith(']') && / \d{4} /.test(line))
        .map((line) => line.trim().replace(/ +/g, ' ')),
    ).to.eql(lines);
    expect(blocks.reduce((sum, block) => sum + block.bytes, 0)).to.equal(bytes);
  });

  it('keeps JSON valid for bytes that are not UTF-8', () => {
    const { constants } = JSON.parse(
      tsawk(['--dump-bytecode=json', 'BEGIN { print "\\377\\"\\n" }']).stdout,
    );
    expect(constants.map(({ text }) => text)).to.include('"\\377\\"\\n"');
  });

  it('finds the stack depth that the compiler has counted, and a label for every jump', () => {
    for (const name of readdirSync(join(ROOT, 'awklib'))) {
      const text = readFileSync(join(ROOT, 'awklib', name), 'latin1').replace(
        /^@(load|include).*/gm,
        '',
      );
      for (const { instructions, stackSize } of describeProgram(
        compileToBytecode([{ name, text }], { dialect: 'gawk', utf8: true }),
      ).blocks) {
        expect(Math.max(...instructions.map(({ stackAfter }) => stackAfter.length)), name).to.equal(
          stackSize,
        );
        for (const { value, text } of instructions
          .flatMap(({ operands }) => operands)
          .filter(({ kind }) => kind === 'target')) {
          expect(instructions.find(({ address }) => address === value)?.label).to.equal(text);
        }
      }
    }
  });

  withTerminal('is coloured on a terminal, unless NO_COLOR is set', async () => {
    const coloured = await inTerminal(['--dump-bytecode', 'BEGIN { x = 1 }']);
    const plain = await inTerminal(['--dump-bytecode', 'BEGIN { x = 1 }'], [], { NO_COLOR: '1' });
    expect(coloured).to.include('\x1b[1mBEGIN\x1b[0m');
    expect(coloured.replace(/\x1b\[\d+m/g, '')).to.equal(plain);
  });
});

describe('--trace', () => {
  it('shows values on standard error, also where the JIT would have run', () => {
    const { stdout, stderr } = tsawk(
      ['--trace', 'function f(s) { return s "!" } { print f($1), $2 * 0.5 }'],
      { input: 'hi 7\n', tier: 'always' },
    );
    expect(stdout).to.equal('hi! 3.5\n');
    expect(stderr)
      .to.include('function f(s: cell): cell\n')
      .and.include('2 ["hi", "!"]')
      .and.include('["hi!", 3.5]');
  });

  it('does not change a run', () => {
    const program = `function grow(a) { a[1]; return typeof(a) }
      { x = $1; y = 0.1 + NR; CONVFMT = "%.2g"; $3 = y; CONVFMT = "%.3g"; print typeof(x), typeof(u), typeof($9), grow(v), y "", $0; long = long $0 $0 long }
      END { print length(long), typeof(u); for (k in v) print typeof(v[k]) }`;
    const input = '010 b\nabc\n'.repeat(6);
    const [traced, plain] = [tsawk(['-I', program], { input }), tsawk([program], { input })];
    expect([traced.stdout, traced.status]).to.eql([plain.stdout, 0]);
    expect(traced.stderr).to.include('"...');
  });

  it('keeps the output in order with the trace, and ends with its reader', async () => {
    const { stdout } = await runShell(
      `awk --trace 'BEGIN { while (1) print "out" }' 2>&1 | grep -B1 -m1 '^out'`,
    );
    expect(stdout.toString()).to.match(/ print .*\nout\n$/);
  });
});
