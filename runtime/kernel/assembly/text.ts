// AssemblyScript. Copying, comparing and searching,
// 16 bytes at a time; ../kernel.ts gives each contract.

import { gather } from './masks';

export function copy(to: usize, from: usize, length: usize): void {
  let done: usize = 0;
  do {
    v128.store(to + done, v128.load(from + done));
    done += 16;
  } while (done < length);
}

export function concatenate(to: usize, limit: usize, pieces: usize, count: i32): i32 {
  for (const last = pieces + (usize(count) << 3); pieces < last; pieces += 8) {
    const first = load<i32>(pieces);
    const piece = select<usize>(usize(-first), pieces, first < 0);
    const start = <usize>load<u32>(piece);
    const length = <usize>load<u32>(piece, 4) - start;
    if (to + length >= limit) return -1;
    inline.always(copy(to, start, length));
    to += length;
  }
  return <i32>to;
}

export function insertRepeated(at: usize, tailLength: usize, byte: i32, count: usize): void {
  if ((tailLength | count) >= 16) {
    memory.copy(at + count, at, tailLength);
    memory.fill(at, <u8>byte, count);
    return;
  }
  const tail = v128.load(at);
  v128.store(at, i8x16.splat(<i8>byte));
  v128.store(at + count, tail);
}

export function compare(left: usize, leftEnd: usize, right: usize, rightEnd: usize): i32 {
  const shared = min(leftEnd - left, rightEnd - right);
  for (let done: usize = 0; done < shared; done += 16) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(left + done), v128.load(right + done)));
    if (different == 0) continue;
    const at = done + <usize>ctz(different);
    if (at >= shared) break;
    return <i32>load<u8>(left + at) - <i32>load<u8>(right + at);
  }
  return <i32>(leftEnd - left) - <i32>(rightEnd - right);
}

function mix(hash: u64, block: v128): u64 {
  const low = (hash ^ (<u64>i64x2.extract_lane(block, 0))) * 0x9e3779b97f4a7c15;
  const high = (rotl(hash, 32) ^ (<u64>i64x2.extract_lane(block, 1))) * 0xc2b2ae3d27d4eb4f;
  return rotl(low, 29) + (low >> 47) + (high ^ (high >> 31));
}

// Keys of up to 16 bytes take no branch that depends on their length.
export function hash(start: usize, end: usize, seed: i32): i32 {
  let state = <u64>seed * 0xd6e8feb86659fd93 + <u64>(end - start);
  let at = start;
  for (; at + 16 < end; at += 16) state = inline.always(mix(state, v128.load(at)));
  const inside = i8x16.lt_s(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(<i8>(end - at)),
  );
  state = inline.always(mix(state, v128.and(v128.load(at), inside)));
  return <i32>(((state ^ (state >> 32)) * 0xd6e8feb86659fd93) >> 32);
}

export function findByte(start: usize, end: usize, byte: i32): i32 {
  const wanted = i8x16.splat(<i8>byte);
  for (let at = start; at < end; at += 32) {
    const hits =
      i8x16.bitmask(i8x16.eq(v128.load(at), wanted)) |
      (i8x16.bitmask(i8x16.eq(v128.load(at, 16), wanted)) << 16);
    if (hits == 0) continue;
    const found = at + <usize>ctz(hits);
    return found < end ? <i32>found : -1;
  }
  return -1;
}

export function findBytes(start: usize, end: usize, needle: usize, needleLength: usize): i32 {
  return inline.always(findBytesBy(start, end, needle, needleLength, 0, needleLength - 1));
}

function bothFit(one: usize, other: usize, oneByte: v128, otherByte: v128): v128 {
  return v128.and(i8x16.eq(v128.load(one), oneByte), i8x16.eq(v128.load(other), otherByte));
}

// Only places where two of the needle's bytes fit are compared in full.
export function findBytesBy(
  start: usize,
  end: usize,
  needle: usize,
  needleLength: usize,
  one: usize,
  other: usize,
): i32 {
  if (end - start < needleLength) return -1;
  const oneByte = v128.load8_splat(needle + one),
    otherByte = v128.load8_splat(needle + other);
  const stop = end - needleLength + 1;
  let at = start;
  do {
    const a = inline.always(bothFit(at + one, at + other, oneByte, otherByte));
    const b = inline.always(bothFit(at + one + 16, at + other + 16, oneByte, otherByte));
    const c = inline.always(bothFit(at + one + 32, at + other + 32, oneByte, otherByte));
    const d = inline.always(bothFit(at + one + 48, at + other + 48, oneByte, otherByte));
    if (!v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) continue;
    for (let hits = inline.always(gather(a, b, c, d)); hits != 0; hits &= hits - 1) {
      const found = at + <usize>ctz(hits);
      if (found >= stop) return -1;
      if (inline.always(compare(found, found + needleLength, needle, needle + needleLength)) == 0)
        return <i32>found;
    }
  } while ((at += 64) < stop);
  return -1;
}

export function skipAscii(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 32) {
    const high = i8x16.bitmask(v128.load(at)) | (i8x16.bitmask(v128.load(at, 16)) << 16);
    if (high != 0) return min(at + <usize>ctz(high), end);
  }
  return end;
}

export function flipCase(to: usize, from: usize, length: usize, firstLetter: i32): i32 {
  const first = i8x16.splat(<i8>firstLetter);
  const letters = i8x16.splat(26);
  const caseBit = i8x16.splat(32);
  let high = 0;
  for (let done: usize = 0; done < length; done += 16) {
    const block = v128.load(from + done);
    const isLetter = i8x16.lt_u(i8x16.sub(block, first), letters);
    v128.store(to + done, v128.xor(block, v128.and(isLetter, caseBit)));
    high |= i8x16.bitmask(block) & ((1 << (<i32>min(length - done, 16))) - 1);
  }
  return <i32>(high != 0);
}
