import { expect } from 'chai';
import fc from 'fast-check';
import { Regex } from '../../../runtime/regex/regex';
import { CHARACTERS, patterns, Reference, spell, toBytes } from './reference';
import { plainHeap, simdHeap, withSubject } from './support';

const RUN = {
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? 400),
};

/** Long runs of one character make attempts wasteful, which brings in the one-pass search. */
const texts = fc
  .array(fc.tuple(fc.constantFrom(...CHARACTERS), fc.constantFrom(1, 1, 1, 1, 1, 1, 1, 2, 3, 14)), {
    maxLength: 9,
  })
  .map((runs) => runs.flatMap(([character, count]) => Array(count).fill(character)));

function forRandomCases(shortest, check) {
  const property = fc.property(
    patterns({ shortest }),
    fc.array(texts, { minLength: 3, maxLength: 3 }),
    fc.boolean(),
    fc.boolean(),
    fc.boolean(),
    (pattern, subjects, ignoreCase, simd, asciiOnly) => {
      const heap = simd ? simdHeap : plainHeap;
      const source = toBytes(spell(pattern));
      const utf8 = !asciiOnly || /[\x80-\xff]/.test(source);
      const regex = new Regex(heap, source, { utf8, ignoreCase, dialect: 'gawk' });
      for (const subject of subjects) {
        const text = utf8 ? subject : subject.filter((character) => character < '\x80');
        withSubject(heap, toBytes(text.join('')), (start, end) => {
          const addresses = [start];
          for (const character of text)
            addresses.push(addresses.at(-1) + toBytes(character).length);
          const outcome = (found) =>
            found ? [addresses.indexOf(regex.matchStart), addresses.indexOf(regex.matchEnd)] : null;
          const label = `/${spell(pattern)}/ on ${JSON.stringify(text.join(''))}`;
          check({
            regex,
            reference: new Reference(pattern, text, ignoreCase),
            start,
            end,
            addresses,
            outcome,
            label,
          });
        });
      }
      regex.release();
    },
  );
  fc.assert(property, RUN);
}

describe('regex engine against a naive reference', () => {
  for (const shortest of [false, true]) {
    const kind = shortest ? 'with shortest-match repetition' : 'with plain repetition';

    it(`finds the same match from every position, ${kind}`, () => {
      forRandomCases(shortest, ({ regex, reference, start, end, addresses, outcome, label }) => {
        const first = reference.search(0);
        expect(regex.test(start, end), label).to.equal(first !== null);
        if (regex.hasPrefilter && (first !== null || regex.prefilterIsExact)) {
          expect(regex.findCandidate(start, end) >= 0, label).to.equal(first !== null);
        }
        addresses.forEach((from, index) => {
          const expected = reference.search(index);
          expect(outcome(regex.search(start, end, from)), label).to.deep.equal(expected);
          if (expected === null || index > 3) return;
          const slots = [...regex.captures(start, end)].map((address) =>
            addresses.indexOf(address),
          );
          if (!shortest) expect(slots, label).to.deep.equal(reference.captures(...expected));
          else
            expect(
              slots.every((at) => at === -1 || (at >= expected[0] && at <= expected[1])),
              label,
            ).to.equal(true);
        });
      });
    });

    it(`never commits to a match in a stream that later input changes, ${kind}`, () => {
      forRandomCases(shortest, ({ regex, reference, start, end, outcome, label }) => {
        const expected = reference.search(0, true);
        expect(outcome(regex.searchFinal(start, end, start, true)), label).to.deep.equal(expected);
        for (let cut = start; cut <= end; cut++) {
          const early = outcome(regex.searchPartial(start, cut, start, true));
          if (early !== null)
            expect(early, `${label} cut at ${cut - start}`).to.deep.equal(expected);
        }
      });
    });
  }
});
