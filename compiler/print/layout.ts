// Rules and functions as lines: their indentation, their comments and the spaces between tokens.
import type { Probe } from '../bytecode/program';
import type { Case, FunctionDefinition, If, Rule, Statement, Switch, While } from '../syntax/ast';
import { closerOf, nestingOf, type SourceTokens, type WrittenToken } from './source-tokens';

/** A node that has a probe. */
export interface Counted {
  readonly type: Probe['kind'];
  readonly at: number;
}

export interface Line {
  /** With its indentation. */
  text: string;
  /** What a profile counts to the left of the line. */
  readonly counts?: Counted;
  /** The branch that the line opens, which a profile counts to its right. */
  readonly opens?: Counted;
}

/**
 * Lays out rules and functions in gawk's style: a statement to a line, tabs, and braces around
 * every body.
 */
export class Layout {
  readonly comments: Comments;
  private lines: Line[] = [];
  private indentation = '';

  /**
   * With `keepsRemarks`, comments are kept, and items must be laid out in the order of their
   * source.
   */
  constructor(
    private readonly tokens: SourceTokens,
    private readonly keepsRemarks: boolean,
  ) {
    this.comments = new Comments(keepsRemarks ? tokens.all : []);
  }

  linesOf(item: Rule | FunctionDefinition): Line[] {
    this.lines = [];
    if (item.type === 'rule') this.rule(item);
    else this.functionDefinition(item);
    return this.lines;
  }

  private rule(rule: Rule): void {
    const { phase, patterns, at, end } = rule;
    const head = this.tokens.between(at, rule.action?.at ?? end);
    const action = rule.action ?? { type: 'print', at };
    const text = head.length > 0 ? `${this.join(head)} {` : '{';
    this.add(text, phase === 'main' ? rule : undefined, patterns.length > 0 ? action : undefined);
    if (rule.action) return this.braced(rule.action, at);
    this.trailingComment(end);
    this.indented(() => this.add('print', action));
    this.add('}');
  }

  private functionDefinition(definition: FunctionDefinition): void {
    const { at, body } = definition;
    const end = this.tokens.endOfParentheses(at);
    const [keyword, ...signature] = this.take(this.tokens.between(at, end));
    this.add(
      joinTokens([{ ...keyword, text: 'function' }, ...signature], '', spaceInSignature),
      definition,
    );
    this.trailingComment(end);
    this.commentsBefore(body.at);
    this.add('{');
    this.braced(body, body.at);
  }

  private statement(node: Statement): void {
    this.commentsBefore(node.at);
    switch (node.type) {
      case 'if':
        return this.ifStatement(node);
      case 'do':
        return this.doLoop(node);
      case 'switch':
        return this.switchStatement(node);
      case 'while':
      case 'for':
      case 'for-in': {
        const end = this.tokens.endOfParentheses(node.at);
        const head = this.code(node.at, end);
        this.add(`${head === 'for (; ; )' ? 'for (;;)' : head} {`, node.body);
        return this.braced(node.body, end);
      }
      case 'block':
        for (const statement of node.body) this.statement(statement);
        return this.commentsBefore(node.end);
      case 'print':
      case 'printf':
        this.add(
          joinPrint(
            this.take(this.tokens.between(node.at, node.end)),
            node.args.length,
            this.indentation,
          ),
          node,
        );
        return this.trailingComment(node.end);
      default:
        this.add(this.code(node.at, node.end), node);
        return this.trailingComment(node.end);
    }
  }

  private ifStatement(first: If): void {
    for (let node = first; ;) {
      const { then, otherwise } = node;
      const end = this.tokens.endOfParentheses(node.at);
      this.add(`${node === first ? '' : '} else '}${this.code(node.at, end)} {`, node, then);
      if (!otherwise) return this.braced(then, end);
      const keyword = this.tokens.next('else', then.end);
      this.body(then, end, otherwise.type === 'if' ? otherwise.at : keyword.at);
      if (otherwise.type !== 'if') {
        this.add('} else {', otherwise);
        return this.braced(otherwise, keyword.end);
      }
      node = otherwise;
    }
  }

  private doLoop({ body, at, end }: While): void {
    const keyword = this.tokens.next('while', body.end);
    this.add('do {', body);
    this.body(body, at + 'do'.length, keyword.at);
    this.add(`} ${this.code(keyword.at, end)}`);
    this.trailingComment(end);
  }

  private switchStatement(node: Switch): void {
    const end = this.tokens.endOfParentheses(node.at);
    this.add(`${this.code(node.at, end)} {`, node);
    this.trailingComment(end, this.tokens.next('{', end).end);
    this.commentsBefore(node.cases[0]?.at ?? node.end);
    node.cases.forEach((branch, index) =>
      this.switchCase(branch, node.cases[index + 1]?.at ?? node.end),
    );
    this.add('}');
  }

  private switchCase({ body, at }: Case, end: number): void {
    const colon = this.tokens.next(':', at);
    this.add(`${this.code(at, colon.at)}:`, body[0]);
    this.trailingComment(colon.end);
    this.statements(body, end);
  }

  /** A body and its closing brace, under a head that ends at `endOfHead` in the source. */
  private braced(body: Statement, endOfHead: number): void {
    this.body(body, endOfHead, body.end);
    this.add('}');
    if (body.type === 'block') this.trailingComment(body.end);
  }

  /** The comments up to `end` go inside the braces. */
  private body(body: Statement, endOfHead: number, end: number): void {
    if (body.type === 'block') this.trailingComment(endOfHead, body.at + 1);
    else this.trailingComment(endOfHead);
    this.statements(body.type === 'block' ? body.body : [body], end);
  }

  private statements(statements: readonly Statement[], end: number): void {
    this.indented(() => {
      for (const statement of statements) this.statement(statement);
      this.commentsBefore(end);
    });
  }

  private indented(write: () => void): void {
    this.indentation += '\t';
    write();
    this.indentation = this.indentation.slice(1);
  }

  private code(at: number, end: number): string {
    return this.join(this.tokens.between(at, end));
  }

  private join(tokens: readonly WrittenToken[]): string {
    return joinTokens(this.take(tokens), this.indentation);
  }

  /** The comments among these tokens stay where they are, and so leave the queue. */
  private take(tokens: readonly WrittenToken[]): readonly WrittenToken[] {
    this.comments.takeBefore(tokens[tokens.length - 1].end);
    return this.keepsRemarks ? tokens : tokens.filter(({ kind }) => kind !== 'comment');
  }

  private commentsBefore(position: number): void {
    for (const comment of this.comments.takeBefore(position)) this.add(commentText(comment));
  }

  /** Adds to the last line the comment behind the first of these positions that has one. */
  private trailingComment(...ends: number[]): void {
    const comment = ends.reduce<WrittenToken | undefined>(
      (found, end) => found ?? this.comments.takeTrailing(end),
      undefined,
    );
    if (comment) this.lines[this.lines.length - 1].text += `\t${commentText(comment)}`;
  }

  private add(text: string, counts?: Counted, opens?: Counted): void {
    this.lines.push({ text: this.indentation + text, counts, opens });
  }
}

/** Hands out the comments of a program in order, each once. */
class Comments {
  private readonly queue: { comment: WrittenToken; follows: number | undefined }[] = [];
  private next = 0;

  constructor(tokens: readonly WrittenToken[]) {
    let endOfCode: number | undefined;
    for (const token of tokens) {
      if (token.gap.includes('\n')) endOfCode = undefined;
      if (token.kind === 'comment') this.queue.push({ comment: token, follows: endOfCode });
      else if (token.kind !== ';') endOfCode = token.end;
    }
  }

  takeBefore(position: number): WrittenToken[] {
    const first = this.next;
    while (this.next < this.queue.length && this.queue[this.next].comment.at < position)
      this.next++;
    return this.queue.slice(first, this.next).map(({ comment }) => comment);
  }

  /**
   * The comment that shares its line with the code that ends here, if no other code is between
   * them.
   */
  takeTrailing(end: number): WrittenToken | undefined {
    return this.queue[this.next]?.follows === end ? this.queue[this.next++].comment : undefined;
  }
}

const REDIRECTIONS = new Set(['>', '>>', '|', '|&']);

type Spacing = (left: WrittenToken, right: WrittenToken) => string;

/**
 * Joins tokens into one line, which only a comment breaks. No token is added, dropped or respelt,
 * so the line parses as they do.
 */
function joinTokens(
  tokens: readonly WrittenToken[],
  indentation: string,
  spacing: Spacing = spaceBetween,
): string {
  return tokens
    .map((token, index) => {
      const left = tokens[index - 1];
      const text = token.kind === 'comment' ? commentText(token) : token.text;
      if (!left) return text;
      const startsLine =
        left.kind === 'comment' || (token.kind === 'comment' && token.gap.includes('\n'));
      return (
        (startsLine
          ? `\n${indentation}\t`
          : token.kind === 'comment'
            ? '\t'
            : spacing(left, token)) + text
      );
    })
    .join('');
}

export function commentText({ text }: WrittenToken): string {
  let end = text.length;
  while (' \t\r'.includes(text[end - 1])) end--;
  return text.slice(0, end);
}

/** For the head of a function. */
function spaceInSignature(left: WrittenToken, right: WrittenToken): string {
  return right.kind === '(' ? '' : spaceBetween(left, right);
}

/**
 * As in gawk, the list of a print statement has parentheses if there is a redirection, and
 * otherwise only if it needs them.
 */
function joinPrint(
  [keyword, ...rest]: readonly WrittenToken[],
  argumentCount: number,
  indentation: string,
): string {
  const join = (tokens: readonly WrittenToken[]): string => joinTokens(tokens, indentation);
  if (argumentCount === 0) return join([keyword, ...rest]);
  const list = rest.slice(0, endOfPrintList(rest));
  const isEnclosed = list[0].kind === '(' && closerOf(list, 0) === list.length - 1;
  const members = isEnclosed ? list.slice(1, -1) : list;
  if (list.length < rest.length)
    return `${keyword.text}(${join(members)}) ${join(rest.slice(list.length))}`;
  const mayGoBare = argumentCount > 1 && endOfPrintList(members) === members.length;
  return `${keyword.text} ${join(mayGoBare ? members : list)}`;
}

/** The index of the first operator that would be taken for a redirection, or else the length. */
function endOfPrintList(tokens: readonly WrittenToken[]): number {
  let depth = 0;
  const index = tokens.findIndex(
    (token) => (depth += nestingOf(token)) === 0 && REDIRECTIONS.has(token.kind),
  );
  return index < 0 ? tokens.length : index;
}

function spaceBetween(left: WrittenToken, right: WrittenToken): string {
  return belongTogether(left, right) ? '' : ' ';
}

function belongTogether(left: WrittenToken, right: WrittenToken): boolean {
  if (['(', '[', '$', '@'].includes(left.kind)) return true;
  // Two signs in a row would be read as `++` or `--`.
  if (left.role === 'prefix') return left.kind !== '!' && left.kind[0] !== right.kind[0];
  switch (right.kind) {
    case ',':
    case '[':
    case ']':
      return true;
    case ')':
    case ';':
      return left.kind !== ';';
    case '++':
    case '--':
      return right.role !== 'prefix';
    case '(':
      return left.role === 'builtin' || (left.kind === 'name' && right.gap === '');
    case 'string':
      return left.text === '_' && right.gap === '';
    default:
      return false;
  }
}
