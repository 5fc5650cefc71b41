import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, writeAtomically } from './files';

const SOURCES = join(ROOT, 'runtime/kernel/assembly');
const OUTPUT = join(ROOT, 'runtime/kernel/binary.generated.ts');
const FLAGS = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd,threads',
  '--importMemory',
  // The memory is always new, so the binary need not spell out the zeros of the kernel's tables.
  '--zeroFilledMemory',
  '--noExportMemory',
  '--sharedMemory',
  '--maximumMemory',
  '32767',
  // The kernel's constants lie below the heap's first block.
  '--memoryBase',
  '512',
];

/**
 * Compiles the AssemblyScript kernel and embeds it in a module,
 * so that no file is read for it at start-up.
 */
export function buildKernel(): void {
  const stamp = `// Generated from sources with the digest ${digestSources()}.\n`;
  if (existsSync(OUTPUT) && readFileSync(OUTPUT, 'utf8').startsWith(stamp)) return;
  writeAtomically(
    OUTPUT,
    `${stamp}export const KERNEL_BINARY = '${compile().toString('base64')}';\n`,
  );
}

function digestSources(): string {
  const hash = createHash('sha256')
    .update(FLAGS.join(' '))
    .update(readFileSync(require.resolve('assemblyscript/package.json')));
  const names = readdirSync(SOURCES, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.ts'),
  );
  for (const name of [...names.sort(), '../layouts.ts', '../../bytes.ts'])
    hash.update(name).update(readFileSync(join(SOURCES, name)));
  return hash.digest('hex');
}

function compile(): Buffer {
  const folder = mkdtempSync(join(tmpdir(), 'tsawk-kernel-'));
  try {
    const binary = join(folder, 'kernel.wasm');
    const compiler = require.resolve('assemblyscript/bin/asc.js');
    execFileSync(process.execPath, [compiler, 'index.ts', ...FLAGS, '-o', binary], {
      cwd: SOURCES,
      stdio: 'inherit',
    });
    return readFileSync(binary);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
