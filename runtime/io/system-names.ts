/** An awk string as C sees it: up to its first NUL. */
export function upToNul(text: string): string {
  const nul = text.indexOf('\0');
  return nul < 0 ? text : text.slice(0, nul);
}

export function isAscii(text: string): boolean {
  return !/[\x80-\xff]/.test(text);
}

/** A file name in the form in which Node passes its bytes on unchanged. */
export function systemPath(name: string): string | Buffer {
  const path = upToNul(name);
  return isAscii(path) ? path : Buffer.from(path, 'latin1');
}
