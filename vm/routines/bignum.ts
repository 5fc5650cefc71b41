import type { BigRoutine } from '../../compiler/bytecode/routines';
import { AwkError } from '../../runtime/errors';
import type { Runtime } from '../../runtime/runtime';
import { compare } from '../../runtime/values/compare';
import type { Implementations } from './signatures';

/** The routines behind `--bignum`. */
export function bignumRoutines(_runtime: Runtime): Pick<Implementations, BigRoutine> {
  const refuse = (): never => {
    throw new AwkError('arbitrary-precision arithmetic is not supported');
  };
  return { bigConstant: refuse, bigApply: refuse, bigCompare: compare };
}
