import { expect } from 'chai';
import fc from 'fast-check';
import { Heap } from '../../../runtime/memory/heap';
import { AwkArray } from '../../../runtime/values/arrays/array';
import { State } from '../../../runtime/values/cell';
import { ScalarContext } from '../../../runtime/values/context';

/** Enough for an array to keep its texts in a `TextStore`. */
const SIZE = 20_000;
const TEXT = fc.oneof(
  fc.constantFrom('', '7', ' 1e3 ', '-0', '+nan', '-inf', '12 apples', '\0\xff', '1'.repeat(500)),
  fc.nat(520).map((length) => 'abcdefg'.repeat(80).slice(0, length)),
);
const ACTION = fc.constantFrom('string', 'input', 'number', 'add', 'move', 'remove');
const STEP = fc.record({
  action: ACTION,
  text: TEXT,
  from: fc.nat(SIZE),
  count: fc.constantFrom(1, 50, SIZE * 0.6),
  numbered: fc.boolean(),
});

describe('a large array', () => {
  const context = new ScalarContext(new Heap(), { utf8: true });
  const [key, value] = [context.newCell(), context.newCell()];
  const asBytes = (text: string, state: number) =>
    value.setString(text).toText().setView(value.start, value.end, state);

  it('gives back each value with its type, through overwriting, moving and deleting', () => {
    fc.assert(
      fc.property(fc.array(STEP, { minLength: 6, maxLength: 12 }), (steps) => {
        const array = new AwkArray(context, 'a');
        const model = new Map();
        const put = (index, cell) => {
          array.store(array.slotOfNumber(index), cell);
          model.set(index, cell.toValue());
        };
        const actions = {
          string: (index, text) => put(index, asBytes(text, State.StringText)),
          input: (index, text) => put(index, asBytes(text, State.InputText)),
          number: (index) => put(index, value.setNumber(index / 2)),
          add(index) {
            array.add(array.slotOfNumber(index), 1);
            model.set(index, value.setValue(model.get(index)).toNumber() + 1);
          },
          move: (index) =>
            model.has(index + 1) && put(index, array.load(value, array.slotOfNumber(index + 1))),
          remove(index) {
            array.remove(key.setNumber(index));
            model.delete(index);
          },
        };
        for (let index = 0; index < 2 * SIZE; index++) actions.input(index, `${index}`);
        for (const { action, text, from, count, numbered } of steps) {
          for (let index = from; index < from + 2 * count; index++)
            actions[action](index, numbered ? text + index : text);
        }
        const describe = (each) =>
          `${each?.constructor.name} ${each?.text ?? each} ${each?.number}`;
        expect(array.keys().join()).to.equal([...model.keys()].join());
        expect(
          array.allValues().map(describe).join('\n') ===
            [...model.values()].map(describe).join('\n'),
        ).to.equal(true);
      }),
      { seed: 1, numRuns: 25, endOnFailure: true },
    );
  });

  it('reuses the room of texts that are gone', () => {
    const array = new AwkArray(context, 'a');
    for (let round = 0; round < 20; round++) {
      for (let index = 0; index < 2 * SIZE; index++) {
        array.storeNumber(array.slotOfNumber(index), 0);
        array.store(
          array.slotOfNumber(index),
          asBytes(`${round} ${index}`.padEnd(50), State.StringText),
        );
      }
    }
    const pageBytes = array['texts']['pages'].reduce((sum, page) => sum + page.byteLength, 0);
    expect(pageBytes).to.be.below(4 * 2 * SIZE * 52);
    for (let index = 0; index < 2 * SIZE; index++)
      expect(array.get(index)).to.equal(`19 ${index}`.padEnd(50));
  });

  it('keeps keys that fill or exceed a page', () => {
    const array = new AwkArray(context, 'a');
    const keys = [2 ** 21, 16, 2 ** 20 - 16, 17, 2 ** 20, 2 ** 20 + 1, 600_000, 600_001, 18].map(
      (length, index) => `${index}`.padStart(length, 'k'),
    );
    keys.forEach((each, index) => array.set(each, index));
    expect(keys.map((each) => array.get(each))).to.eql(keys.map((_, index) => index));
    expect(array.keys().every((each, index) => each === keys[index])).to.equal(true);
  });

  it('finds and removes keys of every length once neighbours share buckets', () => {
    const array = new AwkArray(context, 'a');
    const keyOf = (index) => key.setString(`${index}`.padStart(8 + (index % 1000) / 50, 'k'));
    const count = 1_200_000;
    for (let index = 0; index < count; index++)
      array.storeNumber(array.slotOfCell(keyOf(index)), index);
    for (let index = 0; index < count; index += 3) array.remove(keyOf(index));
    let wrong = 0;
    for (let index = 0; index < count + 100; index++) {
      const slot = array.find(keyOf(index));
      if (index % 3 === 0 || index >= count ? slot >= 0 : array.numberAt(slot) !== index) wrong++;
    }
    expect({ wrong, size: array.size }).to.eql({ wrong: 0, size: 800_000 });
  });
});
