import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildCodeCache } from './build-cache';
import { buildKernel } from './build-kernel';
import { buildLibrary } from './build-library';
import { bundleCommand } from './bundle';
import { ROOT } from './files';

async function build(folder: string): Promise<void> {
  buildKernel();
  await bundleCommand('cli/main.ts', folder);
  buildCodeCache(folder);
  await buildLibrary(folder);
  // The manual imports the runtime, which cannot load before the kernel is built.
  (require('./manual') as typeof import('./manual')).buildManual(folder);
  copyFileSync(join(ROOT, 'runtime/extensions/api.ts'), join(folder, 'extension.d.ts'));
}

build(join(ROOT, 'dist')).catch((error: Error) => {
  // esbuild has already printed its own errors.
  console.error('errors' in error ? 'The build failed.' : error.message);
  process.exitCode = 1;
});
