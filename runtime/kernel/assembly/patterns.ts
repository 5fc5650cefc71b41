// AssemblyScript. Searches for byte sets and for several literals at once; ../kernel.ts gives
// each contract.
import { storeFour, storeFourSeparators, within } from './masks';

// The layouts in ../layouts.ts.
const RUN_END = 32;
const BUCKETS = 8;
const ENTRIES = 64;
const IGNORED_BITS = 16;
const LENGTH = 32;
const ENTRY_BYTES = 48;

// A load is quicker than V8's way to make a constant:
// the bit of each high nibble, and 0x8f, 0x80 and 15 in each lane.
const SET_CONSTANTS = memory.data<u32>(
  [
    0x08040201, 0x80402010, 0x08040201, 0x80402010, 0x8f8f8f8f, 0x8f8f8f8f, 0x8f8f8f8f, 0x8f8f8f8f,
    0x80808080, 0x80808080, 0x80808080, 0x80808080, 0x0f0f0f0f, 0x0f0f0f0f, 0x0f0f0f0f, 0x0f0f0f0f,
  ],
  16,
);

// A swizzle gives 0 for an index with the top bit set,
// so each half of the set answers only for its own bytes.
function memberMask(at: usize, set: usize, isAscii: bool): i32 {
  const block = v128.load(at);
  const index = v128.and(block, v128.load(SET_CONSTANTS, 16));
  let row = i8x16.swizzle(v128.load(set), index);
  if (!isAscii)
    row = v128.or(
      row,
      i8x16.swizzle(v128.load(set, 16), v128.xor(index, v128.load(SET_CONSTANTS, 32))),
    );
  const bit = i8x16.swizzle(
    v128.load(SET_CONSTANTS),
    v128.and(i16x8.shr_u(block, 4), v128.load(SET_CONSTANTS, 48)),
  );
  return i8x16.bitmask(i8x16.eq(v128.and(row, bit), bit));
}

export function skipToSet(start: usize, end: usize, set: usize): usize {
  for (let at = start; at < end; at += 16) {
    const members = inline.always(memberMask(at, set, false));
    if (members != 0) return min(at + <usize>ctz(members), end);
  }
  return end;
}

export function findRun(start: usize, end: usize, set: usize): i32 {
  for (let at = start; at < end; at += 16) {
    const members = inline.always(memberMask(at, set, false));
    if (members == 0) continue;
    const found = at + <usize>ctz(members);
    if (found >= end) break;
    // Adding the lowest bit carries through the run, to the first byte behind it.
    let behind = (members + (members & -members)) & 0xffff;
    while (behind == 0 && at + 16 < end) {
      at += 16;
      behind = inline.always(memberMask(at, set, false)) ^ 0xffff;
    }
    store<u32>(set, <u32>min(at + <usize>ctz(behind), end), RUN_END);
    return <i32>found;
  }
  return -1;
}

export function findLongRun(start: usize, end: usize, set: usize, length: i32): i32 {
  // Each shift may double the length that a bit vouches for.
  const second = min(length - 2, 2),
    third = min(length - 2 - second, 4),
    fourth = length - 2 - second - third;
  let members: u64 = 0;
  for (let at = start; at < end; at += 32) {
    const low = u32(inline.always(memberMask(at, set, true))),
      high = u32(inline.always(memberMask(at + 16, set, true)));
    members = (members >> 32) | (u64(low | (high << 16)) << 32);
    let ends = members & (members << 1);
    ends &= ends << second;
    ends &= ends << third;
    ends = (ends & (ends << fourth)) >> 32;
    if (ends == 0) continue;
    const last = at + <usize>ctz(ends);
    return last < end ? i32(last) + 1 - length : -1;
  }
  return -1;
}

/**
 * One bit for each byte of a range that is in a set, for the 64 from `at` on.
 * A short text is spared half of the work.
 */
function membersWithin(at: usize, end: usize, set: usize): u64 {
  let members = u64(
    u32(
      inline.always(memberMask(at, set, false)) |
        (inline.always(memberMask(at + 16, set, false)) << 16),
    ),
  );
  if (at + 32 < end)
    members |=
      u64(
        inline.always(memberMask(at + 32, set, false)) |
          (inline.always(memberMask(at + 48, set, false)) << 16),
      ) << 32;
  return members & inline.always(within(at, end));
}

export function splitAtSet(
  start: usize,
  end: usize,
  set: usize,
  takesRuns: i32,
  edges: usize,
  limit: i32,
): i32 {
  const full = edges + (usize(limit) << 3);
  let out = edges + 4;
  let carry: u64 = 0;
  store<u32>(edges, <u32>start);
  // The block that starts at `end` is visited too: it closes a run that ends with the range.
  for (let at = start; at <= end; at += 64) {
    let marks = inline.always(membersWithin(at, end, set));
    let next: usize;
    if (takesRuns) {
      const members = marks;
      marks ^= (members << 1) | carry;
      carry = members >> 63;
      next = out + (usize(popcnt(marks)) << 2);
      do {
        marks = inline.always(storeFour(out, at, marks));
        marks = inline.always(storeFour(out + 16, at, marks));
      } while ((out += 32) < min(next, full));
    } else {
      next = out + (usize(popcnt(marks)) << 3);
      do marks = inline.always(storeFourSeparators(out, at, marks));
      while ((out += 32) < min(next, full));
    }
    if ((out = next) > full) return limit;
  }
  store<u32>(out, <u32>end);
  return i32((out + 4 - edges) >> 3);
}

function probe(row: v128, at: usize, nibble: v128): v128 {
  return i8x16.swizzle(row, v128.and(v128.load(at), nibble));
}

function bucketsAt(at: usize, table: usize): i32 {
  return <i32>(
    (load<u8>(table + (load<u8>(at) & 15)) &
      load<u8>(table + (load<u8>(at, 1) & 15), 16) &
      load<u8>(table + (load<u8>(at, 2) & 15), 32) &
      load<u8>(table + (load<u8>(at, 3) & 15), 48))
  );
}

function hasLiteralAt(at: usize, end: usize, table: usize, count: i32): bool {
  const text = v128.load(at);
  for (let buckets = inline.always(bucketsAt(at, table)); buckets != 0; buckets &= buckets - 1) {
    for (let index = ctz(buckets); index < count; index += BUCKETS) {
      const entry = table + ENTRIES + <usize>index * ENTRY_BYTES;
      const differences = v128.xor(v128.or(text, v128.load(entry, IGNORED_BITS)), v128.load(entry));
      if (!v128.any_true(differences) && at + <usize>load<u8>(entry, LENGTH) <= end) return true;
    }
  }
  return false;
}

// The filter reads only low nibbles, which the two cases of a letter share.
export function findLiterals(start: usize, end: usize, table: usize, count: i32): i32 {
  const first = v128.load(table);
  const second = v128.load(table, 16);
  const third = v128.load(table, 32);
  const fourth = v128.load(table, 48);
  const nibble = i8x16.splat(15);
  for (let at = start; at < end; at += 16) {
    const buckets = v128.and(
      v128.and(
        inline.always(probe(first, at, nibble)),
        inline.always(probe(second, at + 1, nibble)),
      ),
      v128.and(
        inline.always(probe(third, at + 2, nibble)),
        inline.always(probe(fourth, at + 3, nibble)),
      ),
    );
    if (!v128.any_true(buckets)) continue;
    for (
      let hits = i8x16.bitmask(i8x16.eq(buckets, i8x16.splat(0))) ^ 0xffff;
      hits != 0;
      hits &= hits - 1
    ) {
      const found = at + <usize>ctz(hits);
      if (inline.always(hasLiteralAt(found, end, table, count))) return <i32>found;
    }
  }
  return -1;
}
