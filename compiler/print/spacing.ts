import { closerOf, nestingOf, type WrittenToken } from './source-tokens';

const REDIRECTIONS = new Set(['>', '>>', '|', '|&']);

type Spacing = (left: WrittenToken, right: WrittenToken) => string;

/**
 * Joins tokens into one line, which only a comment breaks. No token is added, dropped or respelt, so the line parses
 * as they do.
 */
export function joinTokens(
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
export function spaceInSignature(left: WrittenToken, right: WrittenToken): string {
  return right.kind === '(' ? '' : spaceBetween(left, right);
}

/** As in gawk, the list of a print statement has parentheses if there is a redirection, and otherwise only if it needs them. */
export function joinPrint(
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
