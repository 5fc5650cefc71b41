import {
  accessSync,
  constants,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import type { Awk, Table } from '../api';
import type { RunAccess } from '../host';
import { decode } from '../text';
import { deserialize, type Elements, serialize } from './files/array-file';
import { orErrno, pathOf } from './files/paths';
import { Replacement } from './files/replacement';
import { Sweeper } from './files/sweeper';

export default function rwarray(awk: Awk, run: RunAccess): void {
  const sweeper = new Sweeper(run.options.standard !== undefined);
  awk.onExit(() => sweeper.stop());
  const succeeds = (action: () => void): number =>
    orErrno(awk, 0, () => {
      action();
      return 1;
    });
  const load = (name: string): Elements => deserialize(readFileSync(pathOf(name)));

  awk.defineFunction('writea', ['string', 'array'], (name, array) =>
    succeeds(() => save(name, serialize(array), sweeper)),
  );
  awk.defineFunction('writeall', ['string'], (name) =>
    succeeds(() => save(name, serialize(awk.variables), sweeper)),
  );
  awk.defineFunction('reada', ['string', 'array'], (name, array) =>
    succeeds(() => {
      const elements = load(name);
      array.clear();
      fill(array, elements);
    }),
  );
  awk.defineFunction('readall', ['string'], (name) =>
    succeeds(() => {
      for (const variable of load(name))
        if (isWanted(awk.variables, variable)) fill(awk.variables, [variable]);
    }),
  );
}

/** A variable that was only read as a scalar can still take one. */
function isWanted(variables: Table, [name, value]: Elements[number]): boolean {
  const present = variables.get(name);
  return (
    value !== undefined && (present === undefined || (present === null && !Array.isArray(value)))
  );
}

function fill(table: Table, elements: Elements): void {
  for (const [key, value] of elements) {
    if (Array.isArray(value)) fill(table.array(key), value);
    else table.set(key, value);
  }
}

/** A full disk must not destroy what an earlier run has saved. */
function save(name: string, bytes: Buffer, sweeper: Sweeper): void {
  const path = pathOf(name);
  const old = statSync(path, { throwIfNoEntry: false });
  if (!old?.isFile()) return writeFileSync(path, bytes);
  accessSync(path, constants.W_OK);
  const replacement = new Replacement(decode(realpathSync.native(path, 'buffer')), old, sweeper);
  try {
    writeFileSync(replacement.descriptor, bytes);
    replacement.commit();
  } finally {
    replacement.discard();
  }
}
