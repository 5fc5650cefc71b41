// The digits of %f, %e and %g, without sign or padding.
// Every magnitude here is finite and not negative.
import { Byte } from '../bytes';
import {
  FAST_DIGITS,
  LARGEST_SCALE,
  mayBeTie,
  POWERS_OF_TEN,
  roundScaled,
  roundScaledExactly,
} from '../math/rounding';
import type { TextBuffer } from '../memory/text-buffer';

const INT32_LIMIT = 2 ** 31;
/** Below this, doubles hold every integer. */
export const SAFE_LIMIT = 2 ** 53;

/**
 * Appends a whole number that is not negative, with zeros in front up to `fewest` digits,
 * which are 16 at most.
 */
export function putWhole(target: TextBuffer, value: number, fewest = 1): void {
  if (value < INT32_LIMIT) target.putUnsigned(value | 0, fewest);
  else putLargeWhole(target, value, fewest);
}

function putLargeWhole(target: TextBuffer, value: number, fewest: number): void {
  if (value >= SAFE_LIMIT) return target.putString(BigInt(value).toString());
  const high = Math.floor(value / 1e8);
  target.putUnsigned(high | 0, fewest - 8);
  target.putUnsigned((value - high * 1e8) | 0, 8);
}

export function putSignedWhole(target: TextBuffer, value: number): void {
  if (value < 0) target.putByte(Byte.Minus);
  putWhole(target, Math.abs(value));
}

/** No double has a digit other than zero beyond so many. */
const MOST_DIGITS = 1100;
/** The most that `toFixed` and `toExponential` give. */
const NATIVE_DIGITS = 100;

export function putFixed(target: TextBuffer, magnitude: number, decimals: number): void {
  if (decimals > FAST_DIGITS || magnitude >= SAFE_LIMIT) {
    putLongFixed(target, magnitude, decimals);
  } else if (decimals === 0) {
    putWhole(target, roundScaled(magnitude, 0));
  } else {
    const whole = Math.floor(magnitude);
    const fraction = roundScaled(magnitude - whole, decimals);
    const carries = fraction === POWERS_OF_TEN[decimals];
    putWhole(target, carries ? whole + 1 : whole);
    target.putByte(Byte.Point);
    putWhole(target, carries ? 0 : fraction, decimals);
  }
}

function putLongFixed(target: TextBuffer, magnitude: number, decimals: number): void {
  if (decimals <= NATIVE_DIGITS && magnitude < 1e21 && !mayBeTie(magnitude, decimals)) {
    target.putString(magnitude.toFixed(decimals));
    return;
  }
  const scale = Math.min(decimals, MOST_DIGITS);
  target.putString(
    roundScaledExactly(magnitude, scale)
      .toString()
      .padStart(scale + 1, '0'),
  );
  if (scale > 0) target.putRepeated(Byte.Point, 1, scale);
  target.putRepeated(Byte.Zero, decimals - scale);
}

/** `marker` is the byte of `e` or `E`; `alternate` is the `#` flag. */
export function putScientific(
  target: TextBuffer,
  magnitude: number,
  decimals: number,
  marker: number,
  alternate: boolean,
): void {
  const exponent = putSignificant(target, magnitude, decimals + 1);
  if (decimals > 0 || alternate) target.putRepeated(Byte.Point, 1, decimals);
  putExponent(target, marker, exponent);
}

export function putGeneral(
  target: TextBuffer,
  magnitude: number,
  precision: number,
  marker: number,
  alternate: boolean,
): void {
  const count = alternate || precision < MOST_DIGITS ? precision : MOST_DIGITS;
  const exponent = putSignificant(target, magnitude, count);
  const scientific = exponent < -4 || exponent >= count;
  let decimals = scientific ? count - 1 : exponent < 0 ? count : count - 1 - exponent;
  if (!alternate) {
    const { bytes } = target.heap;
    let { end } = target;
    for (; decimals > 0 && bytes[end - 1] === Byte.Zero; decimals--) end--;
    target.end = end;
  }
  if (exponent < 0 && !scientific) {
    target.putRepeated(Byte.Zero, 1 - exponent, decimals);
    target.heap.bytes[target.end - decimals + exponent] = Byte.Point;
    return;
  }
  if (decimals > 0 || alternate) target.putRepeated(Byte.Point, 1, decimals);
  if (scientific) putExponent(target, marker, exponent);
}

function putExponent(target: TextBuffer, marker: number, exponent: number): void {
  const size = Math.abs(exponent);
  target.putByte(marker);
  target.putByte(exponent < 0 ? Byte.Minus : Byte.Plus);
  putWhole(target, size, 2);
}

/**
 * Appends the first `count` significant digits, rounded,
 * and returns the power of ten that the first stands for.
 */
function putSignificant(target: TextBuffer, magnitude: number, count: number): number {
  const exponent = decimalExponent(magnitude);
  const scale = count - 1 - exponent;
  if (
    count > FAST_DIGITS ||
    scale > LARGEST_SCALE ||
    exponent >= LARGEST_SCALE ||
    exponent <= -LARGEST_SCALE
  ) {
    return putLongSignificant(target, magnitude, count);
  }
  const digits = roundScaled(magnitude, scale);
  const carries = digits === POWERS_OF_TEN[count];
  putWhole(target, carries ? POWERS_OF_TEN[count - 1] : digits, count);
  return carries ? exponent + 1 : exponent;
}

/**
 * Stops at LARGEST_SCALE, either way. It is one too high for the nearest double below a negative
 * power of ten, which FAST_DIGITS digits round up to that power in any case.
 */
function decimalExponent(magnitude: number): number {
  let steps = 0;
  if (magnitude >= 1) {
    while (steps < LARGEST_SCALE && magnitude >= POWERS_OF_TEN[steps + 1]) steps++;
    return steps;
  }
  if (magnitude === 0) return 0;
  do steps++;
  while (steps < LARGEST_SCALE && magnitude < 1 / POWERS_OF_TEN[steps]);
  return -steps;
}

function putLongSignificant(target: TextBuffer, magnitude: number, count: number): number {
  const text = magnitude.toExponential(Math.min(count - 1, NATIVE_DIGITS));
  const marker = text.lastIndexOf('e');
  const exponent = Number(text.slice(marker + 1));
  if (count <= NATIVE_DIGITS && !mayBeTie(magnitude, count - 1 - exponent)) {
    target.putByte(text.charCodeAt(0));
    target.putString(text.slice(2, marker));
  } else {
    const computed = Math.min(count, MOST_DIGITS);
    const digits = roundScaledExactly(magnitude, computed - 1 - exponent).toString();
    target.putString(digits);
    target.putRepeated(Byte.Zero, count - digits.length);
  }
  return exponent;
}
