import { expect } from 'chai';
import fc from 'fast-check';
import { AwkError } from '../../../runtime/errors';
import { Regex } from '../../../runtime/regex/regex';
import { checkRegex } from '../../../runtime/regex/parse/parser';
import { DEFAULTS, firstMatch, simdHeap, withSubject } from './support';

const r = String.raw;

describe('regex syntax', () => {
  const matches = [
    [r`\t\n\/\"`, '\t\n/"', '\t\n/"'],
    [r`\101\x42\u20ac`, 'AB€', 'AB€'],
    [r`\303\251+`, 'éé', 'éé'],
    [r`a\52b`, 'aab', 'aab'],
    [r`a\52b`, 'a*b', 'a*b', { dialect: 'traditional' }],
    [r`\x41\w\y`, 'x41wy', 'x41wy', { dialect: 'posix' }],
    ['a.', 'a\0ab', 'ab', { dialect: 'posix' }],
    [r`a.\0`, 'a\0\0', 'a\0\0'],
    ['a+?', 'aaa', 'aaa', { dialect: 'traditional' }],
    [r`a\b\d`, 'a\bd', 'a\bd'],
    [r`\u110000`, 'a?', '?'],
    ["\\`a+\\'", 'aa', 'aa'],
    ['}{', 'a}{b', '}{'],
    ['q{a}{1', 'q{a}{1', 'q{a}{1'],
    ['a{,2}', 'aaa', 'aa'],
    ['a)', 'a)', 'a)'],
    ['^+1', '1+', '1'],
    ['a||b', 'b', 'b'],
    ['[]a]+', 'x]a', ']a'],
    ['[^]a]', ']ab', 'b'],
    [r`[a\-c]+`, 'ba-c', 'a-c'],
    [r`[\]\\\t\w]+`, 'a]\\\tw', ']\\\tw'],
    ['[[a-]+', 'b[-a', '[-a'],
    ['[[.-.][.a.]-c]+', 'd-b', '-b'],
    ['[[=e=]]+', 'aeéêx', 'eéê'],
    ['[[:alpha:]]+', '1aéж€', 'aéж'],
    ['[[:alpha:]]+', '1aé', 'a', { utf8: false }],
    ['[[:punct:]]+', 'é€!a', '€!'],
    [r`\s+`, '\u00a0\u2003 ', '\u2003 '],
    ['[а-я]+', 'Жук', 'ук'],
    ['[а-я]+σ', 'ЖукΣ', 'ЖукΣ', { ignoreCase: true }],
    ['[^a]', 'Aab', 'b', { ignoreCase: true }],
    ['[[:upper:]]+', 'aÉé', 'aÉé', { ignoreCase: true }],
  ];
  for (const [source, text, expected, options] of matches) {
    it(`reads /${source}/ ${options ? JSON.stringify(options) : ''}`, () => {
      expect(firstMatch(source, text, options)).to.equal(expected);
    });
  }

  const errors = [
    ['(a', 'unmatched ('],
    ['[a', 'unmatched ['],
    ['[]', 'unmatched ['],
    ['[[:alpha]', 'unmatched [:'],
    ['[[:foo:]]', 'unknown character class [:foo:]'],
    ['[z-a]', 'a range ends before it starts'],
    ['[a-[:digit:]]', 'a range ends in a class'],
    ['[[.ch.]]', '[. must be followed by one character and .]'],
    ['a\\', 'trailing backslash'],
    ['*a', '* has nothing to repeat'],
    ['a|+', '+ has nothing to repeat'],
    ['a{2,1}', 'the counts in {2,1} are in the wrong order'],
    ['a{40000}', 'a count in {40000} is above 32767'],
    ['(((a{999}){999}){999}){999}', 'too big with its repetitions written out'],
  ];
  for (const [source, cause] of errors) {
    it(`refuses /${source}/`, () => {
      expect(() => checkRegex(source, DEFAULTS)).to.throw(
        AwkError,
        `invalid regexp: ${cause}: /${source}/`,
      );
    });
  }

  it('refuses absurd nesting without quoting all of it', () => {
    for (const source of ['('.repeat(60000) + ')'.repeat(60000), `a${'*'.repeat(60000)}`]) {
      expect(() => checkRegex(source, DEFAULTS)).to.throw(
        AwkError,
        /^invalid regexp: nested too deeply: .{100,300}$/,
      );
    }
  });

  it('warns once of each unknown escape', () => {
    const warnings = [];
    checkRegex(r`\d\d\8\x\.\-\/\y`, { ...DEFAULTS, warn: (message) => warnings.push(message) });
    expect(warnings).to.deep.equal([
      "regexp escape sequence `\\d' is not a known regexp operator",
      "regexp escape sequence `\\8' treated as plain `8'",
      "no hex digits in `\\x' escape sequence",
    ]);
  });

  it('answers any text with a working regex or an error of ours', () => {
    const pieces = fc.constantFrom(
      ...'ab^$.[]()|*+?{},-\\:=12yu\xc3\xa9',
      '[:alpha:]',
      '{1,2}',
      '[^',
      '[=',
      '=]',
    );
    fc.assert(
      fc.property(
        fc.array(pieces, { maxLength: 12 }),
        fc.boolean(),
        fc.boolean(),
        (parts, utf8, ignoreCase) => {
          let regex;
          try {
            regex = new Regex(simdHeap, parts.join(''), { utf8, ignoreCase, dialect: 'gawk' });
          } catch (error) {
            expect(error).to.be.instanceOf(AwkError);
            return;
          }
          withSubject(simdHeap, 'ab\xc3\xa9-1,\xa9aa', (start, end) => {
            const found = regex.search(start, end, start);
            expect(regex.test(start, end)).to.equal(found);
            if (found) expect(regex.captures(start, end)[1]).to.equal(regex.matchEnd);
          });
          regex.release();
        },
      ),
      { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 2000) },
    );
  });
});
