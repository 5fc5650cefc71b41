import type { BigRoutine } from '../../compiler/bytecode/routines';
import {
  type BigFunction,
  BigOperations,
  type BigOperator,
} from '../../runtime/builtins/big-operations';
import type { Runtime } from '../../runtime/runtime';
import type { BigValues } from '../../runtime/values/big-values';
import { State } from '../../runtime/values/cell';
import type { Implementations } from './signatures';

/** The routines behind `--bignum`. */
export function bignumRoutines(
  runtime: Runtime,
  values: BigValues,
): Pick<Implementations, BigRoutine> {
  const operations = new BigOperations(values, (message) => runtime.warn(message));
  const allowsBases = runtime.program.dialect === 'gawk';
  return {
    // The register keeps the value from the first call on.
    bigConstant: (result, text) =>
      result.state === State.Untyped
        ? operations.constant(result, text.toString(), allowsBases)
        : result,
    bigArithmetic: (result, left, right, { string }) =>
      operations.arithmetic(result, left, right, string as BigOperator),
    bigFunction: (result, first, second, { string }) =>
      operations.apply(result, first, second, string as BigFunction),
    bigCompare: (left, right) => values.compare(left, right),
    bigTruth: (value) => (values.isTrue(value) ? 1 : 0),
    bigCounter: (result, count, index) => operations.counter(result, count, index),
    bigCount: (value, index) => operations.countFor(value, index),
  };
}
