// Bundles the microbenchmarks as the product is bundled, so that they measure the same code,
// and runs them.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildKernel } from './build-kernel';
import { bundle } from './bundle';

async function run(folder: string): Promise<void> {
  const script = join(folder, 'micro.cjs');
  buildKernel();
  await bundle('perf/micro/main.ts', script);
  process.exitCode =
    spawnSync(process.execPath, [script, ...process.argv.slice(2)], { stdio: 'inherit' }).status ??
    1;
}

const folder = mkdtempSync(join(tmpdir(), 'tsawk-micro-'));
void run(folder).finally(() => rmSync(folder, { recursive: true }));
