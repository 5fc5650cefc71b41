import { expect } from 'chai';
import fc from 'fast-check';
import { PlainKernel } from '../../runtime/kernel/plain';
import { Heap } from '../../runtime/memory/heap';
import { ByteSet } from '../../runtime/regex/parse/char-set';
import { Finder } from '../../runtime/regex/scan/finder';

const TEXT = 49152;
const OTHER = 51200;
const TABLE = 53248;
const OUT = 61440;

// Few distinct bytes, so that searches hit; among them those beside the blanks and the letters,
// and with their low bits.
const byte = fc.constantFrom(
  ...Buffer.from(' \t\n,aab@AZ[`z{\0\r\x10\x19\x80\x89\xa0\xe1\xff', 'latin1'),
);
const stretch = fc
  .tuple(byte, fc.oneof({ weight: 5, arbitrary: fc.constant(1) }, fc.nat(80)))
  .map(([value, count]) => Array<number>(count).fill(value));
const bytes = fc
  .array(stretch, { maxLength: 60, size: 'max' })
  .map((stretches) => stretches.flat().slice(0, 1000));
const sample = fc.record({
  text: bytes,
  beyond: bytes,
  shift: fc.nat(63),
  byte,
  limit: fc.integer({ min: 1, max: 200 }),
  cut: fc.nat(),
  length: fc.nat(40),
});
type Sample = typeof sample extends fc.Arbitrary<infer Value> ? Value : never;

describe('the SIMD and plain kernels', () => {
  const [simd, plain] = [new Heap(), new Heap({ simd: false })];

  /** Runs `use` on both kernels, over a range that is followed by bytes which must not count. */
  function agree(
    name: string,
    use: (heap: Heap, start: number, end: number, given: Sample) => unknown,
  ) {
    it(`agree on ${name}`, () => {
      fc.assert(
        fc.property(sample, (given) => {
          const start = TEXT + given.shift;
          const [fromSimd, fromPlain] = [simd, plain].map((heap) => {
            heap.bytes.set([...given.text, ...given.beyond], start);
            return use(heap, start, start + given.text.length, given);
          });
          expect(fromSimd).to.eql(fromPlain);
        }),
        { numRuns: 300 },
      );
    });
  }

  agree('copySingleSpaced', (heap, start, end, { length }) =>
    [end, Math.min(start + length, end)].map((stop) => [
      heap.kernel.copySingleSpaced(OUT, start, stop),
      heap.read(OUT, OUT + stop - start),
    ]),
  );

  agree('findLongRun', (heap, start, end, { length }) =>
    Finder.forSet(heap, new ByteSet().add(32).add(97).add(44).add(0)).findLongRun(
      start,
      end,
      2 + (length % 15),
    ),
  );

  agree('writeDecimal', (heap, _start, _end, { cut, length, shift, limit }) =>
    heap.read(
      OUT,
      heap.kernel.writeDecimal(OUT, cut % 10 ** (1 + (limit % 8)), shift % 8, length % 17),
    ),
  );

  agree('splitAtSet', (heap, start, end, { limit, length }) => {
    const edges = heap.allocate(4096);
    const finder = Finder.forSet(heap, new ByteSet().add(32).add(44).add(200));
    const count = start < end ? finder.split(start, end, length % 2 === 0, edges, limit) : 0;
    return [...heap.words.subarray(edges >> 2, (edges >> 2) + 2 * count)];
  });

  agree('skipLines', (heap, start, end, { cut, byte }) => {
    const line = heap.allocate(8);
    const skipped = heap.kernel.skipLines(
      start,
      end,
      start + (cut % (end - start + 1)),
      byte,
      line,
    );
    return skipped < 0 ? skipped : [skipped, heap.words[line >> 2], heap.words[(line >> 2) + 1]];
  });

  it('read plain numbers as JavaScript does, and nothing else', () => {
    const text = fc
      .array(fc.constantFrom(...'0123456789', ...'0123456789', '.', '.', '-', 'e', ' ', '/', ':'), {
        maxLength: 17,
      })
      .map((bytes) => bytes.join(''));
    fc.assert(
      fc.property(text, (number) => {
        const expected =
          number.length <= 15 && /^(\d+\.?\d*|\.\d+)$/.test(number) ? Number(number) : -1;
        for (const heap of [simd, plain]) {
          heap.write(TEXT, `${number}7.7`);
          expect(heap.kernel.parseUnsigned(TEXT, TEXT + number.length)).to.equal(expected);
        }
      }),
      { numRuns: 5000 },
    );
  });

  it('write digits as JavaScript does', () => {
    const nearPowerOfTen = fc
      .tuple(fc.nat(9), fc.integer({ min: -1, max: 1 }))
      .map(([power, offset]) => 10 ** power + offset);
    const value = fc.oneof(nearPowerOfTen, fc.nat(99_999_999), fc.nat(2 ** 32 - 1));
    fc.assert(
      fc.property(value, fc.integer({ min: -7, max: 16 }), (number, fewest) => {
        for (const heap of [simd, plain])
          expect(heap.read(OUT, heap.kernel.writeDigits(OUT, number | 0, fewest))).to.equal(
            String(number).padStart(fewest, '0'),
          );
      }),
      { numRuns: 5000 },
    );
  });

  const table = (heap: Heap, count: number) => [
    ...heap.words.subarray(TABLE >> 2, (TABLE >> 2) + count),
  ];

  /**
   * Puts a piece of the text, with its last byte changed at times, at OTHER; returns its length.
   */
  function placePiece(heap: Heap, { text, cut, length, byte: last }: Sample, from: number) {
    const piece = [
      ...text.slice(from, from + length),
      ...(cut % 2 === 0 || length === 0 || from >= text.length ? [last] : []),
    ];
    heap.bytes.set(piece, OTHER);
    return piece.length;
  }

  it('are two different kernels', () => {
    expect(simd.kernel).not.to.be.instanceOf(PlainKernel);
    expect(plain.kernel).to.be.instanceOf(PlainKernel);
  });

  agree('copy', (heap, start, end) => {
    heap.kernel.copy(OUT, start, end - start);
    return heap.read(OUT, OUT + end - start);
  });
  agree('copy to a lower, overlapping range', (heap, start, end, { length }) => {
    heap.kernel.copy(start - length - 1, start, end - start);
    return heap.read(start - length - 1, end - length - 1);
  });
  agree('insertRepeated', (heap, start, end, { byte: filler, length, cut }) => {
    const tailLength = Math.min(cut % 40, end - start);
    heap.kernel.insertRepeated(end - tailLength, tailLength, filler, length);
    return heap.read(start, end + length);
  });
  agree('compare', (heap, start, end, given) =>
    Math.sign(heap.kernel.compare(start, end, OTHER, OTHER + placePiece(heap, given, 0))),
  );
  agree('findByte', (heap, start, end, given) => heap.kernel.findByte(start, end, given.byte));
  agree('findBytes', (heap, start, end, given) =>
    heap.kernel.findBytes(
      start,
      end,
      OTHER,
      placePiece(heap, given, given.cut % (end - start + 1)),
    ),
  );
  agree('skipAscii', (heap, start, end) => heap.kernel.skipAscii(start, end));
  agree('flipCase', (heap, start, end, { cut }) => [
    heap.kernel.flipCase(OUT, start, end - start, cut % 2 ? 65 : 97),
    heap.read(OUT, OUT + end - start),
  ]);
  agree('indexByte', (heap, start, end, given) =>
    table(heap, heap.kernel.indexByte(start, end, given.byte, TABLE, given.limit)),
  );
  agree('splitAtBlanks', (heap, start, end, { limit }) =>
    table(heap, 2 * heap.kernel.splitAtBlanks(start, end, TABLE, limit)),
  );
  agree(
    'splitAtByte',
    (heap, start, end, given) =>
      start < end &&
      table(heap, 2 * heap.kernel.splitAtByte(start, end, given.byte, TABLE, given.limit)),
  );
  agree('countByte', (heap, start, end, given) => {
    heap.bytes.fill(given.byte, OUT, OUT + 9000);
    return [
      heap.kernel.countByte(start, end, given.byte),
      heap.kernel.countByte(OUT, OUT + (given.cut % 9000), given.byte),
    ];
  });
  agree('countBlankSeparated', (heap, start, end) => heap.kernel.countBlankSeparated(start, end));
  agree('join', (heap, start, end, given) => {
    const count = heap.kernel.splitAtBlanks(start, end, TABLE, given.limit);
    return heap.read(
      OUT,
      heap.kernel.join(OUT, TABLE, count, OTHER, placePiece(heap, given, 0) - 1),
    );
  });

  it('split as a regular expression does', () => {
    fc.assert(
      fc.property(bytes, (text) => {
        simd.bytes.set(text, TEXT);
        const edges = table(
          simd,
          2 * simd.kernel.splitAtBlanks(TEXT, TEXT + text.length, TABLE, 1000),
        );
        const words = [...simd.read(TEXT, TEXT + text.length).matchAll(/[^ \t\n]+/g)];
        expect(edges).to.eql(
          words.flatMap((word) => [TEXT + word.index, TEXT + word.index + word[0].length]),
        );
      }),
    );
  });
});
