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

export function splitPairs(start: usize, end: usize, keys: usize, edges: usize, limit: i32): i32 {
  let count = 0;
  for (let at = start; at < end; at++, count++, keys += 8, edges += 8) {
    const keyEnd = inline.always(nextStop(at, end, Byte.Space, Byte.Equals, Byte.Equals));
    if (keyEnd == at || keyEnd == end || <i32>load<u8>(keyEnd) != Byte.Equals || count == limit)
      return 0;
    store<u32>(keys, <u32>at);
    store<u32>(keys, <u32>keyEnd, 4);
    let value = keyEnd + 1;
    let valueEnd: usize;
    if (value < end && <i32>load<u8>(value) == Byte.Quote) {
      valueEnd = inline.always(nextStop(++value, end, 0, Byte.Quote, Byte.Backslash));
      if (valueEnd == end || <i32>load<u8>(valueEnd) != Byte.Quote) return 0;
      at = valueEnd + 1;
      if (at < end && <i32>load<u8>(at) > Byte.Space) return 0;
    } else {
      at = valueEnd = inline.always(nextStop(value, end, Byte.Space, 0, 0));
    }
    store<u32>(edges, <u32>value);
    store<u32>(edges, <u32>valueEnd, 4);
  }
  return count;
}
