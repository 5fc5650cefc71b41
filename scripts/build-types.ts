import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT, writeAtomically } from './files';

/** The files that hold the public types. What they export refers to no others. */
const DECLARED = ['index', 'api', 'errors'];

export function buildTypes(folder: string): void {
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
