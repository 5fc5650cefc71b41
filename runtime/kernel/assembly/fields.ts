// AssemblyScript. Line ends and field edges, from bit masks of 64 bytes; ../kernel.ts gives each contract.
import { equalMask, gather, within } from './masks';
import { copy } from './text';

// The table maps a low nibble to the one blank that ends in it, so a byte is blank if it maps to itself.
function blanks(block: v128, table: v128): v128 {
  return i8x16.eq(i8x16.swizzle(table, v128.and(block, i8x16.splat(15))), block);
}

function wordMask(at: usize): u64 {
  const table = i8x16(32, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 0, 0, 0, 0);
  return ~inline.always(gather(
    inline.always(blanks(v128.load(at), table)), inline.always(blanks(v128.load(at, 16), table)),
    inline.always(blanks(v128.load(at, 32), table)), inline.always(blanks(v128.load(at, 48), table))));
}

// Writes four entries whether they exist or not: a few wasted stores cost less than a mispredicted loop.
function storeFour(out: usize, at: usize, bits: u64): u64 {
  store<u32>(out, <u32>at + <u32>ctz(bits));
  bits &= bits - 1;
  store<u32>(out, <u32>at + <u32>ctz(bits), 4);
  bits &= bits - 1;
  store<u32>(out, <u32>at + <u32>ctz(bits), 8);
  bits &= bits - 1;
  store<u32>(out, <u32>at + <u32>ctz(bits), 12);
  return bits & (bits - 1);
}

// The loop tests at its end, because only then does V8 keep `wanted` in a register.
export function indexByte(start: usize, end: usize, byte: i32, table: usize, limit: i32): i32 {
  const wanted = i8x16.splat(<i8>byte);
  const full = table + (<usize>limit << 2);
  let out = table;
  let at = start;
  do {
    let hits = inline.always(equalMask(at, wanted));
    const next = out + (<usize>popcnt(hits) << 2);
    store<u32>(out, <u32>at + <u32>ctz(hits));
    hits &= hits - 1;
    store<u32>(out, <u32>at + <u32>ctz(hits), 4);
    if (next > out + 8) {
      for (hits &= hits - 1, out += 8; hits != 0; out += 16) hits = inline.always(storeFour(out, at, hits));
    }
    out = next;
    if (out >= full) break;
    at += 64;
  } while (at < end);
  while (out > table && <usize>load<u32>(out - 4) >= end) out -= 4;
  return min(<i32>((out - table) >> 2), limit);
}

export function splitAtBlanks(start: usize, end: usize, edges: usize, limit: i32): i32 {
  const full = edges + (<usize>limit << 3);
  let out = edges;
  let inWord: u64 = 0;
  // The block that starts at `end` is visited too: it closes a field that ends with the range.
  for (let at = start; at <= end; at += 64) {
    const word = inline.always(wordMask(at)) & inline.always(within(at, end));
    let changes = word ^ ((word << 1) | inWord);
    inWord = word >> 63;
    const next = min(out + (<usize>popcnt(changes) << 2), full);
    do {
      changes = inline.always(storeFour(out, at, changes));
      changes = inline.always(storeFour(out + 16, at, changes));
      out += 32;
    } while (out < next);
    out = next;
    if (out == full) break;
  }
  return <i32>((out - edges) >> 3);
}

export function isSingleSpaced(start: usize, end: usize): i32 {
  const space = i8x16.splat(32);
  let faults: u64 = 0;
  let afterBlank: u64 = 0;
  for (let at = start; at < end; at += 64) {
    const blank = ~inline.always(wordMask(at)) & inline.always(within(at, end));
    faults |= blank & ((blank << 1) | afterBlank | ~inline.always(equalMask(at, space)));
    afterBlank = blank >> 63;
  }
  return <i32>(faults == 0 && (start == end || load<u8>(end - 1) != 32));
}

export function countBlankSeparated(start: usize, end: usize): i32 {
  let count = 0;
  let inWord: u64 = 0;
  for (let at = start; at < end; at += 64) {
    const word = inline.always(wordMask(at)) & inline.always(within(at, end));
    count += <i32>popcnt(word & ~((word << 1) | inWord));
    inWord = word >> 63;
  }
  return count;
}

// One store ends a field at the separator and starts the next field behind it.
function storeSeparator(out: usize, at: usize, bits: u64): u64 {
  const position = <u64>at + ctz(bits);
  store<u64>(out, position | ((position + 1) << 32));
  return bits & (bits - 1);
}

export function splitAtByte(start: usize, end: usize, separator: i32, edges: usize, limit: i32): i32 {
  const wanted = i8x16.splat(<i8>separator);
  const full = edges + (<usize>limit << 3);
  store<u32>(edges, <u32>start);
  let out = edges + 4;
  for (let at = start; at < end; at += 64) {
    let hits = inline.always(equalMask(at, wanted)) & inline.always(within(at, end));
    const next = out + (<usize>popcnt(hits) << 3);
    do {
      hits = inline.always(storeSeparator(out, at, hits));
      hits = inline.always(storeSeparator(out + 8, at, hits));
      hits = inline.always(storeSeparator(out + 16, at, hits));
      hits = inline.always(storeSeparator(out + 24, at, hits));
      out += 32;
    } while (hits != 0);
    out = next;
    if (out > full) return limit;
  }
  store<u32>(out, <u32>end);
  return <i32>((out + 4 - edges) >> 3);
}

export function join(to: usize, edges: usize, count: i32, separator: usize, separatorLength: usize): usize {
  if (count == 0) return to;
  const last = edges + (<usize>(count - 1) << 3);
  for (let edge = edges; ; edge += 8) {
    const start = <usize>load<u32>(edge);
    const length = <usize>load<u32>(edge, 4) - start;
    inline.always(copy(to, start, length));
    to += length;
    if (edge == last) break;
    inline.always(copy(to, separator, separatorLength));
    to += separatorLength;
  }
  return to;
}
