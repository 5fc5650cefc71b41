import { expect } from 'chai';
import { Random } from '../../../runtime/math/random';

const draw = (random, count) => Array.from({ length: count }, () => random.next());

describe('Random', () => {
  it('returns the previous seed, which is 1 at first', () => {
    const random = new Random();
    expect([5.7, -3, 2 ** 40, NaN, 0].map((seed) => random.seed(seed))).to.deep.equal([
      1,
      5,
      -3,
      2 ** 40,
      0,
    ]);
  });

  it('repeats for a seed, and differs between seeds', () => {
    const random = new Random();
    const unseeded = draw(random, 5);
    const sequences = [1, 0, 2, -1, 2 ** 32 + 1].map((seed) => {
      random.seed(seed);
      return draw(random, 5);
    });
    expect(sequences[0]).to.deep.equal(unseeded);
    expect(new Set(sequences.flat()).size).to.equal(25);
  });

  it('spreads pairs evenly over the unit square', () => {
    const random = new Random();
    const counts = new Array(100).fill(0);
    for (let i = 0; i < 100000; i++)
      counts[Math.floor(random.next() * 10) * 10 + Math.floor(random.next() * 10)]++;
    expect(counts).to.have.length(100);
    expect(
      counts.reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0),
      'chi-square',
    ).to.be.within(60, 150);
  });
});
