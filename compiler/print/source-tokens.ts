import type { Compilation } from '../compile';
import { Diagnostics } from '../diagnostics';
import type { PlacedSource } from '../source';
import type { Comment } from '../syntax/ast';
import { Lexer, type Token } from '../syntax/lexer';
import { type AnyNode, walk } from '../syntax/walk';

/** A token whose `text` is exactly as it was written. Comments are tokens too, of the kind "comment". */
export interface WrittenToken extends Token {
  /** What the tree knows of a sign, `++`, `--` or name that starts an operand. */
  readonly role?: 'prefix' | 'builtin';
  /** The white space before it, which holds an empty line at the start of a source. */
  readonly gap: string;
}

/** The program as it was written, which the tree does not tell: parentheses, spelling and comments. */
export class SourceTokens {
  constructor(readonly all: readonly WrittenToken[]) {}

  static of(compilation: Compilation): SourceTokens {
    const starts = findOperandStarts(compilation);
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
export function indexAt(tokens: readonly Token[], position: number): number {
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

export function walkProgram({ tree }: Compilation, visit: (node: AnyNode) => void): void {
  const roots = tree.items.flatMap((item) =>
    item.type === 'rule'
      ? [...item.patterns, item.action ?? []].flat()
      : item.type === 'function'
        ? [item.body]
        : [],
  );
  for (const root of roots) walk(root, visit);
}

type OperandStarts = ReadonlyMap<number, 'prefix' | 'builtin' | 'regex'>;

function findOperandStarts(compilation: Compilation): OperandStarts {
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
  starts: OperandStarts,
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
