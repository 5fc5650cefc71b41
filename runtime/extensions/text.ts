// Between awk's byte strings and the text that extensions see. No byte is lost either way.
import { isAscii } from '../io/system-names';
import { characterWidth, toByteString } from '../text/utf8';
import type { Text } from './api';

const ESCAPE_BASE = 0xdc00;
/** Under the `u` flag this matches no half of a pair. */
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function decode(bytes: Uint8Array): string {
  const buffer = asBuffer(bytes);
  const plain = buffer.toString();
  if (!plain.includes('\ufffd')) return plain;
  let text = '';
  let validFrom = 0;
  for (let at = 0, width; at < buffer.length; at += width) {
    width = characterWidth(buffer, at, buffer.length);
    if (width > 1 || buffer[at] < 0x80) continue;
    text += buffer.toString('utf8', validFrom, at) + String.fromCharCode(ESCAPE_BASE + buffer[at]);
    validFrom = at + 1;
  }
  return text + buffer.toString('utf8', validFrom);
}

export function encode(text: string): Buffer {
  return Buffer.from(toAwkString(text), 'latin1');
}

export function fromAwkString(bytes: string): string {
  return isAscii(bytes) ? bytes : decode(Buffer.from(bytes, 'latin1'));
}

export function toAwkString(text: Text): string {
  if (text instanceof Uint8Array) return asBuffer(text).toString('latin1');
  if (typeof text !== 'string')
    throw new TypeError(`expected a string or bytes, not ${text === null ? 'null' : typeof text}`);
  if (Buffer.byteLength(text) === text.length) return text;
  return text
    .split(ESCAPED_BYTE)
    .map((part, index) =>
      index % 2 ? String.fromCharCode(part.charCodeAt(0) - ESCAPE_BASE) : toByteString(part),
    )
    .join('');
}

/** The characters of a text as awk counts them. */
export function charactersOf(text: string, utf8: boolean): string[] {
  return utf8
    ? [...text]
    : Array.from(encode(text), (byte) =>
        String.fromCharCode(byte < 0x80 ? byte : ESCAPE_BASE + byte),
      );
}
