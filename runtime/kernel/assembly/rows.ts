// AssemblyScript. The rows of tables; ../kernel.ts gives each contract.
import { Byte } from '../../bytes';
import { equalMask, within } from './masks';

export function countByte(start: usize, end: usize, byte: i32): i32 {
  const wanted = i8x16.splat(<i8>byte);
  let count = 0;
  let at = start;
  while (at + 64 <= end) {
    // A lane of one byte can count the matches of 63 rounds.
    const last = min(end - 64, at + 62 * 64);
    let lanes = i8x16.splat(0);
    do {
      lanes = i8x16.sub(
        lanes,
        i8x16.add(
          i8x16.add(i8x16.eq(v128.load(at), wanted), i8x16.eq(v128.load(at, 16), wanted)),
          i8x16.add(i8x16.eq(v128.load(at, 32), wanted), i8x16.eq(v128.load(at, 48), wanted)),
        ),
      );
      at += 64;
    } while (at <= last);
    const sums = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(lanes));
    count +=
      i32x4.extract_lane(sums, 0) +
      i32x4.extract_lane(sums, 1) +
      i32x4.extract_lane(sums, 2) +
      i32x4.extract_lane(sums, 3);
  }
  return count + <i32>popcnt(inline.always(equalMask(at, wanted)) & inline.always(within(at, end)));
}

function marks(at: usize, separator: v128): u32 {
  const block = v128.load(at);
  const lineEnds = v128.or(
    i8x16.eq(block, i8x16.splat(<i8>Byte.Newline)),
    i8x16.eq(block, i8x16.splat(<i8>Byte.Return)),
  );
  return i8x16.bitmask(
    v128.or(
      lineEnds,
      v128.or(i8x16.eq(block, separator), i8x16.eq(block, i8x16.splat(<i8>Byte.Quote))),
    ),
  );
}

export function splitRow(start: usize, end: usize, separator: i32, edges: usize, limit: i32): i32 {
  const wanted = i8x16.splat(<i8>separator);
  const full = edges + ((<usize>limit) << 3);
  let out = edges;
  let field = start;
  let quotes: usize = 0;
  for (let at = start; at < end; at += 32) {
    let hits = inline.always(marks(at, wanted)) | (inline.always(marks(at + 16, wanted)) << 16);
    for (; hits != 0; hits &= hits - 1) {
      const found = at + <usize>ctz(hits);
      if (found >= end) return 0;
      const byte = <i32>load<u8>(found);
      if (byte == Byte.Quote) {
        if (quotes == 0 ? found != field : quotes == 2) return 0;
        quotes++;
        continue;
      }
      if (quotes == 1) continue;
      const last = <i32>load<u8>(found - 1);
      if (
        quotes == 2 ? last != Byte.Quote : last == Byte.Space || <i32>load<u8>(field) == Byte.Space
      )
        return 0;
      store<u32>(out, <u32>(field + (quotes >> 1)));
      store<u32>(out, <u32>(found - (quotes >> 1)), 4);
      out += 8;
      if (byte != separator) {
        store<u32>(out, <u32>found);
        return <i32>((out - edges) >> 3);
      }
      if (out == full) return 0;
      field = found + 1;
      quotes = 0;
    }
  }
  return 0;
}
