// UTF-8 on bytes, and the ways between byte strings and JavaScript text.

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/**
 * The length of the character at `at`.
 * A byte that starts no valid sequence is a character by itself.
 */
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

/**
 * A stray byte is no part of a valid sequence.
 * Its stand-in is this plus the byte: a low surrogate, which no valid sequence yields.
 */
const STRAY_BYTES = 0xdc00;

export function isStrayByte(character: number): boolean {
  return character >> 8 === STRAY_BYTES >> 8;
}

/** The character above 127 at `at`, whose width is known, or the stand-in of a stray byte. */
export function wideCharacter(bytes: Uint8Array, at: number, width: number): number {
  return width === 1 ? STRAY_BYTES + bytes[at] : decodeCharacter(bytes, at, width);
}

/** The length of the character that ends at `at`. */
export function widthBefore(bytes: Uint8Array, start: number, at: number): number {
  let lead = at - 1;
  while (lead > start && at - lead < 4 && (bytes[lead] & 0xc0) === 0x80) lead--;
  return lead + characterWidth(bytes, lead, at) === at ? at - lead : 1;
}

/** Where the text ends if a last character that may still lack bytes is left out. */
export function endOfWholeCharacters(bytes: Uint8Array, start: number, end: number): number {
  for (let lead = end - 1; lead >= start && end - lead < 4 && bytes[lead] >= 0x80; lead--) {
    const byte = bytes[lead];
    if (byte >= 0xc0) return lead + (byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4) > end ? lead : end;
  }
  return end;
}

/** Under the `u` flag this matches no half of a pair. */
const STRAY_BYTE = /([\udc80-\udcff])/u;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Bytes as JavaScript text, with a stand-in for each stray byte. `encode` gives them back exactly.
 */
export function decode(bytes: Uint8Array): string {
  const buffer = asBuffer(bytes);
  const plain = buffer.toString();
  if (!plain.includes('\ufffd')) return plain;
  let text = '';
  let validFrom = 0;
  for (let at = 0, width; at < buffer.length; at += width) {
    width = characterWidth(buffer, at, buffer.length);
    if (width > 1 || buffer[at] < 0x80) continue;
    text += buffer.toString('utf8', validFrom, at) + String.fromCharCode(STRAY_BYTES + buffer[at]);
    validFrom = at + 1;
  }
  return text + buffer.toString('utf8', validFrom);
}

export function encode(text: string): Buffer {
  return Buffer.from(toByteStringLossless(text), 'latin1');
}

/** As `fromByteString`, but stray bytes get their stand-ins. */
export function fromByteStringLossless(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? decode(Buffer.from(bytes, 'latin1')) : bytes;
}

/** As `toByteString`, but stand-ins turn back into bytes. Users' JavaScript may pass anything. */
export function toByteStringLossless(text: string | Uint8Array): string {
  if (text instanceof Uint8Array) return asBuffer(text).toString('latin1');
  if (typeof text !== 'string')
    throw new TypeError(`expected a string or bytes, not ${text === null ? 'null' : typeof text}`);
  if (Buffer.byteLength(text) === text.length) return text;
  return text
    .split(STRAY_BYTE)
    .map((part, index) =>
      index % 2 ? String.fromCharCode(part.charCodeAt(0) - STRAY_BYTES) : toByteString(part),
    )
    .join('');
}

/** The characters of a text as awk counts them. */
export function charactersOf(text: string, utf8: boolean): string[] {
  return utf8
    ? [...text]
    : Array.from(encode(text), (byte) =>
        String.fromCharCode(byte < 0x80 ? byte : STRAY_BYTES + byte),
      );
}

/** The byte order mark of UTF-8, a character for each byte. */
export const BYTE_ORDER_MARK = '\xef\xbb\xbf';
