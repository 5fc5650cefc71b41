// What the names of files mean, and how they reach the system.
import { system } from './system';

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
  const path = system.devicePath(upToNul(name));
  return isAscii(path) ? path : Buffer.from(path, 'latin1');
}

/** The descriptor that a special file name stands for. */
export function descriptorNamed(name: string, direction: 'read' | 'write'): number | undefined {
  if (name === '-') return direction === 'read' ? 0 : 1;
  if (!name.startsWith('/dev/')) return undefined;
  const number = /^\/dev\/fd\/(\d+)$/.exec(name)?.[1];
  if (number !== undefined) return Number(number);
  if (direction === 'read') return name === '/dev/stdin' ? 0 : undefined;
  return name === '/dev/stdout' ? 1 : name === '/dev/stderr' ? 2 : undefined;
}

/** The family, the protocol, the local port, the remote host and the remote port. */
export const NETWORK_NAME = /^\/inet([46]?)\/(tcp|udp)\/([^/]+)\/([^/]+)\/([^/]+)$/;

const TOOLS = new Map([
  ['.gz', 'gzip'],
  ['.bz2', 'bzip2'],
  ['.xz', 'xz'],
  ['.zst', 'zstd'],
]);

/** The tool that packs files of this name, if it is that of a compressed file. */
export function toolFor(name: string): string | undefined {
  return TOOLS.get(name.slice(name.lastIndexOf('.')).toLowerCase());
}

export function isCompressedName(name: string): boolean {
  return toolFor(name) !== undefined;
}
