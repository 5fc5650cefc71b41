import type { RegexOptions } from './parse/options';
import { parseRegex } from './parse/parser';

/** Throws an AwkError if `source` is no valid regex, and reports doubtful escapes to `options.warn`. */
export function checkRegex(source: string, options: RegexOptions): void {
  parseRegex(source, options);
}
