import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';
import type { RuntimeOptions } from '../host';
import { systemPath } from '../io/system-names';
import { banOn } from '../permissions';

/** gzip notes its text's size modulo 4 GiB, which an archive up to this size seldom exceeds. */
const LARGEST_TRUSTED_ARCHIVE = 200e6;
const TRAILER_BYTES = 4;
const SAMPLE_BYTES = 512 * 1024;
const MOST_SAMPLE_TEXT = 64 * 1024 * 1024;

/** The size that a gzip file gives for its text. That of several members covers only the last, and so is too small. */
export function notedSize(name: string, size: number): number | undefined {
  if (size > LARGEST_TRUSTED_ARCHIVE || size < TRAILER_BYTES) return undefined;
  const noted = bytesAt(name, size - TRAILER_BYTES, TRAILER_BYTES).readUInt32LE();
  return noted >= size ? noted : undefined;
}

/** How many bytes of text the start of an archive gives for each of its own, or NaN. */
export function sampledRatio(
  name: string,
  tool: string,
  options: Pick<RuntimeOptions, 'environment' | 'sandbox' | 'allow'>,
): number {
  if (tool !== 'gzip' && banOn('commands', options)) return NaN;
  const input = bytesAt(name, 0, SAMPLE_BYTES);
  const text: Buffer | null =
    tool === 'gzip'
      ? gunzipSync(input, {
          finishFlush: constants.Z_SYNC_FLUSH,
          maxOutputLength: MOST_SAMPLE_TEXT,
        })
      : spawnSync(tool, ['-dc'], {
          input,
          env: options.environment,
          maxBuffer: MOST_SAMPLE_TEXT,
          stdio: ['pipe', 'pipe', 'ignore'],
        }).stdout;
  return text ? text.length / input.length : NaN;
}

function bytesAt(name: string, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  const fd = openSync(systemPath(name), 'r');
  try {
    return bytes.subarray(0, readSync(fd, bytes, 0, length, offset));
  } finally {
    closeSync(fd);
  }
}
