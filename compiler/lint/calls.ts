import { AwkError } from '../../runtime/errors';
import { parseFormat, type ParsedFormat, quoteFormat } from '../../runtime/printf/parse-format';
import type { Compilation } from '../compile';
import type { Expression } from '../syntax/ast';
import type { Finding } from './finding';
import { nodesIn, writtenScopes } from './nodes';

/** Finds calls of missing functions, and arguments that do not fit a constant format. */
export function checkCalls({ symbols, program }: Compilation): Finding[] {
  return nodesIn(writtenScopes(symbols)).flatMap((node): Finding[] => {
    if (node.type === 'printf') return checkFormat('printf', node.args);
    if (node.type === 'builtin' && node.name === 'sprintf')
      return checkFormat('sprintf', node.args);
    const isMissing =
      node.type === 'call' && !symbols.functions.has(node.name) && program.extensions.length === 0;
    return isMissing
      ? [
          {
            message: `function \`${node.name}' is not defined`,
            at: node.at,
            isInvalid: true,
            canBeFatal: true,
          },
        ]
      : [];
  });
}

function checkFormat(name: string, [format, ...values]: readonly Expression[]): Finding[] {
  const text = format && constantText(format);
  if (text === undefined) return [];
  let parsed: ParsedFormat;
  try {
    parsed = parseFormat(text);
  } catch (error) {
    if (error instanceof AwkError)
      return [{ message: `${name}: ${error.message}`, at: format.at, isInvalid: true }];
    throw error;
  }
  const { argumentCount: needed, parts, stray } = parsed;
  if (stray && needed <= values.length)
    return [
      {
        message: `${name}: ${quoteFormat(stray)} is no conversion; write %% for a percent sign`,
        at: format.at,
      },
    ];
  if (needed !== values.length) {
    const message = `${name}: the format ${quoteFormat(text)} takes ${needed} argument${needed === 1 ? '' : 's'}, but gets ${values.length}`;
    return [{ message, at: format.at, isInvalid: needed > values.length }];
  }
  return parts
    .filter((part) => typeof part !== 'string')
    .flatMap(({ specification: { conversion }, argument }) => {
      const value = constantText(values[argument]);
      if (
        value === undefined ||
        'cs'.includes(conversion) ||
        /^\s*[-+]?(?:\.?\d|inf|nan)/i.test(value)
      )
        return [];
      return {
        message: `${name}: %${conversion} takes a number, but gets the string ${quoteFormat(value)}`,
        at: values[argument].at,
      };
    });
}

function constantText(node: Expression): string | undefined {
  if (node.type !== 'concatenation') return node.type === 'string' ? node.value : undefined;
  const parts = node.parts.map(constantText);
  return parts.includes(undefined) ? undefined : parts.join('');
}
