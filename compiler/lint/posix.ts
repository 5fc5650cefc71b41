import type { Symbols } from '../analysis/symbols';
import { builtinNamed } from '../bytecode/routines';
import type { Compilation } from '../compile';
import { SourceTokens, type WrittenToken } from '../print/source-tokens';
import type { BuiltinCall, Expression } from '../syntax/ast';
import type { AnyNode } from '../syntax/nodes';
import { type Finding, nodesIn, writtenScopes } from './statements';

const EXTRA_WORDS = new Set(['BEGINFILE', 'ENDFILE', 'switch', 'func', '**', '**=', '|&']);
const POSIX_ARGUMENT_COUNTS: Readonly<Record<string, number>> = { close: 1, match: 2, split: 3 };

/** Finds what POSIX awk does not have. */
export function findNonPosix(compilation: Compilation): Finding[] {
  const { symbols, tree } = compilation;
  const report = (features: readonly string[], { at }: { at: number }): Finding[] =>
    features.map((feature) => ({ message: `${feature} is not in POSIX awk`, at }));
  return [
    ...tree.items.flatMap((item) =>
      item.type === 'directive' ? report([`\`@${item.keyword}'`], item) : [],
    ),
    ...SourceTokens.of(compilation).all.flatMap((token) => report(featuresOfToken(token), token)),
    ...nodesIn(writtenScopes(symbols)).flatMap((node) =>
      report(featuresOfNode(node, symbols), node),
    ),
  ];
}

function featuresOfToken({ kind, text }: WrittenToken): string[] {
  switch (kind) {
    case 'name':
      return text.includes('::') ? ['a namespace'] : [];
    case 'number':
      return /^0x/i.test(text)
        ? ['a hexadecimal constant']
        : /^0+[1-7][0-7]+$/.test(text)
          ? ['an octal constant']
          : [];
    case 'string':
      return escapesAmong('xu', text);
    case 'regex':
      return escapesAmong("xuyBsSwW<>`'", text);
    default:
      return EXTRA_WORDS.has(text) ? [`\`${text}'`] : [];
  }
}

function escapesAmong(letters: string, text: string): string[] {
  return (text.match(/\\[^]/g) ?? [])
    .filter((escape) => letters.includes(escape[1]))
    .map((escape) => `the escape \`${escape}'`);
}

function featuresOfNode(node: AnyNode, symbols: Symbols): string[] {
  switch (node.type) {
    case 'name':
      return symbols.special(node.name)?.isGawkOnly ? [`the special variable \`${node.name}'`] : [];
    case 'regex':
      return node.typed ? ['a typed regex'] : [];
    case 'indirect':
      return ['an indirect call'];
    case 'column':
      return ['a field by name'];
    case 'element':
    case 'in':
    case 'for-in':
      return node.array.type === 'element' ? ['an array of arrays'] : [];
    case 'printf':
      return featuresOfFormat(node.args[0]);
    case 'builtin':
      return featuresOfBuiltin(node);
    case 'assignment': {
      const { target, value } = node;
      if (target.type !== 'name' || value.type !== 'string') return [];
      if (target.name === 'RS' && value.value.length > 1) return ['an RS of several characters'];
      return target.name === 'FS' && value.value === '' ? ['an empty FS'] : [];
    }
    default:
      return [];
  }
}

function featuresOfBuiltin({ name, args }: BuiltinCall): string[] {
  if (builtinNamed(name).isGawkOnly) return [`the function \`${name}'`];
  if (name === 'sprintf') return featuresOfFormat(args[0]);
  return args.length > (POSIX_ARGUMENT_COUNTS[name] ?? Infinity)
    ? [`argument ${args.length} of \`${name}'`]
    : [];
}

function featuresOfFormat(format: Expression | undefined): string[] {
  const isPositional =
    format?.type === 'string' && /%\d+\$/.test(format.value.replaceAll('%%', ''));
  return isPositional ? ['a positional argument in a format'] : [];
}
