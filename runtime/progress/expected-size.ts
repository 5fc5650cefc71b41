import { fstatSync, statSync } from 'node:fs';
import { toolFor } from '../io/compressed/archives';
import { descriptorNamed } from '../io/files';
import { systemPath } from '../io/system-names';
import type { RuntimeOptions } from '../host';
import { namesAssignedBy } from '../records/main-input';
import { notedSize, sampledRatio } from './archive-size';

export type SizeOptions = Pick<
  RuntimeOptions,
  'operands' | 'decompress' | 'environment' | 'sandbox' | 'allow'
>;

/** How many bytes the operands will give, or NaN if that cannot be told. For archives it may be an estimate. */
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
