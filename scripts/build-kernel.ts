import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const FLAGS = [
  '-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd,threads',
  '--importMemory', '--noExportMemory', '--sharedMemory', '--maximumMemory', '32767',
];

/** Compiles the AssemblyScript kernel and embeds it in a module, so that no file is read for it at start-up. */
export function buildKernel(): void {
  const folder = mkdtempSync(join(tmpdir(), 'tsawk-kernel-'));
  try {
    const binary = join(folder, 'kernel.wasm');
    const compiler = require.resolve('assemblyscript/bin/asc.js');
    execFileSync(process.execPath, [compiler, 'runtime/kernel/assembly/index.ts', ...FLAGS, '-o', binary], { stdio: 'inherit' });
    writeFileSync('runtime/kernel/binary.generated.ts', `export const KERNEL_BINARY = '${readFileSync(binary, 'base64')}';\n`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
