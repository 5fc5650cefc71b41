import { expect } from 'chai';
import { Substituter } from '../../../runtime/builtins/substitute';
import { fromByteString, toByteString } from '../../../runtime/text/utf8';
import { Cell } from '../../../runtime/values/cell';
import { ScalarContext } from '../../../runtime/values/context';
import { compile, simdHeap } from '../regex/support';

const r = String.raw;
const context = new ScalarContext(simdHeap, { utf8: true });
const cell = (value) =>
  new Cell(context).setValue(typeof value === 'string' ? toByteString(value) : value);

function substitute(source, replacement, subject, { global = true, posix = false } = {}) {
  const result = cell('untouched');
  const count = new Substituter(context, posix).substitute(
    result,
    compile(source),
    cell(replacement),
    cell(subject),
    global,
  );
  return [count, fromByteString(result.toString())];
}

function gensub(source, replacement, which, subject) {
  return fromByteString(
    new Substituter(context, false)
      .gensub(cell(''), compile(source), cell(replacement), which, cell(subject))
      .toString(),
  );
}

describe('sub and gsub', () => {
  it('replace the first match or all, and count them', () => {
    expect(substitute('-', '+', 'a-b-c', { global: false })).to.deep.equal([1, 'a+b-c']);
    expect(substitute('[0-9]+', '<&&>', 'a12b3')).to.deep.equal([2, 'a<1212>b<33>']);
    expect(substitute('^[ \t]+|[ \t]+$', '', '  a b\t')).to.deep.equal([2, 'a b']);
    expect(substitute('2', 7, 1232)).to.deep.equal([2, '1737']);
  });

  it('leave the result alone without a match', () => {
    expect(substitute('z', 'y', 'abc')).to.deep.equal([0, 'untouched']);
  });

  it('take an empty match between characters, but not right behind a match', () => {
    expect(substitute('x*', '-', 'aé😀')).to.deep.equal([4, '-a-é-😀-']);
    expect(substitute('b*', '-', 'abbcb')).to.deep.equal([3, '-a-c-']);
    expect(substitute('^', '>', '')).to.deep.equal([1, '>']);
    expect(substitute('$', '!', 'ab')).to.deep.equal([1, 'ab!']);
  });

  it('see the whole subject from later matches', () => {
    expect(substitute('^a', 'X', 'aaa')).to.deep.equal([1, 'Xaa']);
    expect(substitute(r`\<a`, 'X', 'aa aa')).to.deep.equal([2, 'Xa Xa']);
  });

  const backslashes = [
    [r`\&`, '&', '&'],
    [r`\\&`, r`\b`, r`\b`],
    [r`\\\&`, r`\&`, r`\&`],
    [r`\\\\&`, r`\\b`, r`\\b`],
    [r`\q`, r`\q`, r`\q`],
    ['\\', '\\', '\\'],
    [r`\\`, r`\\`, '\\'],
    [r`\\\\`, r`\\`, r`\\`],
    [r`\\q`, r`\\q`, r`\q`],
  ];
  for (const [replacement, gawk, posix] of backslashes) {
    it(`write ${gawk} for ${replacement}, and ${posix} under POSIX rules`, () => {
      expect([
        substitute('b', replacement, 'b')[1],
        substitute('b', replacement, 'b', { posix: true })[1],
      ]).to.deep.equal([gawk, posix]);
    });
  }

  it('work on long operands', () => {
    expect(substitute('ba', '', 'ab'.repeat(100000))).to.deep.equal([99999, 'ab']);
    expect(substitute('b', 'x'.repeat(2000), 'ab'.repeat(1000))[1]).to.equal(
      `a${'x'.repeat(2000)}`.repeat(1000),
    );
  });
});

describe('gensub', () => {
  it('writes groups, and nothing for one that is missing', () => {
    expect(gensub('([a-z])([0-9]+)', r`\2\1`, 0, 'a1 b22')).to.equal('1a 22b');
    expect(gensub('(x)?b', r`[\1\5\0&]`, 1, 'abc')).to.equal('a[bb]c');
  });

  it('replaces only the match that is asked for', () => {
    expect([1, 2, 3].map((which) => gensub('[0-9]+', '<&>', which, 'a1 b22'))).to.deep.equal([
      'a<1> b22',
      'a1 b<22>',
      'a1 b22',
    ]);
    expect([1, 2, 3, 4, 0].map((which) => gensub('b*', 'X', which, 'abc'))).to.deep.equal([
      'Xabc',
      'aXc',
      'abXc',
      'abcX',
      'XaXcX',
    ]);
    expect(gensub('z', 'y', 0, 'abc')).to.equal('abc');
  });

  it('drops a backslash before any other character', () => {
    expect(gensub('b', '\\&\\\\&\\q\\', 1, 'b')).to.equal('&\\bq\\');
  });
});
