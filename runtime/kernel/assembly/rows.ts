// AssemblyScript. The rows of tables; ../kernel.ts gives each contract.
import { equalMask, within } from './masks';

const NEWLINE = 10, RETURN = 13, SPACE = 32, QUOTE = 34;

export function countByte(start: usize, end: usize, byte: i32): i32 {
  const wanted = i8x16.splat(<i8>byte);
  let count: u64 = 0;
  let at = start;
  for (; at + 64 <= end; at += 64) count += popcnt(inline.always(equalMask(at, wanted)));
  if (at < end) count += popcnt(inline.always(equalMask(at, wanted)) & inline.always(within(at, end)));
  return <i32>count;
}

function marks(at: usize, separator: v128): u32 {
  const block = v128.load(at);
  const lineEnds = v128.or(i8x16.eq(block, i8x16.splat(<i8>NEWLINE)), i8x16.eq(block, i8x16.splat(<i8>RETURN)));
  return i8x16.bitmask(v128.or(lineEnds, v128.or(i8x16.eq(block, separator), i8x16.eq(block, i8x16.splat(<i8>QUOTE)))));
}

export function splitRow(start: usize, end: usize, separator: i32, edges: usize, limit: i32): i32 {
  const wanted = i8x16.splat(<i8>separator);
  const full = edges + (<usize>limit << 3);
  let out = edges;
  let field = start;
  let quotes: usize = 0;
  for (let at = start; at < end; at += 32) {
    let hits = inline.always(marks(at, wanted)) | (inline.always(marks(at + 16, wanted)) << 16);
    for (; hits != 0; hits &= hits - 1) {
      const found = at + <usize>ctz(hits);
      if (found >= end) return 0;
      const byte = <i32>load<u8>(found);
      if (byte == QUOTE) {
        if (quotes == 0 ? found != field : quotes == 2) return 0;
        quotes++;
        continue;
      }
      if (quotes == 1) continue;
      const last = <i32>load<u8>(found - 1);
      if (quotes == 2 ? last != QUOTE : last == SPACE || <i32>load<u8>(field) == SPACE) return 0;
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
