import { Byte } from '../bytes';
import { nonFiniteText } from '../math/rounding';
import { putGeneral, putSignedWhole } from '../text/decimal';
import type { Cell } from './cell';
import type { BigNumber } from './scalar';
import type { ScalarContext } from './context';

const DEFAULT_FORMAT = '%.6g';
const DEFAULT_DIGITS = 6;
const LOWER_E = 101;

/** A parsed printf format. */
interface CustomFormat {
  readonly text: string;
  write(target: Cell, args: readonly Cell[], first: number, count: number): void;
}

/** CONVFMT or OFMT: how a number becomes text. Integers always get all their digits. */
export class NumberFormat {
  private custom: CustomFormat | undefined = undefined;
  private args: readonly Cell[] | undefined = undefined;

  constructor(private readonly context: ScalarContext) {}

  set(format: CustomFormat): void {
    const { hasDecimalComma, bignum } = this.context;
    this.custom =
      format.text === DEFAULT_FORMAT && !hasDecimalComma && !bignum ? undefined : format;
  }

  write(target: Cell, value: number): void {
    if ((value | 0) === value) target.putInteger(value | 0);
    else this.writeAny(target, value);
  }

  /** For a fraction. */
  writeBig(target: Cell, value: BigNumber): void {
    if (this.custom === undefined) this.write(target, value.number);
    else this.writeCustom(target, value, this.custom);
  }

  private writeAny(target: Cell, value: number): void {
    if (!Number.isFinite(value)) {
      target.putString(nonFiniteText(value));
    } else if (Math.floor(value) === value) {
      putSignedWhole(target, value);
    } else if (this.custom !== undefined) {
      this.writeCustom(target, value, this.custom);
    } else {
      if (value < 0) target.putByte(Byte.Minus);
      putGeneral(target, Math.abs(value), DEFAULT_DIGITS, LOWER_E, false);
    }
  }

  private writeCustom(target: Cell, value: number | BigNumber, custom: CustomFormat): void {
    const args = (this.args ??= [this.context.newCell()]);
    args[0].setValue(value);
    // A `%s` in CONVFMT asks for CONVFMT again, and must then find the default.
    this.custom = undefined;
    try {
      custom.write(target, args, 0, 1);
    } finally {
      this.custom = custom;
    }
  }
}
