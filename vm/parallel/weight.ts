import { isCompressedName } from '../../runtime/io/archives';

const USUAL_COMPRESSION = 8;

/** The bytes of text in a file, or a guess at them. */
export function weightOf(name: string, size: number): number {
  return isCompressedName(name) ? size * USUAL_COMPRESSION : size;
}
