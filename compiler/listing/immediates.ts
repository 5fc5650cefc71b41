import { quoteString } from '../../runtime/text/escapes';
import type { OperandKind } from '../bytecode/opcodes';
import type { Block, ObjectSlot, Program } from '../bytecode/program';

const REDIRECT_NAMES = ['>', '>>', '|', '|&', '<'];

export function titleOf({ name, returns, locals, parameterCount }: Block): string {
  return returns
    ? `function ${name}(${locals
        .slice(0, parameterCount)
        .map((local) => local.name)
        .join(', ')})`
    : name;
}

export function describeImmediate(
  kind: OperandKind,
  immediate: number,
  block: Block,
  program: Program,
): string {
  switch (kind) {
    case 'number': {
      const slot = program.numbers[immediate];
      return slot.kind === 'constant' ? describeNumber(slot.value) : slot.name;
    }
    case 'object':
    case 'register':
      return describeObject(program.objects[immediate], immediate);
    case 'local':
      return block.locals[immediate].name;
    case 'target':
      return describeAddress(immediate);
    case 'sense':
      return immediate ? 'if' : 'unless';
    case 'keyType':
      return immediate ? 'by_number' : 'by_text';
    case 'function':
      return program.functions[immediate].name;
    case 'loop':
      return `#${immediate}`;
    case 'probe':
      return `#${immediate} ${program.probes[immediate].kind}`;
    case 'redirect':
      return REDIRECT_NAMES[immediate] ?? 'stdout';
    case 'integer':
    case 'count':
      return String(immediate);
  }
}

export function describeObject(slot: ObjectSlot, index: number): string {
  switch (slot.kind) {
    case 'string':
    case 'format':
      return quoteString(slot.text);
    case 'regex':
    case 'matcher':
      return describeRegex(slot.text);
    case 'typedRegex':
      return `@${describeRegex(slot.text)}`;
    case 'name':
      return slot.text;
    case 'variable':
    case 'array':
      return slot.name;
    case 'unset':
      return 'unset';
    case 'register':
      return `r${index}`;
  }
}

export function describeAddress(address: number): string {
  return String(address).padStart(4, '0');
}

/** With all its digits, whatever OFMT says. */
export function describeNumber(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? '-0' : String(value);
  return Number.isNaN(value) ? 'nan' : value > 0 ? '+inf' : '-inf';
}

export function describeRegex(source: string): string {
  return `/${source.replace(/[\0-\x1f\x7f]/g, (control) => quoteString(control).slice(1, -1))}/`;
}
