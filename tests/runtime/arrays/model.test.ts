import { expect } from 'chai';
import fc from 'fast-check';
import { Splitting } from '../../../runtime/builtins/split';
import { Heap } from '../../../runtime/memory/heap';
import { ByteSplitter } from '../../../runtime/records/splitters';
import { AwkArray } from '../../../runtime/values/arrays/array';
import { ScalarContext } from '../../../runtime/values/context';

const KEY = fc.oneof(
  fc.integer({ min: -2, max: 12 }),
  fc.integer({ min: -2, max: 12 }).map(String),
  fc.constantFrom(
    '',
    '01',
    '-0',
    '1.0',
    'a',
    'b',
    'eight ch',
    'eight chs',
    '\0',
    '\xff',
    'k'.repeat(1500),
    2 ** 31 - 1,
    2 ** 31,
    '2147483648',
    -(2 ** 31),
    0.5,
    '0.5',
  ),
);
const VALUE = fc.constantFrom(0, 1, -2.5, NaN, '', 'text', '7', 'v'.repeat(1500));
const RANGE = {
  from: fc.oneof(fc.constant(1), fc.integer({ min: -1, max: 20 })),
  count: fc.nat(120),
  prefix: fc.constantFrom('', 'key ', 'a rather long key '),
};
const step = (kind: string, weight: number, fields = {}) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
});
const STEP = fc.oneof(
  step('store', 4, { key: KEY, value: VALUE }),
  step('add', 3, { key: KEY }),
  step('read', 2, { key: KEY }),
  step('remove', 4, { key: KEY }),
  step('fill', 2, RANGE),
  step('drain', 2, RANGE),
  step('split', 1, { count: fc.nat(70) }),
  step('splitOthers', 1),
  step('clear', 1),
  step('fillTwin', 2, RANGE),
);

describe('an array', () => {
  it('behaves as a map from text, in the order of insertion', () => {
    const context = new ScalarContext(new Heap(), { utf8: true });
    const [cell, other] = [context.newCell(), context.newCell()];
    const comma = new ByteSplitter(context.heap, 44);
    fc.assert(
      fc.property(fc.array(STEP, { maxLength: 40, size: 'max' }), (steps) => {
        const splitting = new Splitting(context, undefined);
        const array = new AwkArray(context, 'a');
        const model = new Map<string, string | number>();
        // It starts with the same table of keys, and neither may see what is done to the other.
        const twin = new AwkArray(context, 'twin');
        const twinKeys = new Set<string>();
        expect(twin.joinKeysOf(array)).to.equal(true);
        const slotOf = (key) =>
          typeof key === 'number' ? array.slotOfNumber(key) : array.slotOfCell(cell.setString(key));
        const keysOf = ({ from, count, prefix }) =>
          Array.from({ length: count }, (_, index) =>
            prefix ? prefix + (from + index) : from + index,
          );
        const actions = {
          store({ key, value }) {
            array.store(slotOf(key), other.setValue(value));
            model.set(String(key), value);
          },
          add({ key }) {
            const old = model.get(String(key)) ?? 0;
            array.add(slotOf(key), 1);
            model.set(String(key), (typeof old === 'number' ? old : parseFloat(old) || 0) + 1);
          },
          read({ key }) {
            array.load(other, slotOf(key));
            model.set(String(key), model.get(String(key)) ?? '');
          },
          remove({ key }) {
            array.remove(cell.setValue(key));
            model.delete(String(key));
          },
          fill: (range) => keysOf(range).forEach((key) => actions.add({ key })),
          fillTwin: (range) =>
            keysOf(range).forEach((key) => twinKeys.add(String(key)) && twin.slotOfKey(key)),
          drain: (range) => keysOf(range).forEach((key) => actions.remove({ key })),
          split({ count }) {
            const pieces = Array.from({ length: count }, (_, index) => `${index}th`);
            splitting.split(cell.setString(pieces.join(',')), array, comma, undefined);
            model.clear();
            pieces.forEach((piece, index) => model.set(String(index + 1), piece));
          },
          // Enough of them to take away the buffer that holds the array's pieces.
          splitOthers() {
            for (let count = 0; count < 16; count++)
              splitting.split(cell.setString('x,y'), new AwkArray(context, 'b'), comma, undefined);
          },
          clear() {
            array.clear();
            model.clear();
          },
        };
        for (const each of steps) {
          actions[each.kind](each);
          expect(array.size).to.equal(model.size);
          if ('key' in each)
            expect(array.find(cell.setValue(each.key)) >= 0).to.equal(model.has(String(each.key)));
        }
        const contents = array
          .keys()
          .map((key) => [
            String(key),
            array.load(other, array.find(cell.setValue(key))).toValue() ?? '',
          ]);
        expect(contents).to.eql([...model]);
        expect(twin.keys().map(String)).to.eql([...twinKeys]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
