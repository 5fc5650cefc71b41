// AssemblyScript. Line ends and field edges,
// from bit masks of 64 bytes; ../kernel.ts gives each contract.
import { equalMask, gather, storeFour, storeFourSeparators, within } from './masks';
import { copy } from './text';

// Adding 117 makes tab and newline the two largest signed bytes.
// A load is quicker than V8's way to make a constant.
const BLANK_CONSTANTS = memory.data<u32>(
  [
    0x20202020, 0x20202020, 0x20202020, 0x20202020, 0x75757575, 0x75757575, 0x75757575, 0x75757575,
    0x7d7d7d7d, 0x7d7d7d7d, 0x7d7d7d7d, 0x7d7d7d7d,
  ],
  16,
);

function blanks(block: v128, space: v128, shift: v128, highestOther: v128): v128 {
  return v128.or(i8x16.eq(block, space), i8x16.gt_s(i8x16.add(block, shift), highestOther));
}

function wordMask(at: usize): u64 {
  const space = v128.load(BLANK_CONSTANTS),
    shift = v128.load(BLANK_CONSTANTS, 16),
    highestOther = v128.load(BLANK_CONSTANTS, 32);
  return ~inline.always(
    gather(
      inline.always(blanks(v128.load(at), space, shift, highestOther)),
      inline.always(blanks(v128.load(at, 16), space, shift, highestOther)),
      inline.always(blanks(v128.load(at, 32), space, shift, highestOther)),
      inline.always(blanks(v128.load(at, 48), space, shift, highestOther)),
    ),
  );
}

// The loop tests at its end, because only then does V8 keep `wanted` in a register.
export function indexByte(start: usize, end: usize, byte: i32, table: usize, limit: i32): i32 {
  const wanted = i8x16.splat(<i8>byte);
  const full = table + ((<usize>limit) << 2);
  let out = table;
  let at = start;
  do {
    let hits = inline.always(equalMask(at, wanted));
    const next = out + ((<usize>popcnt(hits)) << 2);
    store<u32>(out, <u32>at + <u32>ctz(hits));
    hits &= hits - 1;
    store<u32>(out, <u32>at + <u32>ctz(hits), 4);
    if (next > out + 8) {
      for (hits &= hits - 1, out += 8; hits != 0; out += 16)
        hits = inline.always(storeFour(out, at, hits));
    }
    out = next;
    if (out >= full) break;
    at += 64;
  } while (at < end);
  while (out > table && <usize>load<u32>(out - 4) >= end) out -= 4;
  return min(<i32>((out - table) >> 2), limit);
}

export function splitAtBlanks(start: usize, end: usize, edges: usize, limit: i32): i32 {
  const full = edges + ((<usize>limit) << 3);
  let out = edges;
  let inWord: u64 = 0;
  // The block that starts at `end` is visited too: it closes a field that ends with the range.
  for (let at = start; ; at += 64) {
    let word = inline.always(wordMask(at));
    const isLast = end - at < 64;
    if (isLast) word &= ((<u64>1) << u64(end - at)) - 1;
    let changes = word ^ ((word << 1) | inWord);
    inWord = word >> 63;
    const next = min(out + ((<usize>popcnt(changes)) << 2), full);
    do {
      changes = inline.always(storeFour(out, at, changes));
      changes = inline.always(storeFour(out + 16, at, changes));
      out += 32;
    } while (out < next);
    out = next;
    if (out == full) return limit;
    if (isLast) break;
  }
  return <i32>((out - edges) >> 3);
}

export function copySingleSpaced(to: usize, start: usize, end: usize): i32 {
  const space = v128.load(BLANK_CONSTANTS),
    shift = v128.load(BLANK_CONSTANTS, 16),
    highestOther = v128.load(BLANK_CONSTANTS, 32);
  let faults = i8x16.splat(0);
  let at = start;
  for (; at + 16 < end; at += 16, to += 16) {
    v128.store(to, v128.load(at));
    faults = v128.or(faults, inline.always(spacingFaults(at, space, shift, highestOther)));
  }
  v128.store(to, v128.load(at));
  const lastFaults =
    i8x16.bitmask(inline.always(spacingFaults(at, space, shift, highestOther))) &
    ((1 << i32(end - at)) - 1);
  return <i32>(
    (!v128.any_true(faults) && lastFaults == 0 && (start == end || load<u8>(end - 1) != 32))
  );
}

// Tabs, newlines, and spaces that have a space behind them.
function spacingFaults(at: usize, space: v128, shift: v128, highestOther: v128): v128 {
  const block = v128.load(at);
  return v128.or(
    v128.and(i8x16.eq(block, space), i8x16.eq(v128.load(at, 1), space)),
    i8x16.gt_s(i8x16.add(block, shift), highestOther),
  );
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

export function splitAtByte(
  start: usize,
  end: usize,
  separator: i32,
  edges: usize,
  limit: i32,
): i32 {
  const wanted = i8x16.splat(<i8>separator);
  const full = edges + ((<usize>limit) << 3);
  store<u32>(edges, <u32>start);
  let out = edges + 4;
  for (let at = start; at < end; at += 64) {
    let hits = inline.always(equalMask(at, wanted)) & inline.always(within(at, end));
    const next = out + ((<usize>popcnt(hits)) << 3);
    do {
      hits = inline.always(storeFourSeparators(out, at, hits));
      out += 32;
    } while (hits != 0);
    out = next;
    if (out > full) return limit;
  }
  store<u32>(out, <u32>end);
  return <i32>((out + 4 - edges) >> 3);
}

export function join(
  to: usize,
  edges: usize,
  count: i32,
  separator: usize,
  separatorLength: usize,
): usize {
  if (count == 0) return to;
  const last = edges + ((<usize>(count - 1)) << 3);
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
