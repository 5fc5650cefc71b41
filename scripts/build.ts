import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { writeBundles } from './build-bundles';
import { buildKernel } from './build-kernel';
import { ROOT, writeAtomically } from './files';

/** The files that hold the public types. What they export refers to no others. */
const DECLARED = ['index', 'api', 'errors'];

async function build(folder: string): Promise<void> {
  buildKernel();
  await writeBundles(folder);
  buildTypes(folder);
  // The manual imports the runtime, which cannot load before the kernel is built.
  (require('./manual') as typeof import('./manual')).buildManual(folder);
  copyFileSync(join(ROOT, 'runtime/extensions/api.ts'), join(folder, 'extension.d.ts'));
}

function buildTypes(folder: string): void {
  for (const name of DECLARED)
    writeAtomically(join(folder, 'types', `${name}.d.ts`), declarationsOf(`library/${name}.ts`));
}

function declarationsOf(fileName: string): string {
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(
    readFileSync(join(ROOT, fileName), 'utf8'),
    { fileName, reportDiagnostics: true },
  );
  if (diagnostics.length > 0)
    throw new Error(
      `${fileName}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`,
    );
  return outputText;
}

build(join(ROOT, 'dist')).catch((error: Error) => {
  // esbuild has already printed its own errors.
  console.error('errors' in error ? 'The build failed.' : error.message);
  process.exitCode = 1;
});
