import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundles } from './build-bundles';
import { buildKernel } from './build-kernel';
import { buildTypes } from './build-types';
import { ROOT } from './files';

async function build(folder: string): Promise<void> {
  buildKernel();
  await writeBundles(folder);
  buildTypes(folder);
  // The manual imports the runtime, which cannot load before the kernel is built.
  (require('./manual') as typeof import('./manual')).buildManual(folder);
  copyFileSync(join(ROOT, 'runtime/extensions/api.ts'), join(folder, 'extension.d.ts'));
}

build(join(ROOT, 'dist')).catch((error: Error) => {
  // esbuild has already printed its own errors.
  console.error('errors' in error ? 'The build failed.' : error.message);
  process.exitCode = 1;
});
