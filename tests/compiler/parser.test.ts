import { expect } from 'chai';
import { CompileError, Diagnostics, SourceMap } from '../../compiler/source';
import { childrenOf } from '../../compiler/syntax/nodes';
import { parse } from '../../compiler/syntax/parser';

function itemsOf(text: string) {
  const map = new SourceMap();
  return parse(
    [{ name: 'program', text }],
    map,
    { dialect: 'gawk', utf8: true },
    new Diagnostics(map, () => undefined),
  ).items;
}

/** A node as (head children...). */
function shape(node): string {
  if (node.type === 'name') return node.name;
  if (node.type === 'number' || node.type === 'string') return JSON.stringify(node.value);
  if (node.type === 'regex') return `${node.typed ? '@' : ''}/${node.source}/`;
  if (node.type === 'expression') return shape(node.expression);
  const heads = {
    assignment: `${node.operator ?? ''}=`,
    increment: node.prefix ? 'pre' : 'post',
    field: '$',
    concatenation: 'cat',
    conditional: '?',
  };
  const head =
    heads[node.type] ??
    node.operator ??
    node.name ??
    node.type + ((node.to ?? node.from)?.operator ?? '');
  const children = [...childrenOf(node)].sort((left, right) => left.at - right.at);
  return `(${[head, ...children.map(shape)].join(' ')})`;
}

describe('the parser', () => {
  const shapes = {
    'a + b * c - d': '(- (+ a (* b c)) d)',
    'a ^ b ^ c': '(^ a (^ b c))',
    '-a ^ b': '(- (^ a b))',
    'a ^ -b': '(^ a (- b))',
    'a b + c d': '(cat a (+ b c) d)',
    'a -1': '(- a 1)',
    'a b < c': '(< (cat a b) c)',
    'a ~ b c': '(~ a (cat b c))',
    '!a ~ b': '(~ (! a) b)',
    'a || b && c': '(|| a (&& b c))',
    'a ? b : c ? d : e': '(? a b (? c d e))',
    'a = b += c': '(= a (+= b c))',
    'a && b = c': '(&& a (= b c))',
    '$a++': '(post ($ a))',
    '$++a': '($ (pre a))',
    '$a[1] ^ 2': '(^ ($ (element a 1)) 2)',
    'a[1][b, c]': '(element (element a 1) b c)',
    'a / b / c': '(/ (/ a b) c)',
    'a = /=/': '(= a /=/)',
    'a = @/[/]/': '(= a @/[/]/)',
    'a = 0x1f + 010 + 1e1': '(= a (+ (+ 31 8) 10))',
    'a = "\\101\\t"': '(= a "A\\t")',
    'f(a) g (b)': '(cat (f a) g b)',
    'print (a)(b), c': '(print (cat a b) c)',
    'print (a, b)': '(print a b)',
    'print (a > b)': '(print (> a b))',
    'print a > b c': '(print> a (cat b c))',
    'if (a) if (b) c; else d': '(if a (if b c d))',
    'a &&\n b': '(&& a b)',
    'a \\\n b # c': '(cat a b)',
  };
  for (const [source, expected] of Object.entries(shapes)) {
    it(`reads ${JSON.stringify(source)}`, () => {
      expect(itemsOf(`{ ${source}\n}`)[0].action.body.map(shape)).to.eql([expected]);
    });
  }

  it('tells the kinds of rules apart', () => {
    const rules = itemsOf('BEGIN {}\na, b\nc {}; {}\nEND {}').map(({ phase, patterns, action }) => [
      phase,
      patterns.length,
      action !== undefined,
    ]);
    expect(rules).to.eql([
      ['BEGIN', 0, true],
      ['main', 2, false],
      ['main', 1, true],
      ['main', 0, true],
      ['END', 0, true],
    ]);
  });

  for (const [source, line, column] of [
    ['{ a = }', 1, 7],
    ['{\n  print "a\n}', 2, 9],
    ['{ a[1 }', 1, 7],
    ['{}\n{ if a }', 2, 6],
  ] as const) {
    it(`places the fault in ${JSON.stringify(source)}`, () => {
      expect(() => itemsOf(source))
        .to.throw(CompileError)
        .with.property('location')
        .that.includes({ line, column });
    });
  }
});
