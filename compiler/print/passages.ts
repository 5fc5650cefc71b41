import type { Compilation } from '../compile';
import type { Item } from '../syntax/ast';
import { Layout } from './layout';
import { namespacesOf } from './namespaces';
import { clarifiedTokens } from './parentheses';
import { commentText } from './spacing';

/** A comment, directive, rule or function at the top level, laid out. */
export interface Piece {
  readonly kind: 'comment' | Item['type'];
  readonly lines: readonly string[];
  /** An empty line came before it. */
  readonly isApart: boolean;
  /** Of a `@namespace` directive, which is `plain` if it has no comment. */
  readonly sets?: { readonly namespace: string; readonly isPlain: boolean };
}

/** An item, with the comments and `@namespace` directives above it, which go wherever it goes. */
export interface Passage {
  readonly item: Item;
  readonly namespace: string;
  readonly pieces: Piece[];
}

/** All sources but the included ones, in their own order. The `rest` follows the last passage. */
export function passagesOf(compilation: Compilation): { passages: Passage[]; rest: Piece[] } {
  const { tree, map } = compilation;
  const tokens = clarifiedTokens(compilation);
  const layout = new Layout(tokens, true);
  const namespaces = namespacesOf(compilation);
  const passages: Passage[] = [];
  const pieces: Piece[] = [];

  function addCommentsBefore(position: number): void {
    for (const comment of layout.comments.takeBefore(position)) {
      pieces.push({
        kind: 'comment',
        lines: [commentText(comment)],
        isApart: hasEmptyLine(comment.gap),
      });
    }
  }

  function pieceOf(item: Item): Piece {
    const [first, keyword, argument] = tokens.between(item.at, item.end);
    const placed = { kind: item.type, isApart: hasEmptyLine(first.gap) };
    if (item.type !== 'directive')
      return { ...placed, lines: layout.linesOf(item).map(({ text }) => text) };
    const comment = layout.comments.takeTrailing(item.end);
    const lines = [
      `@${keyword.text} ${argument.text}${comment ? `\t${commentText(comment)}` : ''}`,
    ];
    return {
      ...placed,
      lines,
      sets:
        item.keyword === 'namespace' ? { namespace: item.argument, isPlain: !comment } : undefined,
    };
  }

  for (const source of map.sources.filter(({ included }) => !included)) {
    // Those of included files.
    layout.comments.takeBefore(source.base);
    for (const item of tree.items.filter(({ at }) => map.sourceAt(at) === source)) {
      addCommentsBefore(item.at);
      const piece = pieceOf(item);
      pieces.push(piece);
      if (!piece.sets)
        passages.push({ item, namespace: namespaces.get(item) ?? 'awk', pieces: pieces.splice(0) });
    }
    addCommentsBefore(source.base + source.text.length);
  }
  return { passages, rest: pieces };
}

function hasEmptyLine(gap: string): boolean {
  return gap.indexOf('\n') !== gap.lastIndexOf('\n');
}
