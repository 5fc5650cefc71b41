import { appendFileSync } from 'node:fs';
import type { Compilation } from '../compiler/compile';
import type { ParallelOptions } from '../vm/parallel/sharing';
import { DEFAULT_BLOCK_BYTES } from '../vm/parallel/start-thread';
import type { Flags } from './options';

export function parallelOptions(
  compilation: Compilation,
  flags: Flags,
  environment: Record<string, string>,
): ParallelOptions {
  const { TSAWK_BLOCK_BYTES, TSAWK_CLOCK, TSAWK_PART_LOG } = environment;
  const blockBytes = /^[1-9]\d*$/.test(TSAWK_BLOCK_BYTES ?? '')
    ? Number(TSAWK_BLOCK_BYTES)
    : DEFAULT_BLOCK_BYTES;
  const onSettled = TSAWK_PART_LOG
    ? (isMerged: boolean): void => appendFileSync(TSAWK_PART_LOG, isMerged ? 'merged\n' : 'rerun\n')
    : undefined;
  return {
    jobs: flags.jobs,
    compilation,
    workerScript: __filename,
    blockBytes,
    clock: TSAWK_CLOCK === 'simulated' ? TSAWK_CLOCK : 'system',
    onSettled,
  };
}
