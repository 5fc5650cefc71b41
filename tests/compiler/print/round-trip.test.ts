import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { type Compilation, compileKeepingTree, compileVariant } from '../../../compiler/compile';
import { prettyPrint } from '../../../compiler/print/pretty';
import { SourceTokens } from '../../../compiler/print/source-tokens';
import { CompileError } from '../../../compiler/source';
import type { Item } from '../../../compiler/syntax/ast';
import { ROOT } from '../../support/tsawk';

const OPTIONS = {
  dialect: 'gawk',
  utf8: true,
  include: () => undefined,
  findExtension: (id: string) => ({ id }),
} as const;
const MAY_BREAK_AFTER = new Set(['{', '}', ';', ',', '&&', '||', '?', ':', 'do', 'else']);

const compileText = (text: string) => compileKeepingTree([{ name: 'test', text }], OPTIONS);

function compileIfValid(text: string): Compilation[] {
  try {
    return [compileText(text)];
  } catch (error) {
    if (error instanceof CompileError) return [];
    throw error;
  }
}

function filesIn(folder: string, ending: string): string[] {
  const names = readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).filter(
    (name) => name.endsWith(ending),
  );
  return names.map((name) => readFileSync(join(ROOT, folder, name), 'latin1'));
}

/** Whatever a case has in single quotes or in a here-document may be a program. */
function quotedIn(cases: string): string[] {
  const scripts = cases
    .split(/^--- run\n/m)
    .slice(1)
    .map((section) => section.split(/^--- /m)[0]);
  return scripts.flatMap((script) =>
    Array.from(
      script.matchAll(/<<-? *'?(\w+)'?[^\n]*\n([^]*?)^\1$|'([^']*)'/gm),
      (found) => found[2] ?? found[3],
    ),
  );
}

/**
 * The same program with a comment at each line end,
 * and at each other place that allows a line break.
 */
function withComments(compilation: Compilation, comment: (index: number) => string): Compilation[] {
  const tokens = SourceTokens.of(compilation).all.filter(({ kind }) => kind !== 'comment');
  const text = tokens.map(({ kind, text, gap }, index) => {
    const before = /(?<!\\)\n/.test(gap) ? comment(-index) : gap;
    return before + text + (MAY_BREAK_AFTER.has(kind) ? comment(index) : '');
  });
  return compileIfValid(text.join(''));
}

/**
 * Slots are numbered in the order of the source,
 * so the items are first put into one that keeps each phase's rules in theirs.
 */
function bytecodeOf(compilation: Compilation) {
  const keyOf = (item: Item) =>
    item.type === 'rule' ? item.phase : item.type === 'function' ? item.name : '';
  const items = compilation.tree.items.toSorted(
    (one, other) => Number(keyOf(one) > keyOf(other)) - Number(keyOf(one) < keyOf(other)),
  );
  const { code, numbers, objects, functions, extensions } = compileVariant(
    compilation,
    { ...compilation.tree, items },
    {},
  );
  return JSON.stringify([Array.from(code), numbers, objects, functions, extensions]);
}

function checkRoundTrip(compilation: Compilation) {
  const comments = (of: Compilation) =>
    SourceTokens.of(of)
      .all.filter(({ kind }) => kind === 'comment')
      .map(({ text }) => text.trim())
      .sort();
  const printed = prettyPrint(compilation);
  const again = compileText(printed);
  const { text } = compilation.map.sources[0];
  expect(bytecodeOf(again), text).to.equal(bytecodeOf(compilation));
  expect(comments(again), text).to.eql(comments(compilation));
  expect(prettyPrint(again), text).to.equal(printed);
}

describe('pretty-printing keeps the bytecode and the comments, and is stable', function () {
  this.timeout(120_000);
  let programs: Compilation[];

  before(() => {
    const files = [...filesIn('awklib', '.awk'), ...filesIn('perf/workloads', '.awk')];
    programs = [
      ...files.map(compileText),
      ...[...new Set(filesIn('tests', '.cases').flatMap(quotedIn))].flatMap(compileIfValid),
    ];
  });

  it('for every program of the libraries, the workloads and the cases', () => {
    expect(programs.length).to.be.above(400);
    programs.forEach(checkRoundTrip);
  });

  it('for items in any order, among namespaces, comments and empty lines', () => {
    const line = fc.constantFrom(
      '',
      '# %',
      'END { x = % }',
      'BEGIN { x = % } # %',
      'x == %',
      'function z%() { x }',
      'function awk::a%() { x } # %',
      '@namespace "one"',
      '@namespace "awk"',
      '@namespace "two" # %',
      '@load "ordchr"',
    );
    fc.assert(
      fc.property(fc.array(line, { maxLength: 10 }), (lines) => {
        checkRoundTrip(
          compileText(lines.map((text, index) => text.replaceAll('%', `${index}`)).join('\n')),
        );
      }),
      { numRuns: 400, seed: 1 },
    );
  });

  it('for operators that meet without parentheses', () => {
    const operand = fc.constantFrom(
      'a',
      '1',
      '"s"',
      '/r/',
      '$1',
      '$a++',
      '++a',
      '-a',
      '!a',
      'length',
      'getline',
      'getline a',
      '(a)',
      '(a + 1)',
      't[1]',
      'f(1)',
    );
    const operator = fc.constantFrom(
      ' ',
      ' ',
      '+',
      '-',
      '*',
      '^',
      '<',
      '>',
      '==',
      '~',
      '&&',
      '=',
      '| getline',
      'in t',
      '? a :',
      ',',
    );
    const opening = fc.constantFrom('', 'print', 'print >', 'printf', 'return', 'x =');
    fc.assert(
      fc.property(
        opening,
        operand,
        fc.array(fc.tuple(operator, operand), { maxLength: 4 }),
        (...parts) => {
          const compilations = compileIfValid(`function f(p) { ${parts.flat(2).join(' ')} }`);
          fc.pre(compilations.length > 0);
          compilations.forEach(checkRoundTrip);
        },
      ),
      { numRuns: 500, seed: 1 },
    );
  });

  for (const [where, comment] of [
    ['behind the code', (index: number) => ` # ${index}\n`],
    [
      'on lines of their own too',
      (index: number) => `${index % 2 ? '' : ` # ${index}`}\n\n# below ${index}\n`,
    ],
  ] as const) {
    it(`with comments wherever they can stand, ${where}`, () => {
      const commented = programs.flatMap((program) => withComments(program, comment));
      expect(commented.length).to.be.above(400);
      commented.forEach(checkRoundTrip);
    });
  }
});
