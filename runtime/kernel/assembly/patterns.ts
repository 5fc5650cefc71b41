// AssemblyScript. Searches for byte sets and for several literals at once; ../kernel.ts gives each contract.

// The layout in ../patterns.ts.
const BUCKETS = 8;
const ENTRIES = 64;
const IGNORED_BITS = 16;
const LENGTH = 32;
const ENTRY_BYTES = 48;

// A swizzle gives 0 for an index with the top bit set, so each half of the set answers only for its own bytes.
export function skipToSet(start: usize, end: usize, set: usize): usize {
  const lowHalf = v128.load(set);
  const highHalf = v128.load(set, 16);
  const bitOfNibble = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  for (let at = start; at < end; at += 16) {
    const block = v128.load(at);
    const index = v128.and(block, i8x16.splat(<i8>0x8f));
    const row = v128.or(i8x16.swizzle(lowHalf, index), i8x16.swizzle(highHalf, v128.xor(index, i8x16.splat(<i8>0x80))));
    const bit = i8x16.swizzle(bitOfNibble, v128.and(i16x8.shr_u(block, 4), i8x16.splat(15)));
    const hits = i8x16.bitmask(i8x16.eq(v128.and(row, bit), bit));
    if (hits != 0) return min(at + <usize>ctz(hits), end);
  }
  return end;
}

function probe(row: v128, at: usize, nibble: v128): v128 {
  return i8x16.swizzle(row, v128.and(v128.load(at), nibble));
}

function bucketsAt(at: usize, table: usize): i32 {
  return <i32>(load<u8>(table + (load<u8>(at) & 15)) & load<u8>(table + (load<u8>(at, 1) & 15), 16) &
    load<u8>(table + (load<u8>(at, 2) & 15), 32) & load<u8>(table + (load<u8>(at, 3) & 15), 48));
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
      v128.and(inline.always(probe(first, at, nibble)), inline.always(probe(second, at + 1, nibble))),
      v128.and(inline.always(probe(third, at + 2, nibble)), inline.always(probe(fourth, at + 3, nibble))));
    if (!v128.any_true(buckets)) continue;
    for (let hits = i8x16.bitmask(i8x16.eq(buckets, i8x16.splat(0))) ^ 0xffff; hits != 0; hits &= hits - 1) {
      const found = at + <usize>ctz(hits);
      if (inline.always(hasLiteralAt(found, end, table, count))) return <i32>found;
    }
  }
  return -1;
}
