import type { Compilation } from '../compile';
import type { PlacedSource } from '../source';
import type { Item } from '../syntax/ast';
import { Layout } from './layout';
import { SourceTokens } from './source-tokens';
import { commentText } from './spacing';

/** The text of `--pretty-print`: all sources but the included ones as one program, in their own order. */
export function prettyPrint(compilation: Compilation): string {
  const { tree, map } = compilation;
  const printer = new PrettyPrinter(new SourceTokens(compilation));
  for (const source of map.sources.filter(({ included }) => !included)) {
    printer.source(source, tree.items.filter(({ at }) => map.sourceAt(at) === source));
  }
  return printer.lines.map((line) => `${line}\n`).join('');
}

class PrettyPrinter {
  readonly lines: string[] = [];
  private readonly layout: Layout;
  private previous: 'comment' | 'directive' | 'code' | undefined;
  private namespace = 'awk';

  constructor(private readonly tokens: SourceTokens) {
    this.layout = new Layout(tokens, true);
  }

  source({ base, text }: PlacedSource, items: readonly Item[]): void {
    // Those of included files.
    this.layout.comments.takeBefore(base);
    // Each source starts in the default namespace.
    if (this.namespace !== 'awk') this.add('directive', false, ['@namespace "awk"']);
    this.namespace = 'awk';
    for (const item of items) {
      this.commentsBefore(item.at);
      this.item(item);
    }
    this.commentsBefore(base + text.length);
  }

  private item(item: Item): void {
    const [first, keyword, argument] = this.tokens.between(item.at, item.end);
    if (item.type !== 'directive') return this.add('code', hasEmptyLine(first.gap), this.layout.linesOf(item).map(({ text }) => text));
    if (item.keyword === 'namespace') this.namespace = item.argument;
    const comment = this.layout.comments.takeTrailing(item.end);
    this.add('directive', hasEmptyLine(first.gap), [`@${keyword.text} ${argument.text}${comment ? `\t${commentText(comment)}` : ''}`]);
  }

  private commentsBefore(position: number): void {
    for (const comment of this.layout.comments.takeBefore(position)) this.add('comment', hasEmptyLine(comment.gap), [commentText(comment)]);
  }

  /** Code is set apart by empty lines. A comment stays as close to what follows it as it was, and so do directives to each other. */
  private add(kind: 'comment' | 'directive' | 'code', wasApart: boolean, lines: readonly string[]): void {
    const { previous } = this;
    const mayTouch = previous === 'comment' || (previous === 'directive' && kind === 'directive');
    if (previous && (wasApart || !mayTouch)) this.lines.push('');
    for (const line of lines) this.lines.push(line);
    this.previous = kind;
  }
}

function hasEmptyLine(gap: string): boolean {
  return gap.indexOf('\n') !== gap.lastIndexOf('\n');
}
