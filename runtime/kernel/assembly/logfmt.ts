// AssemblyScript. The pairs of an everyday logfmt line; ../kernel.ts gives the contract.
import { Byte } from '../../bytes';

function stopsIn(block: v128, highest: v128, one: v128, other: v128): u32 {
  return i8x16.bitmask(
    v128.or(i8x16.le_u(block, highest), v128.or(i8x16.eq(block, one), i8x16.eq(block, other))),
  );
}

/** The first byte that is `one`, `other` or at most `highest`, or else `end`. */
function nextStop(at: usize, end: usize, highest: i32, one: i32, other: i32): usize {
  const highests = i8x16.splat(<i8>highest),
    ones = i8x16.splat(<i8>one),
    others = i8x16.splat(<i8>other);
  do {
    const stops =
      inline.always(stopsIn(v128.load(at), highests, ones, others)) |
      (inline.always(stopsIn(v128.load(at, 16), highests, ones, others)) << 16);
    if (stops != 0) return min(at + <usize>ctz(stops), end);
  } while ((at += 32) < end);
  return end;
}

function byteAt(at: usize, end: usize): i32 {
  return select<i32>(load<u8>(at), -1, at < end);
}

export function splitPairs(start: usize, end: usize, keys: usize, edges: usize, limit: i32): i32 {
  let count = 0;
  let hasPair = false;
  for (let at = start; at < end; at++) {
    if (<i32>load<u8>(at) <= Byte.Space) continue;
    const key = at;
    at = inline.always(nextStop(at, end, Byte.Space, Byte.Equals, Byte.Equals));
    if (at == key || count == limit) return 0;
    const offset = usize(count++) << 3;
    store<u32>(keys + offset, <u32>key);
    store<u32>(keys + offset, <u32>at, 4);
    let value = at;
    if (inline.always(byteAt(at, end)) == Byte.Equals) {
      hasPair = true;
      if (inline.always(byteAt(++value, end)) == Byte.Quote) {
        at = inline.always(nextStop(++value, end, 0, Byte.Quote, Byte.Backslash));
        if (inline.always(byteAt(at, end)) != Byte.Quote) return 0;
      } else {
        at = inline.always(nextStop(value, end, Byte.Space, 0, 0));
      }
    }
    store<u32>(edges + offset, <u32>value);
    store<u32>(edges + offset, <u32>at, 4);
  }
  return hasPair ? count : 0;
}
