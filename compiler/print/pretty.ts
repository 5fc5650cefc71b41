import type { Compilation } from '../compile';
import { compareFunctions, PHASES } from './order';
import { type Passage, passagesOf, type Piece } from './passages';

/** The text of `--pretty-print`: all sources but the included ones as one program, in gawk's order. */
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

/** What stays at the top when the first item moves: all that is above it, but for a later paragraph that touches it. */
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
