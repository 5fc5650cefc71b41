import { columnOf, CompileError, type Location } from '../compiler/source';
import { type AwkError, type ErrorPlace, messageAt } from '../runtime/errors';

/** So much of a long line is shown on each side of the fault. */
const CONTEXT = 100;

export const loadHints = (): typeof import('./hints') =>
  require('./hints') as typeof import('./hints');

export function describeError(error: AwkError): string {
  return describeFault(error) + describeHint(error.hint);
}

export function describeWarning(message: string, place: ErrorPlace | undefined): string {
  return (
    describeAt(`warning: ${message}`, place) + describeHint(loadHints().hintForWarning(message))
  );
}

function describeFault(error: AwkError): string {
  if (!(error instanceof CompileError)) return describeAt(error.message, error.place);
  const { source, line } = error.location;
  return `tsawk: ${source}:${line}:${columnOf(error.location)}: ${error.message}\n${excerpt(error.location)}`;
}

function describeHint(hint: string | undefined): string {
  return hint === undefined ? '' : `hint: ${hint}\n`;
}

function describeAt(message: string, place: ErrorPlace | undefined): string {
  return `tsawk: ${messageAt(message, place)}\n`;
}

/**
 * The line, and a caret under the fault.
 * Tabs are repeated, so that the two line up at any tab width.
 */
function excerpt({ lineText, column }: Location): string {
  const before = lineText.slice(Math.max(0, column - 1 - CONTEXT), column - 1);
  const padding = before.replace(/[\x80-\xbf]/g, '').replace(/[^\t]/g, ' ');
  return `    ${before}${lineText.slice(column - 1, column - 1 + CONTEXT)}\n    ${padding}^\n`;
}
