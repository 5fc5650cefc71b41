import { Byte } from '../bytes';
import type { TextBuffer } from '../memory/text-buffer';

const INT32_LIMIT = 2 ** 31;
/** Below this, doubles hold every integer. */
export const SAFE_LIMIT = 2 ** 53;

/** Appends a whole number that is not negative, with zeros in front up to `fewest` digits, which are 16 at most. */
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
