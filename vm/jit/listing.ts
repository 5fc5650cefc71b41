import { describeObject, titleOf } from '../../compiler/listing/immediates';
import type { Block, Program } from '../../compiler/bytecode/program';
import type { Machine } from '../machine';
import { Jit } from './jit';

/** The text of `--dump-jit`. Generated code holds none of the program's text, so a legend says what its names stand for. */
export function listGeneratedCode(machine: Machine): string {
  return new Jit(machine, () => undefined)
    .listing()
    .map(({ block, code }) => {
      const names = new Set(code.match(/\b[a-zA-Z]+\d+\b|numbers\[\d+\]/g));
      const legend = [...names].flatMap((name) => {
        const meaning = meaningOf(name, block, machine.program);
        return meaning === undefined ? [] : `//   ${name}: ${meaning}\n`;
      });
      return `// ${titleOf(block)}\n${legend.join('')}${code}\n`;
    })
    .join('\n');
}

function meaningOf(
  name: string,
  block: Block,
  { numbers, objects, functions }: Program,
): string | undefined {
  const [, kind, digits] = /^([a-zA-Z]+)\[?(\d+)/.exec(name) ?? [];
  const index = Number(digits);
  if (kind === 'local') return block.locals[index].name;
  if (kind === 'function') return functions[index].name;
  const number = kind === 'global' || kind === 'numbers' ? numbers[index] : undefined;
  if (number?.kind === 'variable') return number.name;
  return kind !== 'register' && objects[index]?.kind === kind
    ? describeObject(objects[index], index)
    : undefined;
}
