// The pretty-printer.
//
//   tokens as written -> added parentheses -> lines of each item -> items in gawk's order -> text
//   (source-tokens.ts)                        (layout.ts)           (here)
//
// Invariants:
// - The output means what the input does. Expressions are printed from their tokens, not from
//   the tree, so constants keep their spelling.
// - Every comment is printed once, and moves with the item below it.
import type { Compilation } from '../compile';
import type { PlacedSource } from '../source';
import type { FunctionDefinition, Item, Phase } from '../syntax/ast';
import { commentText, Layout } from './layout';
import { clarifiedTokens } from './source-tokens';

/**
 * The text of `--pretty-print`: all sources but the included ones as one program, in gawk's order.
 */
export function prettyPrint(compilation: Compilation): string {
  const { passages, rest } = passagesOf(compilation);
  const ordered = inOrder(passages);
  const page = new Page();
  if (ordered[0] !== passages[0]) {
    page.add(takeHeading(passages[0].pieces));
    page.endParagraph();
  }
  for (const passage of ordered) page.addPassage(passage);
  page.add(rest);
  return page.lines.map((line) => `${line}\n`).join('');
}

/** No rule passes a directive, as an included file may have rules of its own. */
function inOrder(passages: readonly Passage[]): Passage[] {
  const stretches: Passage[][] = [[]];
  const functions: Passage[] = [];
  for (const passage of passages) {
    const { type } = passage.item;
    if (type === 'directive') stretches.push([passage], []);
    else (type === 'rule' ? stretches[stretches.length - 1] : functions).push(passage);
  }
  return [...stretches, functions].flatMap((stretch) => stretch.sort(comparePassages));
}

function comparePassages({ item: one }: Passage, { item: other }: Passage): number {
  if (one.type === 'rule' && other.type === 'rule')
    return PHASES.indexOf(one.phase) - PHASES.indexOf(other.phase);
  return one.type === 'function' && other.type === 'function' ? compareFunctions(one, other) : 0;
}

/**
 * What stays at the top when the first item moves: all that is above it, but for a later paragraph
 * that touches it.
 */
function takeHeading(pieces: Piece[]): Piece[] {
  const lastParagraph = pieces.findLastIndex(({ isApart }, index) => isApart && index > 0);
  return pieces.splice(0, lastParagraph > 0 ? lastParagraph : pieces.length - 1);
}

class Page {
  readonly lines: string[] = [];
  private previous: Piece['kind'] | undefined;
  private namespace = 'awk';
  private isParagraphOver = false;

  endParagraph(): void {
    this.isParagraphOver = true;
  }

  addPassage({ pieces, namespace }: Passage): void {
    const directive = pieces.findLast(({ sets }) => sets);
    const switching: Piece = {
      kind: 'directive',
      lines: [`@namespace "${namespace}"`],
      isApart: true,
      sets: { namespace, isPlain: true },
    };
    // A directive at the end of one source does not reach the next.
    if (directive && directive.sets?.namespace !== namespace)
      this.add(pieces.toSpliced(-1, 0, switching));
    else this.add(directive ? pieces : [switching, ...pieces]);
  }

  add(pieces: readonly Piece[]): void {
    for (const piece of pieces) {
      const { kind, sets } = piece;
      if (sets?.isPlain && sets.namespace === this.namespace) continue;
      if (this.needsEmptyLine(piece)) this.lines.push('');
      for (const line of piece.lines) this.lines.push(line);
      this.namespace = sets?.namespace ?? this.namespace;
      this.previous = kind;
      this.isParagraphOver = false;
    }
  }

  private needsEmptyLine({ kind, isApart }: Piece): boolean {
    const { previous } = this;
    if (!previous) return kind === 'function';
    const mayTouch =
      previous === 'comment' ? kind !== 'rule' : previous === 'directive' && kind === 'directive';
    return isApart || !mayTouch || this.isParagraphOver;
  }
}

/** A comment, directive, rule or function at the top level, laid out. */
interface Piece {
  readonly kind: 'comment' | Item['type'];
  readonly lines: readonly string[];
  /** An empty line came before it. */
  readonly isApart: boolean;
  /** Of a `@namespace` directive, which is `plain` if it has no comment. */
  readonly sets?: { readonly namespace: string; readonly isPlain: boolean };
}

/** An item, with the comments and `@namespace` directives above it, which go wherever it goes. */
interface Passage {
  readonly item: Item;
  readonly namespace: string;
  readonly pieces: Piece[];
}

/** All sources but the included ones, in their own order. The `rest` follows the last passage. */
function passagesOf(compilation: Compilation): { passages: Passage[]; rest: Piece[] } {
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

/** The order in which gawk lists rules. Its functions follow them. */
export const PHASES: readonly Phase[] = ['BEGIN', 'BEGINFILE', 'main', 'ENDFILE', 'END'];

/** By namespace and then by name, with the default namespace first. */
export function compareFunctions(one: FunctionDefinition, other: FunctionDefinition): number {
  const keyOf = ({ name }: FunctionDefinition): string =>
    name.includes('::') ? name.replace('::', ' ') : ` ${name}`;
  return keyOf(one) < keyOf(other) ? -1 : 1;
}

/**
 * The namespace that is in force at each item. That of a `@namespace` directive is the one that it
 * sets.
 */
export function namespacesOf({ tree, map }: Compilation): Map<Item, string> {
  const namespaces = new Map<Item, string>();
  const current = new Map<PlacedSource, string>();
  let inherited = 'awk';
  for (const item of tree.items) {
    const source = map.sourceAt(item.at);
    const keyword = item.type === 'directive' && item.keyword;
    const namespace =
      item.type === 'directive' && keyword === 'namespace'
        ? item.argument
        : (current.get(source) ?? (source.included ? inherited : 'awk'));
    current.set(source, namespace);
    namespaces.set(item, namespace);
    inherited = keyword === 'nsinclude' ? namespace : 'awk';
  }
  return namespaces;
}
