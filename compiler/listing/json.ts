import { fromByteString, toByteString } from '../../runtime/text/utf8';
import type { ProgramDescription } from './description';

/** The text of `--dump-bytecode=json`, as bytes. */
export function listAsJson(description: ProgramDescription): string {
  return toByteString(
    `${JSON.stringify(description, (_, value: unknown) => (typeof value === 'string' ? asUnicode(value) : value), 2)}\n`,
  );
}

/** JSON cannot hold bytes that are not UTF-8, so a string with any gets awk's octal escapes. */
function asUnicode(bytes: string): string {
  const decoded = fromByteString(bytes);
  return toByteString(decoded) === bytes
    ? decoded
    : bytes.replace(/[\x80-\xff]/g, (byte) => `\\${byte.charCodeAt(0).toString(8)}`);
}
