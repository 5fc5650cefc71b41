import type { CompileError } from '../../compiler/source';
import { toByteString } from '../../runtime/text/utf8';
import { closestWord } from '../../runtime/text/spelling';

/**
 * A mistake, as its traces in the message and in the line on each side of the caret.
 * All that are given must match.
 */
interface Mistake {
  readonly message?: RegExp;
  readonly before?: RegExp;
  readonly after?: RegExp;
  readonly line?: RegExp;
  readonly hint: string;
}

const startsWithOneOf = (characters: string): RegExp =>
  new RegExp(`^(?:${[...characters].map(toByteString).join('|')})`);
const STATEMENT = /^(?:if|for|while|do|switch|printf?|next|nextfile|exit|delete)\b/;
const OUTSIDE_BRACES = 'a statement must be inside the braces of an action: { if (x) print }';
const PASS_WITH_V = 'pass a shell variable with -v name="$name", and use it as plain name';

const MISTAKES: readonly Mistake[] = [
  {
    after: startsWithOneOf('“”„‟«»″'),
    hint: 'this is a typographic quote; retype it as a plain "',
  },
  {
    after: startsWithOneOf('‘’‚‛´′'),
    hint: 'this is a typographic quote; retype it: the program goes in plain \', a string in plain "',
  },
  { after: startsWithOneOf('‐‑–—−'), hint: 'this is a typographic dash; retype it as a plain -' },
  {
    after: startsWithOneOf('\u00a0\u202f\u200b\ufeff'),
    hint: 'this is an invisible character, often from a web page or an editor; delete it or retype it as a space',
  },
  {
    line: /^\s*(?:\S*\/)?(?:[gmn]|ts)?awk\s+[-'"]/,
    hint: 'this is a shell command; the program is only the part between its quotes',
  },
  {
    line: /^\s*-[fFv]|\}\s*-[fFv]|\s-f\s+\S+\.awk\b/,
    hint: 'options such as -f, -F and -v go on the command line, before the program and outside its quotes',
  },
  { before: /\$$/, after: /^\{/, hint: `\${...} is shell syntax; ${PASS_WITH_V}` },
  {
    after: /^`/,
    hint: 'backquotes are shell syntax; read what a command prints with "command" | getline name',
  },
  {
    line: /(?:^|[{;)])\s*echo\s/,
    hint: 'echo belongs to the shell; awk writes with print, and runs commands with system("...")',
  },
  {
    line: /\b(?:if|while)\s+\[|;\s*then\b|\)\s*then\b|\bfor\s+\w+\s+in\b/,
    hint: 'this is shell syntax; awk has if (a == b) { ... } and for (key in array) { ... }',
  },
  {
    message: /^invalid character '''/,
    before: /^\s*$/,
    hint: 'single quotes are for the shell, and are no part of the program; on Windows, use double quotes or -f FILE',
  },
  {
    message: /^invalid character '''/,
    hint: 'awk strings go in double quotes; write \\047 for a single quote inside one',
  },
  {
    message: /expected an expression/,
    before: /(?:^|[};])\s*$/,
    after: STATEMENT,
    hint: OUTSIDE_BRACES,
  },
  { message: /expected `\{', `;' or a new line/, after: STATEMENT, hint: OUTSIDE_BRACES },
  {
    message: /unexpected `else'/,
    before: /\}\s*;\s*$/,
    hint: "remove the `;' between `}' and `else'",
  },
  {
    message: /unexpected `else'/,
    hint: "`else' must follow the one statement of an `if': if (x) a; else b, or if (x) { a; b } else c",
  },
  { before: /\b(?:elif|elsif|elseif)\b/, hint: "awk spells it `else if'" },
  {
    message: /reg(?:ex|ular)/,
    after: /^@?\/.*\(\?/,
    hint: 'awk regexes have no (?...) groups; IGNORECASE = 1 ignores case',
  },
];

/** A guess from the line of a program that cannot be compiled. */
export function hintForSyntax({
  message,
  location: { lineText, column },
}: CompileError): string | undefined {
  const [before, after] = [lineText.slice(0, column - 1), lineText.slice(column - 1)];
  const fits = (trace: RegExp | undefined, text: string): boolean => !trace || trace.test(text);
  const mistake = MISTAKES.find(
    (known) =>
      fits(known.message, message) &&
      fits(known.before, before) &&
      fits(known.after, after) &&
      fits(known.line, withoutStrings(lineText)),
  );
  return mistake?.hint ?? hintForDefinition(lineText);
}

function withoutStrings(line: string): string {
  return line.replace(/"(?:[^"\\]|\\.)*"/g, '""').replace(/#.*/, '');
}

function hintForDefinition(line: string): string | undefined {
  const word = /^\s*(\w+)\s+\w+\s*\(/.exec(line)?.[1];
  if (word === undefined || word === 'function') return undefined;
  return word === 'def' || closestWord(word, ['function'])
    ? "a function is defined with `function'"
    : undefined;
}
