// AssemblyScript. The rows of tables; ../kernel.ts gives each contract.
import { Byte } from '../../bytes';
import { RowPlan } from '../layouts';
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

export function splitRows(
  start: usize,
  end: usize,
  plan: usize,
  row: usize,
  stride: usize,
  most: i32,
  gap: usize,
): i32 {
  const columns = load<i32>(plan, RowPlan.Columns);
  const edges = plan + RowPlan.Edges;
  const lastWanted = plan + (load<u32>(plan, RowPlan.Count) << 3);
  let count = 0;
  for (; count < most; count++, row += stride) {
    if (splitRow(start, end, load<i32>(plan, RowPlan.Separator), edges, columns) != columns) break;
    const lineEnd = <usize>load<u32>(edges + (usize(columns) << 3));
    const isEnded =
      <i32>load<u8>(lineEnd + gap - 1) == Byte.Newline &&
      (gap == 1 || <i32>load<u8>(lineEnd) == Byte.Return);
    const cell = <usize>load<u32>(edges),
      cellEnd = <usize>load<u32>(edges, 4);
    if (!isEnded || lineEnd + gap > end || cell == cellEnd) break;
    if (
      load<u8>(
        plan + cellSlot(load<u8>(cell), load<u8>(cellEnd - 1), i32(cellEnd - cell)),
        RowPlan.Suspects,
      ) != 0
    )
      break;
    for (let wanted = plan; wanted < lastWanted; wanted += 8)
      store<u64>(
        row + load<u32>(wanted, RowPlan.Wanted + 4),
        load<u64>(edges + load<u32>(wanted, RowPlan.Wanted)),
      );
    store<u32>(row, <u32>start);
    store<u32>(row, <u32>lineEnd, 4);
    start = lineEnd + gap;
  }
  return count;
}

/** As `slotOf` in formats/header.ts. */
function cellSlot(first: i32, last: i32, length: i32): usize {
  return usize(((first | 32) * 577 + (last | 32) * 67 + length) & (RowPlan.Slots - 1));
}
