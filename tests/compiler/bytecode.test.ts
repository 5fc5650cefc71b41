import { expect } from 'chai';
import { compileKeepingTree, compileToBytecode } from '../../compiler/compile';
import { describeProgram } from '../../compiler/listing/description';

const OPTIONS = { dialect: 'gawk', utf8: true } as const;

/** Those of one statement in END, where no loop over the records surrounds it. */
function mnemonics(statement: string): string {
  const [block] = describeProgram(
    compileToBytecode([{ name: 'program', text: `END { ${statement} }` }], OPTIONS),
  ).blocks;
  return block.instructions
    .slice(0, -1)
    .map(({ name }) => name)
    .join(' ');
}

describe('the emitter', () => {
  const expectations = {
    'c[$1]++': 'push_number push_array field_at add_to_element pop',
    's += $2': 'field_number_at add_to_global',
    'x = x $1': 'field_at push_variable append',
    'print $1, $2': 'field_at field_at print',
    print: 'print_record',
    'if (n < 3) n++': 'load_global push_number jump_less push_number add_to_global',
    'while (n) n--': 'load_global jump_true push_number add_to_global loop',
    'if (/a/) print': 'push_constant matches_record jump_true print_record',
    'if ($1 < 3) print':
      'field_at push_number compare_to_number push_number jump_less print_record',
  };
  for (const [source, expected] of Object.entries(expectations)) {
    it(`translates ${source}`, () => expect(mnemonics(source)).to.equal(expected));
  }

  it('copies a waiting operand only if a later one may change it', () => {
    for (const source of ['print x, (x = "a")', 'print $1, ($0 = "a")', 'print a[1], split("", a)'])
      expect(mnemonics(source), source).to.include('bind');
    for (const source of ['print x, (y = "a")', 'print (x = "a"), y', 'print "a", ($0 = "a")'])
      expect(mnemonics(source), source).not.to.include('bind');
  });
});

describe('type inference', () => {
  const storageOfX = (text: string, externalNames: string[] = []) =>
    compileKeepingTree([{ name: 'program', text }], {
      ...OPTIONS,
      externalNames,
    }).symbols.globals.get('x')?.storage;

  const expectations = {
    '{ x += $1 } END { print x + 0 }': 'number',
    '{ x += $1 } END { print x }': 'cell',
    'BEGIN { x = 0 } { x++ } END { print x }': 'number',
    'BEGIN { if (y) exit; x = 0 } END { print x }': 'cell',
    '{ if ($1) x = 1; else x = 2; print x }': 'number',
    '{ if ($1) x = 1; print x }': 'cell',
    '{ x++; if (x == "") print }': 'number',
    '{ if (x == "") print; x++ }': 'cell',
    '{ x = $1; print x + 0 }': 'cell',
    '{ x = 1; getline x }': 'cell',
    '{ x = 1; sub(/1/, "a", x) }': 'cell',
    'function f(n) { return n * 2 } { x = f($1); print x }': 'number',
    'function f(n) { if (n) return 1 } { x = f($1); print x }': 'cell',
    '{ x[$1] }': 'array',
    'function f(a) { a[1] } { f(x) }': 'checked',
    '{ x = 1; print typeof(x) }': 'checked',
    '{ x = 1; SYMTAB[$1] = $2 }': 'checked',
  };
  for (const [source, expected] of Object.entries(expectations)) {
    it(`makes x a ${expected} in ${source}`, () => expect(storageOfX(source)).to.equal(expected));
  }

  it('assumes nothing of a variable that the command line sets', () => {
    expect(storageOfX('{ x++ }', ['x'])).to.equal('cell');
  });
});
