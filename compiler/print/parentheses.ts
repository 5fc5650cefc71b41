import { builtinNamed } from '../bytecode/routines';
import type { Compilation } from '../compile';
import type { Expression } from '../syntax/ast';
import type { AnyNode } from '../syntax/walk';
import {
  closerOf,
  indexAt,
  nestingOf,
  SourceTokens,
  walkProgram,
  type WrittenToken,
} from './source-tokens';

/** Indices of tokens. */
type Extent = [first: number, last: number];

/** The program's tokens, with the parentheses that gawk adds for the reader, as in `"n=" (n + 1)`. */
export function clarifiedTokens(compilation: Compilation): SourceTokens {
  const { all } = SourceTokens.of(compilation);
  const opened = new Array<number>(all.length).fill(0);
  const closed = [...opened];
  const extents: Extent[] = [];
  walkProgram(compilation, (node) => {
    for (const operand of unclearOperandsOf(node)) extents.push(extentOf(operand, all));
  });
  for (const [first, last] of extents.sort(([one], [other]) => one - other)) {
    // Right after a bare `length`, they would make a call.
    const wouldCall = first > 0 && closed[first - 1] === 0 && isBuiltin(all[first - 1]);
    if (wouldCall || areEnclosed(first, last, all)) continue;
    opened[first]++;
    closed[last]++;
  }
  return new SourceTokens(
    all.flatMap((token, index) => {
      const { at, end, gap } = token;
      return [
        ...new Array<WrittenToken>(opened[index]).fill({
          kind: '(',
          text: '(',
          at,
          end: at,
          gap: gap || ' ',
        }),
        token,
        ...new Array<WrittenToken>(closed[index]).fill({ kind: ')', text: ')', at, end, gap: '' }),
      ];
    }),
  );
}

function unclearOperandsOf(node: AnyNode): Expression[] {
  const among = (
    operands: readonly (Expression | undefined)[],
    ...types: Expression['type'][]
  ): Expression[] =>
    operands.flatMap((operand) => (operand && types.includes(operand.type) ? [operand] : []));
  switch (node.type) {
    case 'concatenation':
      return among(node.parts, 'arithmetic', 'getline');
    case 'match':
      return among(
        [node.left, node.right],
        'arithmetic',
        'concatenation',
        'comparison',
        'getline',
        'assignment',
      );
    case 'arithmetic':
    case 'comparison':
      return among([node.left, node.right], 'getline', 'assignment');
    case 'unary':
      return among([node.operand], 'getline');
    case 'logical':
      return among([node.right], 'assignment');
    case 'getline':
      return among([node.from?.name], 'arithmetic', 'concatenation');
    case 'print':
    case 'printf':
      return among([node.to?.name], 'arithmetic', 'concatenation');
    case 'return':
    case 'exit':
      return among(
        [node.value],
        'arithmetic',
        'concatenation',
        'comparison',
        'logical',
        'match',
        'in',
        'conditional',
        'assignment',
        'getline',
      );
    default:
      return [];
  }
}

/** The tree may leave out the parentheses of an operand at either end. */
function extentOf({ at, end }: Expression, tokens: readonly WrittenToken[]): Extent {
  let [first, last] = [indexAt(tokens, at), indexAt(tokens, end) - 1];
  let [depth, lowest] = [0, 0];
  for (let index = first; index <= last; index++)
    lowest = Math.min(lowest, (depth += nestingOf(tokens[index])));
  for (let missing = -lowest; missing > 0;) missing -= nestingOf(tokens[--first]);
  for (let missing = depth - lowest; missing > 0;) missing += nestingOf(tokens[++last]);
  return [first, last];
}

function areEnclosed(first: number, last: number, tokens: readonly WrittenToken[]): boolean {
  const spans = (opener: number, closer: number): boolean =>
    tokens[opener]?.kind === '(' && closerOf(tokens, opener) === closer;
  return spans(first, last) || spans(first - 1, last + 1);
}

function isBuiltin({ kind, text }: WrittenToken): boolean {
  return kind === 'name' && builtinNamed(text.replace(/^awk::/, '')) !== undefined;
}
