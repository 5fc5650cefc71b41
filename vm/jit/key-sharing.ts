import { decode, Op, routineOf } from '../../compiler/bytecode/opcodes';
import type { Block } from '../../compiler/bytecode/program';
import type { AwkArray } from '../../runtime/values/arrays/array';
import type { Machine } from '../machine';

const ELEMENT_OPCODES: ReadonlySet<number> = new Set([
  Op.Element,
  Op.ElementNumber,
  Op.StoreElement,
  Op.StoreElementNumber,
  Op.AddToElement,
]);

/**
 * Lets arrays that the rules index by the same field or variable, as in `n[$1]++; sum[$1] += $2`,
 * try one table of keys.
 */
export function shareKeyTables({ program, objects }: Machine, { start, end }: Block): void {
  const arraysBySubscript = new Map<string, AwkArray[]>();
  decode(program.code, start, end).forEach(({ opcode }, index, instructions) => {
    if (!ELEMENT_OPCODES.has(opcode)) return;
    const [pushed, key] = instructions.slice(index - 2, index);
    const isSimple =
      key.opcode === Op.FieldAt ||
      key.opcode === Op.PushVariable ||
      routineOf(key.opcode) === 'record';
    if (pushed.opcode !== Op.PushArray || !isSimple) return;
    const subscript = `${key.opcode} ${key.operands[0]}`;
    const array = objects[pushed.operands[0]] as AwkArray;
    const others = arraysBySubscript.get(subscript) ?? [];
    if (!others.includes(array) && !others.some((other) => array.joinKeysOf(other)))
      arraysBySubscript.set(subscript, [...others, array]);
  });
}
