import type { BigRoutine, TaskRoutine } from '../../compiler/bytecode/routines';
import type { Sorting } from '../../runtime/builtins/sorting';
import type { Runtime } from '../../runtime/runtime';
import { builtinRoutines } from './builtins';
import { type Control, languageRoutines } from './language';
import { reportRoutines } from './reports';
import type { Implementations } from './signatures';
import { translationRoutines } from './translation';

export type { Control };

const bignum = (): typeof import('./bignum') => require('./bignum') as typeof import('./bignum');
const loadSorting = (): typeof import('../../runtime/builtins/sorting') =>
  require('../../runtime/builtins/sorting') as typeof import('../../runtime/builtins/sorting');

/** Binds every routine to one run. */
export function createRoutines(runtime: Runtime, control: Control): Implementations {
  const produced = runtime.context.newCell();
  const values = runtime.context.bignum;
  let sorter: Sorting | undefined;
  const sorting = (): Sorting =>
    (sorter ??= new (loadSorting().Sorting)(runtime.context, (name, args) =>
      runtime.program.call(name, args),
    ));
  return {
    ...languageRoutines(runtime, control, produced, sorting),
    ...builtinRoutines(runtime, produced, sorting),
    ...reportRoutines(runtime, sorting),
    ...translationRoutines(runtime),
    ...((values && bignum().bignumRoutines(runtime, values)) as Pick<Implementations, BigRoutine>),
    ...(control.task as Pick<Implementations, TaskRoutine>),
  };
}
