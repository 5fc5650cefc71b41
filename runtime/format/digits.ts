import { digitCount, type TextBuffer } from '../memory/text-buffer';

const MINUS = 45, ZERO = 48;
const INT32_LIMIT = 2 ** 31;
/** Below this, doubles hold every integer. */
export const SAFE_LIMIT = 2 ** 53;

/** Appends exactly `count` digits of a whole number below 2^53 that has no more than that. */
export function putDigits(target: TextBuffer, value: number, count: number): void {
  target.reserve(count);
  const { bytes } = target.heap;
  const start = target.end;
  const end = start + count;
  target.end = end;
  if (value < INT32_LIMIT) {
    fillDigits(bytes, start, end, value | 0);
  } else {
    const high = Math.floor(value / 1e8);
    fillDigits(bytes, start, end - 8, high | 0);
    fillDigits(bytes, end - 8, end, (value - high * 1e8) | 0);
  }
}

function fillDigits(bytes: Uint8Array, start: number, end: number, value: number): void {
  for (let at = end - 1; at >= start; at--) {
    const tens = (value / 10) | 0;
    bytes[at] = ZERO + value - Math.imul(tens, 10);
    value = tens;
  }
}

/** Appends all digits of a whole number that is not negative. */
export function putWhole(target: TextBuffer, value: number): void {
  if (value < INT32_LIMIT) putDigits(target, value, digitCount(value | 0));
  else if (value < SAFE_LIMIT) putDigits(target, value, 8 + digitCount((value / 1e8) | 0));
  else target.putString(BigInt(value).toString());
}

export function putSignedWhole(target: TextBuffer, value: number): void {
  if (value < 0) target.putByte(MINUS);
  putWhole(target, Math.abs(value));
}
