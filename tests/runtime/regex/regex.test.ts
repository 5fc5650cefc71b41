import { expect } from 'chai';
import fc from 'fast-check';
import { Heap } from '../../../runtime/memory/heap';
import { compile, firstMatch, groups, plainHeap, simdHeap, withSubject } from './support';

const r = String.raw;
const latin1 = (text) => Buffer.from(text, 'latin1');

function allMatches(regex, heap, text) {
  return withSubject(heap, text, (start, end) => {
    const found = [];
    for (let from = start; regex.search(start, end, from); from = regex.matchEnd)
      found.push([regex.matchStart - start, regex.matchEnd - start]);
    return found;
  });
}

describe('Regex', () => {
  it('takes the leftmost match, and of those the longest', () => {
    expect(firstMatch('<|<<|<<=', 'a<<=x')).to.equal('<<=');
    expect(firstMatch('x?(xyz)?', 'xyz')).to.equal('xyz');
    expect(firstMatch('abcd|c', 'abcd')).to.equal('abcd');
    expect(firstMatch('([^,]*)|("[^"]+")', '"a,b",c')).to.equal('"a,b"');
  });

  it('takes a stray byte for one character, and never a part of a valid one', () => {
    expect(groups('^a.[^x]$', latin1('a\xff\xe2'))).to.have.length(1);
    expect(groups(r`a\377[\200-\377]`, latin1('a\xff\xe2'))).to.have.length(1);
    expect(firstMatch(r`\251|[\x7f-\xff]`, 'é€')).to.equal(null);
    expect(firstMatch('^..$', 'é', { utf8: false })).to.equal('é');
  });

  describe('groups', () => {
    const cases = [
      ['(a|ab)(c|bcd)(d*)', 'abcd', ['abcd', 'ab', 'c', 'd']],
      ['(.*)-(.*)', 'a-b-c', ['a-b-c', 'a-b', 'c']],
      ['(x)?b', 'abc', ['b', null]],
      ['((a)|b)+', 'ab', ['ab', 'b', null]],
      ['(a*)*', 'b', ['', '']],
      ['(a|ab|bc)*', 'abc', ['abc', 'bc']],
      ['x+?', 'axxx', ['x']],
      ['x+?y', 'axxxy', ['xxxy']],
      ['<(.*?)>', '<é><b>', ['<é>', 'é']],
      ['^(.*?),(.*?)$', 'a,b,c', ['a,b,c', 'a', 'b,c']],
      ['(x+?)(x+)(x+?)(x+)', 'axxxxxx', ['xxxxxx', 'x', 'xxx', 'x', 'x']],
      ['((x+)(y+?)(x+))+', 'axyxxyxxyx', ['xyxx', 'xyxx', 'x', 'y', 'xx']],
      ['((x+)(y+)(x+))+', 'axyxxyxxyx', ['xyxxyxxyx', 'xyx', 'x', 'y', 'x']],
      ['((x+)(y+?)(x+)){2}', 'axyxxyxxyx', ['xyxxyxx', 'xyxx', 'x', 'y', 'xx']],
    ];
    for (const [source, text, expected] of cases) {
      it(`of /${source}/ in ${text}`, () => expect(groups(source, text)).to.deep.equal(expected));
    }
  });

  describe('in a stream', () => {
    const partial = (source, text, atSubjectStart = true) =>
      withSubject(simdHeap, text, (start, end) => {
        const regex = compile(source);
        return regex.searchPartial(start, end, start, atSubjectStart)
          ? simdHeap.read(regex.matchStart, regex.matchEnd)
          : null;
      });

    it('reports a match at the end as soon as it cannot grow', () => {
      expect([
        partial('\r?\n', 'a\r\n'),
        partial('[;,]', 'a;'),
        partial('END', 'aEND'),
      ]).to.deep.equal(['\r\n', ';', 'END']);
    });

    it('waits while more input may change the match', () => {
      const waiting = [
        ['\n+', 'a\n'],
        ['ab|abc', 'ab'],
        ['abcd|bc', 'abc'],
        ['a$', 'a'],
        [r`a\>`, 'a'],
        ['[^a]', 'a\xc3'],
        ['x*', 'ab'],
      ];
      for (const [source, text] of waiting) expect(partial(source, text), source).to.equal(null);
    });

    it('lets ^ hold only at the start of the input', () => {
      expect([partial('^a', 'ab', true), partial('^a', 'ab', false)]).to.deep.equal(['a', null]);
    });
  });

  describe('prefilter', () => {
    const kind = (source) => {
      const { hasPrefilter, prefilterIsExact } = compile(source);
      return prefilterIsExact ? 'exact' : hasPrefilter ? 'required' : 'none';
    };

    it('is exact only for plain literals', () => {
      expect(['Macintosh', 'error|warn(ing)?', '[Ee]rror'].map(kind)).to.deep.equal([
        'exact',
        'exact',
        'exact',
      ]);
      expect(
        ['^Macintosh', '(bot|spider)/[0-9]+', r`\<cat\>`, '0123456789abcdefg|other'].map(kind),
      ).to.deep.equal(['required', 'required', 'required', 'required']);
      expect(['^5', 'abc|[0-9]+', 'abc\ndef', '(abc)?'].map(kind)).to.deep.equal([
        'none',
        'none',
        'none',
        'none',
      ]);
    });

    it('finds only a literal that lies wholly in the range', () => {
      const regex = compile('error|fatal', { ignoreCase: true });
      withSubject(simdHeap, 'no FATAL', (start, end) => {
        expect([
          regex.findCandidate(start, end),
          regex.findCandidate(start, end - 1),
        ]).to.deep.equal([start + 3, -1]);
      });
    });
  });

  for (const [name, heap] of [
    ['SIMD', simdHeap],
    ['plain', plainHeap],
  ]) {
    describe(`on the ${name} kernel`, () => {
      const word = fc.string({
        unit: fc.constantFrom(...'abqA1\xe1'),
        minLength: 1,
        maxLength: 20,
        size: 'max',
      });

      it('finds word lists like a sorted JavaScript alternation', () => {
        fc.assert(
          fc.property(
            fc.array(word, { minLength: 1, maxLength: 40, size: 'max' }),
            fc.array(fc.oneof(fc.nat(), word)),
            fc.boolean(),
            (words, picks, ignoreCase) => {
              const text = picks
                .map((pick) => (typeof pick === 'number' ? words[pick % words.length] : pick))
                .join('');
              const longestFirst = new RegExp(
                words.toSorted((a, b) => b.length - a.length).join('|'),
                ignoreCase ? 'gi' : 'g',
              );
              const regex = compile(
                words.join('|').replaceAll('\xe1', r`\341`),
                { utf8: false, ignoreCase },
                heap,
              );
              expect(allMatches(regex, heap, text)).to.deep.equal(
                [...text.matchAll(longestFirst)].map((m) => [m.index, m.index + m[0].length]),
              );
            },
          ),
          { seed: 1, numRuns: 150 },
        );
      });

      it('finds runs of any bytes, of any length', () => {
        const stretches = fc.array(fc.tuple(fc.nat(255), fc.oneof(fc.nat(3), fc.nat(50))), {
          maxLength: 20,
        });
        fc.assert(
          fc.property(
            fc.integer({ min: 95, max: 255 }),
            fc.nat(44),
            stretches,
            (high, low, parts) => {
              const hex = (byte) => `\\x${byte.toString(16).padStart(2, '0')}`;
              const source = `[${hex(0)}-${hex(low)}${hex(high)}-${hex(255)}]+`;
              const text = parts
                .map(([byte, count]) => String.fromCharCode(byte).repeat(count))
                .join('');
              const expected = [...text.matchAll(new RegExp(source, 'g'))].map((m) => [
                m.index,
                m.index + m[0].length,
              ]);
              expect(allMatches(compile(source, { utf8: false }, heap), heap, text)).to.deep.equal(
                expected,
              );
            },
          ),
          { seed: 1, numRuns: 200 },
        );
      });
    });
  }

  describe('at scale', () => {
    it('fails on nested repetitions in a long text', () => {
      const text = `${'a'.repeat(300000)}!b`;
      for (const source of ['^(a+)+$', '(a|aa)*c', '(a+a+)+b', '(aa)*[b-z]{2}', 'a.*?[c-z]'])
        expect(firstMatch(source, text), source).to.equal(null);
    });

    it('stays right when its states outgrow the cache', () => {
      let seed = 1;
      const noise = Array.from(
        { length: 70000 },
        () => 'ab'[((seed = Math.imul(seed, 1103515245) + 12345) >>> 30) & 1],
      ).join('');
      const regex = compile('[ab]*a[ab]{20}c');
      expect(allMatches(regex, simdHeap, `${noise}a${'b'.repeat(20)}cc`)).to.deep.equal([
        [0, noise.length + 22],
      ]);
      expect(regex.footprint).to.be.below(20 << 20);
    });

    it('stays right when a loop is taken back from the kernel', () => {
      expect(allMatches(compile('<[a-z]*>'), simdHeap, '<abc>'.repeat(2000))).to.deep.equal(
        Array.from({ length: 2000 }, (_, i) => [5 * i, 5 * i + 5]),
      );
    });

    it('takes deep and long patterns', () => {
      expect(groups(`${'('.repeat(1900)}a${')'.repeat(1900)}`, 'ba')).to.deep.equal(
        Array(1901).fill('a'),
      );
      expect(groups(`${'(b|a'.repeat(450)}${')*'.repeat(450)}`, 'aab').slice(0, 4)).to.deep.equal([
        'aab',
        'aab',
        'ab',
        'b',
      ]);
      expect(
        firstMatch(Array.from({ length: 20000 }, (_, i) => `w${i}x`).join('|'), 'w20000x w19999x'),
      ).to.equal('w19999x');
      expect(firstMatch(`${'ab'.repeat(20000)}c+`, `x${'ab'.repeat(20000)}cc`)).to.have.length(
        40002,
      );
    });
  });

  it('gives its heap blocks back, and works on afterwards', () => {
    const heap = new Heap();
    const regex = compile('(error|warn) "[^"]*"', {}, heap);
    const useAndRelease = () => {
      expect(allMatches(regex, heap, 'a warn "the disk is nearly full"')).to.deep.equal([[2, 32]]);
      regex.release();
      return heap.allocate(4096);
    };
    const [first, second, third] = [useAndRelease(), useAndRelease(), useAndRelease()];
    expect([second - first, third - second]).to.deep.equal([8192, 8192]);
  });
});
