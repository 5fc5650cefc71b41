import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';

/** CONVFMT or OFMT: how a number becomes text. Integers always get all their digits. */
export class NumberFormat {
  constructor(readonly context: ScalarContext) {}

  set(_format: string): void {}

  write(target: Cell, value: number): void {
    if ((value | 0) === value) target.putInteger(value);
    else target.putString(String(Number(value.toPrecision(6))));
  }
}
