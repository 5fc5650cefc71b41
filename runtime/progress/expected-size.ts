import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { isCompressedName } from '../io/compressed/archives';
import { descriptorNamed } from '../io/files';
import { systemPath } from '../io/system-names';
import { namesAssignedBy } from '../records/main-input';

/** gzip notes its text's size modulo 4 GiB, which an archive up to this size seldom exceeds. */
const LARGEST_TRUSTED_ARCHIVE = 200e6;
const TRAILER_BYTES = 4;

/** How many bytes the operands will give, or NaN if that cannot be told. */
export function expectedSize(operands: readonly string[], decompress: boolean): number {
  const files = operands.filter((operand) => operand !== '' && namesAssignedBy([operand]).length === 0);
  try {
    return (files.length > 0 ? files : ['-']).reduce((sum, name) => sum + sizeOf(name, decompress), 0);
  } catch {
    // Reading that file will report what is wrong with it.
    return NaN;
  }
}

function sizeOf(name: string, decompress: boolean): number {
  const stats = descriptorNamed(name, 'read') === 0 ? fstatSync(0) : statSync(systemPath(name));
  if (!stats.isFile()) return NaN;
  if (!decompress || !isCompressedName(name)) return stats.size;
  if (!name.endsWith('.gz') || stats.size > LARGEST_TRUSTED_ARCHIVE || stats.size < TRAILER_BYTES) return NaN;
  const trailer = Buffer.alloc(TRAILER_BYTES);
  const fd = openSync(systemPath(name), 'r');
  try {
    readSync(fd, trailer, 0, TRAILER_BYTES, stats.size - TRAILER_BYTES);
  } finally {
    closeSync(fd);
  }
  return trailer.readUInt32LE();
}
