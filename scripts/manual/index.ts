import { join } from 'node:path';
import { writeAtomically } from '../files';
import { bashCompletion, fishCompletion, zshCompletion } from './completions';
import { manPage } from './man-page';

/**
 * Writes the man page and the completions, under the names by which man and the shells find them.
 */
export function buildManual(folder: string): void {
  writeAtomically(join(folder, 'man/tsawk.1'), manPage());
  writeAtomically(join(folder, 'completions/tsawk.bash'), bashCompletion());
  writeAtomically(join(folder, 'completions/_tsawk'), zshCompletion());
  writeAtomically(join(folder, 'completions/tsawk.fish'), fishCompletion());
}
