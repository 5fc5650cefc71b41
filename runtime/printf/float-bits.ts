/** A finite number that is not negative, as `mantissa * 2 ** exponent`. */
export interface BinaryFloat {
  readonly mantissa: bigint;
  readonly exponent: number;
}

export const FRACTION_BITS = 52;

function bitsOf(value: number): bigint {
  return new BigInt64Array(Float64Array.of(value).buffer)[0];
}

export function decompose(magnitude: number): BinaryFloat {
  const bits = bitsOf(magnitude);
  const biased = Number(bits >> BigInt(FRACTION_BITS));
  const fraction = BigInt.asUintN(FRACTION_BITS, bits);
  const mantissa = biased === 0 ? fraction : fraction | (1n << BigInt(FRACTION_BITS));
  return { mantissa, exponent: Math.max(biased, 1) - 1023 - FRACTION_BITS };
}

/** The value of the text `-nan`. JavaScript's own NaN has no sign bit. */
export function negativeNaN(): number {
  return new Float64Array(BigInt64Array.of(-1n << 51n).buffer)[0];
}

/** An infinity or NaN. gawk always writes the sign, so that the text reads back as the same value. */
export function nonFiniteText(value: number): string {
  return (bitsOf(value) < 0n ? '-' : '+') + (Number.isNaN(value) ? 'nan' : 'inf');
}
