import { accessSync, constants, type Stats, statSync } from 'node:fs';
import { AwkError } from '../../errors';
import { descriptorNamed, isCompressedName } from '../../io/file-names';
import { system } from '../../io/system';
import { SystemError } from '../../io/system-error';
import { toByteStringLossless } from '../../text/utf8';
import type { Awk } from '../api';
import type { RunAccess } from '../host';
import { pathOf } from './files/paths';
import { Replacement } from './files/replacement';

interface Edit {
  readonly name: string;
  readonly replacement: Replacement;
  restoreOutput?: () => void;
}

/** The two functions that inplace.awk calls. Each returns 0, or -1 if there is nothing to edit. */
export default function inplace(awk: Awk, run: RunAccess): void {
  const watchdog = system.watchdog(run.options.standard !== undefined);
  let edit: Edit | undefined;

  awk.defineFunction('inplace::begin', ['string'], (name) => {
    if (edit) throw new Error(`"${edit.name}" is still being edited`);
    const original = regularFile(name);
    if (typeof original === 'string') {
      awk.warn(`cannot edit "${name}" in place: ${original}`);
      return -1;
    }
    if (isCompressedName(name)) throw new AwkError(`${failedEdit(name)}: it is compressed`);
    edit = { name, replacement: editing(name, () => new Replacement(name, original, watchdog)) };
    edit.restoreOutput = awk.divertOutput(edit.replacement.descriptor, name);
    return 0;
  });

  awk.defineFunction('inplace::end', ['string', 'string'], (_name, suffix) => {
    if (!edit) return -1;
    const { name, replacement, restoreOutput } = edit;
    restoreOutput?.();
    if (editing(name, () => replacement.isOutdated()))
      throw new AwkError(`${failedEdit(name)}: it was truncated or replaced meanwhile`);
    editing(name, () => replacement.commit(suffix));
    edit = undefined;
    return 0;
  });

  awk.onExit(() => {
    try {
      edit?.restoreOutput?.();
    } finally {
      edit?.replacement.discard();
      watchdog.stop();
    }
  });
}

/** The status of a file that can be replaced, or why it cannot. */
function regularFile(name: string): Stats | string {
  if (descriptorNamed(name, 'read') !== undefined) return 'it is not a named file';
  try {
    const stats = statSync(pathOf(name));
    if (!stats.isFile()) return 'it is not a regular file';
    // BEGINFILE may skip a file that cannot be read, which must not leave it empty.
    accessSync(pathOf(name), constants.R_OK);
    return stats;
  } catch (error) {
    return SystemError.from(error).reason;
  }
}

/**
 * Not a SystemError: BEGINFILE may run inside a getline, which must not take the failure for its
 * own.
 */
function editing<Result>(name: string, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw new AwkError(SystemError.from(error, failedEdit(name)).message);
  }
}

function failedEdit(name: string): string {
  return `cannot edit "${toByteStringLossless(name)}" in place`;
}
