// `url_decode` and `in_network`. Node's own `decodeURIComponent` refuses bytes that are not UTF-8,
// and its `BlockList` takes microseconds for each address.
import { Byte, CASE_BIT } from '../bytes';
import { AwkError } from '../errors';
import { quoteString } from '../text/escapes';
import type { Cell } from '../values/cell';

function hexDigit(byte: number): number {
  if ((byte - Byte.Zero) >>> 0 < 10) return byte - Byte.Zero;
  const letter = (byte | CASE_BIT) - Byte.LetterA;
  return letter >>> 0 < 6 ? letter + 10 : -1;
}

/** What is no escape stays as it is, and so does a plus sign. */
export function urlDecode(result: Cell, text: Cell): Cell {
  const { start, end, heap } = text.toText();
  const { bytes, kernel } = heap;
  result.clear();
  let copied = start;
  for (let at = start; (at = kernel.findByte(at, end, Byte.Percent)) >= 0 && at + 2 < end; at++) {
    const byte = (hexDigit(bytes[at + 1]) << 4) | hexDigit(bytes[at + 2]);
    if (byte < 0) continue;
    result.putBytes(copied, at);
    result.putByte(byte);
    copied = at + 3;
  }
  result.putBytes(copied, end);
  return result;
}

/** An address is eight groups of 16 bits. One of IPv4 is held as IPv6 maps it: `::ffff:a.b.c.d`. */
const GROUPS = 8;
const IPV4_MAPPING_BITS = 96;
const CACHED_NETWORKS = 1 << 16;

interface Network {
  readonly groups: Uint16Array;
  readonly bits: number;
  readonly isIpv4: boolean;
}

export class Networks {
  private readonly networks = new Map<string, Network>();
  private readonly groups = new Uint16Array(GROUPS);

  /** The address is data, so text that is none lies in no network. */
  contains(address: Cell, name: Cell): boolean {
    const { groups } = this;
    const network = this.networks.get(name.toString()) ?? this.add(name);
    const { start, end, heap } = address.toText();
    if (!readHost(heap.bytes, start, end, groups)) return false;
    if (network.isIpv4 !== isIpv4(groups)) return false;
    for (let group = 0, bits = network.bits; bits > 0; group++, bits -= 16)
      if ((groups[group] ^ network.groups[group]) >> Math.max(0, 16 - bits) !== 0) return false;
    return true;
  }

  private add(name: Cell): Network {
    const text = name.toString();
    const [, address = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
    const groups = new Uint16Array(GROUPS);
    const bytes = Buffer.from(address, 'latin1');
    const mappingBits = address.includes(':') ? 0 : IPV4_MAPPING_BITS;
    const bits = prefix === undefined ? 16 * GROUPS : mappingBits + Number(prefix);
    if (readAddress(bytes, 0, bytes.length, groups) !== bytes.length || bits > 16 * GROUPS)
      throw new AwkError(
        `in_network: ${quoteString(text)} is not a network, such as "10.0.0.0/8" or "2001:db8::/32"`,
      );
    if (this.networks.size === CACHED_NETWORKS) this.networks.clear();
    const network = { groups, bits, isIpv4: bits >= IPV4_MAPPING_BITS && isIpv4(groups) };
    this.networks.set(text, network);
    return network;
  }
}

function isIpv4(groups: Uint16Array): boolean {
  return groups[5] === 0xffff && (groups[0] | groups[1] | groups[2] | groups[3] | groups[4]) === 0;
}

/** An address as logs write it: `a.b.c.d:port`, `[v6]:port` and `v6%interface` too. */
function readHost(bytes: Uint8Array, start: number, end: number, groups: Uint16Array): boolean {
  const isBracketed = start < end && bytes[start] === Byte.OpenBracket;
  let at = readAddress(bytes, isBracketed ? start + 1 : start, end, groups);
  if (at < 0) return false;
  if (at + 1 < end && bytes[at] === Byte.Percent && !isIpv4(groups))
    while (at < end && bytes[at] > Byte.Space && bytes[at] !== Byte.CloseBracket) at++;
  if (isBracketed && (at === end || bytes[at++] !== Byte.CloseBracket)) return false;
  if (at + 1 < end && bytes[at] === Byte.Colon && (isBracketed || isIpv4(groups)))
    for (at++; at < end && hexDigit(bytes[at]) >>> 0 < 10;) at++;
  return at === end;
}

/** Each of these returns where the address ends, or -1. */
function readAddress(bytes: Uint8Array, start: number, end: number, groups: Uint16Array): number {
  const at = readIpv4(bytes, start, end, groups, GROUPS - 2);
  if (at < 0) return readIpv6(bytes, start, end, groups);
  groups[0] = groups[1] = groups[2] = groups[3] = groups[4] = 0;
  groups[5] = 0xffff;
  return at;
}

function readIpv4(
  bytes: Uint8Array,
  start: number,
  end: number,
  groups: Uint16Array,
  group: number,
): number {
  let at = start;
  let address = 0;
  for (let part = 0; part < 4; part++) {
    if (part > 0 && (at === end || bytes[at++] !== Byte.Point)) return -1;
    const first = at;
    let value = 0;
    for (let digit; at < end && (digit = bytes[at] - Byte.Zero) >>> 0 < 10; at++)
      value = value * 10 + digit;
    // Some programs take a leading zero for octal, so its meaning is not known.
    if (at === first || value > 255 || (at > first + 1 && bytes[first] === Byte.Zero)) return -1;
    address = (address << 8) | value;
  }
  groups[group] = address >>> 16;
  groups[group + 1] = address;
  return at;
}

function readIpv6(bytes: Uint8Array, start: number, end: number, groups: Uint16Array): number {
  let at = start;
  let count = 0;
  /** How many groups stand before the `::`. */
  let gap = -1;
  for (;;) {
    if (gap < 0 && at + 1 < end && bytes[at] === Byte.Colon && bytes[at + 1] === Byte.Colon) {
      gap = count;
      at += 2;
      if (at === end || hexDigit(bytes[at]) < 0) break;
    } else if (count > 0) {
      if (at === end || bytes[at] !== Byte.Colon) break;
      at++;
    }
    const dotted = count <= GROUPS - 2 ? readIpv4(bytes, at, end, groups, count) : -1;
    if (dotted >= 0) {
      at = dotted;
      count += 2;
      break;
    }
    const first = at;
    let value = 0;
    for (let digit; at < end && (digit = hexDigit(bytes[at])) >= 0; at++)
      value = value * 16 + digit;
    if (at === first || at > first + 4 || count === GROUPS) return -1;
    groups[count++] = value;
  }
  if (gap < 0 ? count < GROUPS : count === GROUPS) return -1;
  if (gap >= 0)
    groups.copyWithin(gap + GROUPS - count, gap, count).fill(0, gap, gap + GROUPS - count);
  return at;
}
