// Writes the pages of docs/ that are made from the source.
import { join } from 'node:path';
import { ROOT, writeAtomically } from './files';
import { instructionReference } from './manual/instructions';

writeAtomically(join(ROOT, 'docs/instructions.md'), instructionReference());
