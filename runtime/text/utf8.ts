const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** The length of the character at `at`. A byte that starts no valid sequence is a character by itself. */
export function characterWidth(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0xc2 || lead > 0xf4 || at + 1 >= end) return 1;
  const second = bytes[at + 1];
  if (!isContinuation(second)) return 1;
  if (lead < 0xe0) return 2;
  if (at + 2 >= end || !isContinuation(bytes[at + 2])) return 1;
  if (lead < 0xf0)
    return (lead === 0xe0 && second < 0xa0) || (lead === 0xed && second > 0x9f) ? 1 : 3;
  if (at + 3 >= end || !isContinuation(bytes[at + 3])) return 1;
  return (lead === 0xf0 && second < 0x90) || (lead === 0xf4 && second > 0x8f) ? 1 : 4;
}

/** The code point of a character whose width is known. */
export function decodeCharacter(bytes: Uint8Array, at: number, width: number): number {
  if (width === 1) return bytes[at];
  let codePoint = bytes[at] & (0x7f >> width);
  for (let i = 1; i < width; i++) codePoint = (codePoint << 6) | (bytes[at + i] & 0x3f);
  return codePoint;
}

export function countCharacters(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; count++)
    at += bytes[at] < 0x80 ? 1 : characterWidth(bytes, at, end);
  return count;
}

/** The address `count` characters after `start`, or `end` if there are fewer. */
export function skipCharacters(
  bytes: Uint8Array,
  start: number,
  end: number,
  count: number,
): number {
  let at = start;
  for (; count > 0 && at < end; count--)
    at += bytes[at] < 0x80 ? 1 : characterWidth(bytes, at, end);
  return at;
}

/** JavaScript text as an awk string: its UTF-8 bytes, one a character. */
export function toByteString(text: string): string {
  return Buffer.byteLength(text) === text.length ? text : Buffer.from(text).toString('latin1');
}

/** An awk string as JavaScript text. Bytes that are not UTF-8 become U+FFFD. */
export function fromByteString(text: string): string {
  return Buffer.from(text, 'latin1').toString();
}

/** The UTF-8 bytes of a code point. */
export function encodeCharacter(codePoint: number): string {
  return toByteString(String.fromCodePoint(codePoint));
}
