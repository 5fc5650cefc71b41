import type { Awk } from '../api';

const INVALID = 0xfffd;
const LAST_CODE_POINT = 0x10ffff;

const isSurrogate = (code: number): boolean => code >= 0xd800 && code <= 0xdfff;

export default function ordchr(awk: Awk): void {
  awk.defineFunction('ord', ['string'], (text) => {
    const code = text.codePointAt(0) ?? 0;
    if (code < 0x80) return code;
    if (!awk.utf8) return awk.encode(String.fromCodePoint(code))[0];
    return isSurrogate(code) ? INVALID : code;
  });

  awk.defineFunction('chr', ['number'], (number) => {
    const code = Math.trunc(number);
    const isCharacter =
      code >= 0 && code <= (awk.utf8 ? LAST_CODE_POINT : 0x7f) && !isSurrogate(code);
    return isCharacter ? String.fromCodePoint(code) : Uint8Array.of(code);
  });
}
