import type { Location } from '../../compiler/source';
import type { ErrorPlace } from '../../runtime/errors';

/** A message, with the line of the program before it and the input record after it. */
export function messageAt(message: string, place: ErrorPlace | undefined): string {
  if (!place) return message;
  const { source, line, input } = place;
  const record = input
    ? ` (record ${input.record} of ${input.file === '-' ? 'standard input' : input.file})`
    : '';
  return `${source}:${line}: ${message}${record}`;
}

/** Counts characters, from 1. */
export function columnOf({ lineText, column }: Location): number {
  return lineText.slice(0, column - 1).replace(/[\x80-\xbf]/g, '').length + 1;
}
