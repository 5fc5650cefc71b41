import { expect } from 'chai';
import fc from 'fast-check';
import { Heap } from '../../../runtime/memory/heap';
import { RecordReader } from '../../../runtime/records/reader';
import {
  ByteSeparator,
  ParagraphSeparator,
  RegexSeparator,
} from '../../../runtime/records/separators';
import { RegexCache } from '../../../runtime/regex/cache';

const TEXT = fc
  .array(fc.constantFrom('a', 'b', 'ab', ';', '\n', '\n\n', '\r\n', '\xc3\xa9', 'x'.repeat(70)), {
    maxLength: 12,
  })
  .map((parts) => parts.join(''));

/**
 * Each record with its terminator.
 * The regexes are written so that JavaScript's first match is also the longest.
 */
function expectedRecords(text: string, terminator: RegExp): string[][] {
  const parts = text.split(new RegExp(`(${terminator.source})`));
  const records = Array.from({ length: (parts.length + 1) / 2 }, (_, index) => [
    parts[2 * index],
    parts[2 * index + 1] ?? '',
  ]);
  return parts.at(-1) === '' ? records.slice(0, -1) : records;
}

for (const simd of [true, false]) {
  describe(`the record reader with the ${simd ? 'SIMD' : 'plain'} kernel`, () => {
    const heap = new Heap({ simd });
    const regexes = new RegexCache(heap, { utf8: true, dialect: 'gawk', warn: () => undefined });
    const regex = (source: string) => new RegexSeparator(regexes.get(source, false));

    function read(pieces: string[], separator): string[][] {
      const waiting = pieces.filter(Boolean);
      const source = {
        read(into: Buffer, at: number, length: number) {
          const piece = waiting.shift() ?? '';
          if (piece.length > length) waiting.unshift(piece.slice(length));
          return into.write(piece.slice(0, length), at, 'latin1');
        },
        close: () => 0,
      };
      const reader = new RecordReader(
        { heap, separator, beforeOverwrite: () => undefined },
        source,
        128,
      );
      const records = [];
      while (reader.next())
        records.push([heap.read(reader.start, reader.end), heap.read(reader.end, reader.position)]);
      reader.release();
      return records;
    }

    const kinds = [
      ['a newline', new ByteSeparator(heap, 10), /\n/],
      ['another byte', new ByteSeparator(heap, 59), /;/],
      ['empty lines', new ParagraphSeparator(heap), /\n\n+|\n$/],
      ['a word', regex('ab'), /ab/],
      ['a character of two bytes', regex('\xc3\xa9'), /\xc3\xa9/],
      ['an optional prefix', regex('\r?\n'), /\r?\n/],
      ['a run', regex('[;\n]+'), /[;\n]+/],
      ['the longest alternative', regex('a|ab|abab;'), /abab;|ab|a/],
      ['anchors', regex('^a|b$'), /^a|b$/],
      ['a regex that also matches nothing', regex(';*'), /;+/],
    ] as const;
    for (const [name, separator, terminator] of kinds) {
      it(`cuts at ${name} wherever a chunk ends`, () => {
        fc.assert(
          fc.property(TEXT, (text) => {
            const expected = JSON.stringify(
              expectedRecords(
                separator instanceof ParagraphSeparator ? text.replace(/^\n+/, '') : text,
                terminator,
              ),
            );
            const cuts = Array.from({ length: text.length + 1 }, (_, at) => [
              text.slice(0, at),
              text.slice(at),
            ]);
            for (const pieces of [[...text], ...cuts])
              expect(JSON.stringify(read(pieces, separator))).to.equal(expected);
          }),
          { seed: 1, numRuns: 60 },
        );
      });
    }
  });
}
