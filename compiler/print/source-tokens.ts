import { builtinNamed } from '../bytecode/routines';
import type { Compilation } from '../compile';
import { Diagnostics, type PlacedSource } from '../source';
import type { Comment, Expression } from '../syntax/ast';
import { Lexer, type Token } from '../syntax/lexer';
import { type AnyNode, walk } from '../syntax/nodes';

/**
 * A token whose `text` is exactly as it was written. Comments are tokens too, of the kind
 * "comment".
 */
export interface WrittenToken extends Token {
  /** What the tree knows of a sign, `++`, `--` or name that starts a subexpression. */
  readonly role?: 'prefix' | 'builtin';
  /** The white space before it, which holds an empty line at the start of a source. */
  readonly gap: string;
}

/**
 * The program as it was written, which the tree does not tell: parentheses, spelling and comments.
 */
export class SourceTokens {
  constructor(readonly all: readonly WrittenToken[]) {}

  static of(compilation: Compilation): SourceTokens {
    const starts = findExpressionStarts(compilation);
    return new SourceTokens(
      compilation.map.sources.flatMap((source) => scan(source, starts, compilation)),
    );
  }

  between(at: number, end: number): WrittenToken[] {
    return this.all.slice(indexAt(this.all, at), indexAt(this.all, end));
  }

  /** The first token of a kind from a position on. The grammar must promise that there is one. */
  next(kind: string, position: number): WrittenToken {
    let index = indexAt(this.all, position);
    while (this.all[index].kind !== kind) index++;
    return this.all[index];
  }

  /** Where the first list in parentheses from a position on ends. */
  endOfParentheses(position: number): number {
    return this.all[closerOf(this.all, indexAt(this.all, this.next('(', position).at))].end;
  }
}

/** The index of the first token that starts at a position or later. */
function indexAt(tokens: readonly Token[], position: number): number {
  let low = 0;
  for (let high = tokens.length; low < high;) {
    const middle = (low + high) >> 1;
    if (tokens[middle].at < position) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of the parenthesis or bracket that matches the one at `opener`. */
export function closerOf(tokens: readonly Token[], opener: number): number {
  let index = opener;
  for (let depth = 1; depth > 0;) depth += nestingOf(tokens[++index]);
  return index;
}

export function nestingOf({ kind }: Token): number {
  return kind === '(' || kind === '[' ? 1 : kind === ')' || kind === ']' ? -1 : 0;
}

function walkProgram({ tree }: Compilation, visit: (node: AnyNode) => void): void {
  const roots = tree.items.flatMap((item) =>
    item.type === 'rule'
      ? [...item.patterns, item.action ?? []].flat()
      : item.type === 'function'
        ? [item.body]
        : [],
  );
  for (const root of roots) walk(root, visit);
}

type ExpressionStarts = ReadonlyMap<number, 'prefix' | 'builtin' | 'regex'>;

function findExpressionStarts(compilation: Compilation): ExpressionStarts {
  const starts = new Map<number, 'prefix' | 'builtin' | 'regex'>();
  walkProgram(compilation, (node) => {
    if (node.type === 'regex' || node.type === 'builtin') starts.set(node.at, node.type);
    else if (node.type === 'unary' || (node.type === 'increment' && node.prefix))
      starts.set(node.at, 'prefix');
  });
  return starts;
}

function scan(
  source: PlacedSource,
  starts: ExpressionStarts,
  { program: { dialect, utf8 }, map }: Compilation,
): WrittenToken[] {
  const comments: Comment[] = [];
  const lexer = new Lexer(
    source,
    { dialect, utf8 },
    new Diagnostics(map, () => undefined),
    comments,
  );
  const tokens: WrittenToken[] = [];
  const slice = (at: number, end: number): string =>
    source.text.slice(at - source.base, end - source.base);
  const add = (kind: string, { at, end }: Token | Comment): void => {
    const role = starts.get(at);
    const gap = tokens.length > 0 ? slice(tokens[tokens.length - 1].end, at) : '\n\n';
    tokens.push({
      kind,
      at,
      end,
      text: slice(at, end),
      gap,
      role: role === 'regex' ? undefined : role,
    });
  };
  for (;;) {
    const token = lexer.next();
    for (const comment of comments.splice(0)) add('comment', comment);
    if (token.kind === 'end') return tokens;
    const isRegex =
      token.kind.startsWith('/') &&
      (starts.get(token.at) === 'regex' || tokens.at(-1)?.kind === '@');
    if (isRegex) add('regex', lexer.rescanAsRegex(token));
    else if (token.kind !== 'newline') add(token.kind, token);
  }
}

/** Indices of tokens. */
type Extent = [first: number, last: number];

/**
 * The program's tokens, with the parentheses that gawk adds for the reader, as in `"n=" (n + 1)`.
 */
export function clarifiedTokens(compilation: Compilation): SourceTokens {
  const { all } = SourceTokens.of(compilation);
  const opened = new Array<number>(all.length).fill(0);
  const closed = [...opened];
  const extents: Extent[] = [];
  walkProgram(compilation, (node) => {
    for (const child of unclearChildrenOf(node)) extents.push(extentOf(child, all));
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

function unclearChildrenOf(node: AnyNode): Expression[] {
  const among = (
    children: readonly (Expression | undefined)[],
    ...types: Expression['type'][]
  ): Expression[] =>
    children.flatMap((child) => (child && types.includes(child.type) ? [child] : []));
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

/** The tree may leave out the parentheses of a subexpression at either end. */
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
