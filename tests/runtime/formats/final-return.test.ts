import { expect } from 'chai';
import { run } from './support';

describe('a carriage return at the end of --csv input', () => {
  const SHOW = '{ printf "<%s>", $NF }';

  for (const [input, expected] of [
    ['a,b\r\nc,d\r', '<b><d>'],
    ['a,"b"\r', '<b>'],
    ['a\rb\r', '<a\rb>'],
    ['a\r\r', '<a\r>'],
    ['a,\r', '<>'],
  ]) {
    it(`is dropped from ${JSON.stringify(input)}, wherever a read ends`, () => {
      for (let cut = 0; cut < input.length; cut++) {
        const { stdout } = run(SHOW, { csv: true }, input.slice(0, cut), input.slice(cut));
        expect(stdout).to.equal(expected);
      }
    });
  }

  it('is dropped for getline too', () => {
    const program = 'BEGIN { getline line < "-"; printf "<%s>", line }';
    expect(run(program, { csv: true }, 'a,b\r').stdout).to.equal('<a,b>');
  });
});
