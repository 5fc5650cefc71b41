// Writes the pages of docs/ that are made from the source.
import { join } from 'node:path';
import { ROOT, writeAtomically } from './files';
import { instructionReference } from './manual/instructions';
import { referencePage } from './manual/reference';

writeAtomically(join(ROOT, 'docs/reference.md'), referencePage());
writeAtomically(join(ROOT, 'docs/instructions.md'), instructionReference());
