import { expect } from 'chai';
import { RegexCache } from '../../../runtime/regex/cache';
import { DEFAULTS, simdHeap, withSubject } from './support';

const matches = (regex, text) =>
  withSubject(simdHeap, text, (start, end) => regex.test(start, end));

describe('RegexCache', () => {
  it('keeps one regex for each source and case handling', () => {
    const cache = new RegexCache(simdHeap, DEFAULTS);
    const [exact, folding] = [cache.get('abc', false), cache.get('abc', true)];
    cache.get('other', false);
    expect(cache.get('abc', false)).to.equal(exact);
    expect([matches(exact, 'ABC'), matches(folding, 'ABC')]).to.deep.equal([false, true]);
  });

  it('keeps thousands of patterns that are used in turn', () => {
    const cache = new RegexCache(simdHeap, DEFAULTS);
    const round = () => Array.from({ length: 5000 }, (_, i) => cache.get(`^id${i}$`, false));
    round();
    const [second, third] = [round(), round()];
    expect(third.filter((regex, i) => regex !== second[i])).to.have.length(0);
  });

  it('keeps most of a round that is too large for it', () => {
    const cache = new RegexCache(simdHeap, DEFAULTS);
    const round = () => Array.from({ length: 9000 }, (_, i) => cache.get(`k${i}`, false));
    round();
    const [second, third] = [round(), round()];
    expect(third.filter((regex, i) => regex === second[i]).length).to.be.within(6000, 8999);
  });

  it('leaves a dropped regex in working order', () => {
    const cache = new RegexCache(simdHeap, DEFAULTS);
    const held = cache.get('needle', false);
    expect(matches(held, 'a needle')).to.equal(true);
    for (let i = 0; i < 500; i++) matches(cache.get(`other${i}`, false), 'text');
    expect(cache.get('needle', false)).not.to.equal(held);
    expect([matches(held, 'a needle'), matches(held, 'other499')]).to.deep.equal([true, false]);
  });

  it('warns of an escape once, however many patterns have it', () => {
    const warnings = [];
    const cache = new RegexCache(simdHeap, {
      ...DEFAULTS,
      warn: (message) => warnings.push(message),
    });
    cache.get('\\d1', false);
    cache.get('\\d2', true);
    expect(warnings).to.have.length(1);
  });
});
