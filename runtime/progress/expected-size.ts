import { spawnSync } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';
import { descriptorNamed, systemPath, toolFor } from '../io/file-names';
import { banOn, type Confinement } from '../permissions';
import { namesAssignedBy } from '../records/main-input';

/** gzip notes its text's size modulo 4 GiB, which an archive up to this size seldom exceeds. */
const LARGEST_TRUSTED_ARCHIVE = 200e6;
const TRAILER_BYTES = 4;
const SAMPLE_BYTES = 512 * 1024;
const MOST_SAMPLE_TEXT = 64 * 1024 * 1024;

export interface SizeOptions extends Confinement {
  readonly operands: readonly string[];
  readonly decompress?: boolean;
  readonly environment: Readonly<Record<string, string>>;
}

/**
 * How many bytes the operands will give, or NaN if that cannot be told.
 * For archives it may be an estimate.
 */
export function expectedSize(options: SizeOptions): number {
  const names = options.operands.filter(
    (operand) => operand !== '' && namesAssignedBy([operand]).length === 0,
  );
  const ratios = new Map<string, number>();
  const unpackedSize = ({ name, size }: { name: string; size: number }): number => {
    const tool = options.decompress === false || Number.isNaN(size) ? undefined : toolFor(name);
    if (!tool) return size;
    const noted = tool === 'gzip' ? notedSize(name, size) : undefined;
    if (noted !== undefined) return noted;
    // A sample takes time, so the largest archive of a kind stands for all.
    if (!ratios.has(tool)) ratios.set(tool, sampledRatio(name, tool, options));
    return Math.round(size * (ratios.get(tool) ?? NaN));
  };
  try {
    const files = (names.length > 0 ? names : ['-']).map((name) => ({
      name,
      size: storedSize(name),
    }));
    return files
      .sort((left, right) => right.size - left.size)
      .reduce((sum, file) => sum + unpackedSize(file), 0);
  } catch {
    // Reading that file will report what is wrong with it.
    return NaN;
  }
}

function storedSize(name: string): number {
  const stats = descriptorNamed(name, 'read') === 0 ? fstatSync(0) : statSync(systemPath(name));
  return stats.isFile() ? stats.size : NaN;
}

/**
 * The size that a gzip file gives for its text.
 * That of several members covers only the last, and so is too small.
 */
function notedSize(name: string, size: number): number | undefined {
  if (size > LARGEST_TRUSTED_ARCHIVE || size < TRAILER_BYTES) return undefined;
  const noted = bytesAt(name, size - TRAILER_BYTES, TRAILER_BYTES).readUInt32LE();
  return noted >= size ? noted : undefined;
}

/** How many bytes of text the start of an archive gives for each of its own, or NaN. */
function sampledRatio(name: string, tool: string, options: SizeOptions): number {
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
