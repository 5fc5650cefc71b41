// AssemblyScript. Work on many lines in one call, since a call costs as much as splitting a short
// line. ../kernel.ts gives each contract, and records/batch.ts the layout of the rows.
import { BatchSize, Dictionary, Entry } from '../layouts';
import { countBlankSeparated, splitAtBlanks, splitAtByte } from './fields';
import { equalMask } from './masks';
import { parseLeading, parseSigned } from './numbers';
import { countByte } from './rows';
import { copy, findByte } from './text';

// V8 keeps a loop's variables in registers only if the loop is small,
// so each step is a loop of its own.
export function splitLines(
  ends: usize,
  count: i32,
  separator: i32,
  rows: usize,
  stride: usize,
  limit: i32,
): void {
  const last = rows + usize(count) * stride;
  if (limit > 0 && separator < 0) splitRowsAtBlanks(ends, rows, last, stride, limit);
  else if (
    limit > 0 &&
    load<u32>(ends + (usize(count) << 2) - 4) - load<u32>(ends - 4) < u32(count) * 24
  )
    splitShortRows(ends, rows, last, stride, separator, limit);
  else if (limit > 0) splitRowsAtByte(ends, rows, last, stride, separator, limit);
  else if (limit < 0) countRowsAtBlanks(ends, rows, last, stride);
  else listRows(ends, rows, last, stride);
}

function storeLine(row: usize, start: usize, end: usize, fields: i32): void {
  store<u32>(row - 4, fields);
  store<u32>(row, <u32>start);
  store<u32>(row, <u32>end, 4);
}

function listRows(ends: usize, row: usize, last: usize, stride: usize): void {
  for (; row < last; row += stride, ends += 4)
    inline.always(storeLine(row, load<u32>(ends - 4) + 1, load<u32>(ends), 0));
}

function countRowsAtBlanks(ends: usize, row: usize, last: usize, stride: usize): void {
  for (; row < last; row += stride, ends += 4) {
    const start = load<u32>(ends - 4) + 1,
      end = load<u32>(ends);
    inline.always(storeLine(row, start, end, inline.always(countBlankSeparated(start, end))));
  }
}

function splitRowsAtBlanks(ends: usize, row: usize, last: usize, stride: usize, limit: i32): void {
  for (; row < last; row += stride, ends += 4) {
    const start = load<u32>(ends - 4) + 1,
      end = load<u32>(ends);
    inline.always(
      storeLine(row, start, end, inline.always(splitAtBlanks(start, end, row + 8, limit))),
    );
  }
}

function splitRowsAtByte(
  ends: usize,
  row: usize,
  last: usize,
  stride: usize,
  separator: i32,
  limit: i32,
): void {
  for (; row < last; row += stride, ends += 4) {
    const start = load<u32>(ends - 4) + 1,
      end = load<u32>(ends);
    const fields =
      start == end ? 0 : inline.always(splitAtByte(start, end, separator, row + 8, limit));
    inline.always(storeLine(row, start, end, fields));
  }
}

/** A line of under 32 bytes has all its separators in one mask, and its end as one more. */
function splitShortRows(
  ends: usize,
  row: usize,
  last: usize,
  stride: usize,
  separator: i32,
  limit: i32,
): void {
  const wanted = i8x16.splat(<i8>separator);
  do {
    const start = load<u32>(ends - 4) + 1,
      end = load<u32>(ends);
    if (end - start - 1 >= 31) {
      splitRowsAtByte(ends, row, row + stride, stride, separator, limit);
    } else {
      const low = i8x16.bitmask(i8x16.eq(v128.load(start), wanted));
      const high = i8x16.bitmask(i8x16.eq(v128.load(start, 16), wanted));
      const endBit = 1 << (end - start);
      let hits = ((low | (high << 16)) & (endBit - 1)) | endBit;
      inline.always(storeLine(row, start, end, min(popcnt(hits), limit)));
      store<u32>(row, start, 8);
      let out = row;
      do {
        const first = start + ctz(hits);
        hits &= hits - 1;
        const second = start + ctz(hits);
        store<u32>(out, first, 12);
        store<u32>(out, first + 1, 16);
        store<u32>(out, second, 20);
        store<u32>(out, second + 1, 24);
        out += 16;
      } while ((hits &= hits - 1) != 0);
    }
    ends += 4;
  } while ((row += stride) < last);
}

export function parseColumn(
  rows: usize,
  count: i32,
  stride: usize,
  field: i32,
  numbers: usize,
): void {
  const offset = usize(field) << 3;
  for (; count > 0; count--, rows += stride, numbers += stride) {
    const pair = rows + offset;
    const isThere = load<i32>(rows - 4) >= field;
    store<f64>(
      numbers + offset,
      isThere ? inline.always(parseSigned(load<u32>(pair), load<u32>(pair, 4))) : NaN,
    );
  }
}

/** The addresses of the pairs that a column covers. */
const PAIRS = memory.data(4 * BatchSize.Pairs + 16, 16);

/** Lists one field of each row. A missing one is as good as an empty one. */
function listField(row: usize, last: usize, stride: usize, field: i32): usize {
  let out = PAIRS;
  for (; row < last; row += stride, out += 4) {
    const pair = row + (usize(field) << 3);
    if (load<i32>(row - 4) < field) store<u64>(pair, 0);
    store<u32>(out, <u32>pair);
  }
  return out;
}

/** Lists the fields that each row has. */
function listFields(row: usize, last: usize, stride: usize, width: i32): usize {
  let out = PAIRS;
  for (; row < last; row += stride) {
    const next = out + (usize(min(load<i32>(row - 4), width)) << 2);
    let pairs = i32x4.add(i32x4.splat(<i32>row), i32x4(8, 16, 24, 32));
    do {
      v128.store(out, pairs);
      pairs = i32x4.add(pairs, i32x4.splat(32));
    } while ((out += 16) < next);
    out = next;
  }
  return out;
}

export function parseFields(
  rows: usize,
  count: i32,
  stride: usize,
  width: i32,
  numbers: usize,
): void {
  const last = listFields(rows, rows + usize(count) * stride, stride, width);
  for (let at = PAIRS; at < last; at += 4) {
    const pair = <usize>load<u32>(at);
    store<f64>(
      numbers + (pair - rows),
      inline.always(parseLeading(load<u32>(pair), load<u32>(pair, 4))),
    );
  }
}

/**
 * 32 bytes of ones and then 32 of zeros,
 * so that a load from the right place masks a text's first bytes.
 */
const MASKS = memory.data<i64>([-1, -1, -1, -1, 0, 0, 0, 0], 16);
const MULTIPLIERS = memory.data<u32>([0x85ebca6b, 0xc2b2ae35, 0x27d4eb2f, 0x7feb352d], 16);
/** The pairs whose text is not in the first bucket that was tried. */
const STRAYS = memory.data(4 * BatchSize.Pairs + 4);
const MOST_PROBES: u32 = 8;
/**
 * The bits of a bucket that hold the place of its entry, in units of 8 bytes.
 * The others repeat those of its hash.
 */
const PLACE: u32 = 0xfffff;

function mixBlock(state: u64, low: v128, high: v128): u64 {
  const both = v128.xor(low, i32x4.mul(high, v128.load(MULTIPLIERS)));
  const mixed =
    (((<u64>i64x2.extract_lane(both, 0)) ^ state) * 0x9e3779b97f4a7c15) ^
    rotl<u64>((<u64>i64x2.extract_lane(both, 1) + state) * 0xc2b2ae3d27d4eb4f, 29);
  return (mixed ^ (mixed >> 32)) * 0x9e3779b97f4a7c15;
}

function hashKey(start: usize, length: usize, seed: u64): u32 {
  let state = seed;
  if (length > 32) {
    do {
      state = inline.always(mixBlock(state, v128.load(start), v128.load(start, 16)));
      start += 32;
    } while ((length -= 32) > 32);
  }
  const mask = MASKS + 32 - length;
  const low = v128.and(v128.load(start), v128.load(mask));
  return u32(
    inline.always(mixBlock(state, low, v128.and(v128.load(start, 16), v128.load(mask, 16)))) >> 32,
  );
}

/** The bits in which up to 32 bytes differ. */
function differences(left: usize, right: usize, length: usize): v128 {
  const mask = MASKS + 32 - min<usize>(length, 32);
  return v128.or(
    v128.and(v128.xor(v128.load(left), v128.load(right)), v128.load(mask)),
    v128.and(v128.xor(v128.load(left, 16), v128.load(right, 16)), v128.load(mask, 16)),
  );
}

function isSameKey(left: usize, right: usize, length: usize): bool {
  for (; ; left += 32, right += 32, length -= 32) {
    if (v128.any_true(inline.always(differences(left, right, length)))) return false;
    if (length <= 32) break;
  }
  return true;
}

function addKey(dictionary: usize, bucket: usize, hash: u32, start: usize, length: usize): u32 {
  const code = load<u32>(dictionary, Dictionary.Count) + 1;
  const used = load<u32>(dictionary, Dictionary.Used);
  const size = (<u32>length + Entry.Text + 7) & ~7;
  const isFull =
    code << 1 > load<u32>(dictionary, Dictionary.Mask) || i32(used + size) > Dictionary.EntryBytes;
  if (isFull || i32(length) > Dictionary.LongestKey) return 0;
  const entry = dictionary + used;
  store<u32>(entry, <u32>length);
  store<u32>(entry, code, Entry.Code);
  store<u32>(entry, hash, Entry.Hash);
  copy(entry + Entry.Text, start, length);
  store<u32>(bucket, (hash & ~PLACE) | (used >> 3));
  store<u32>(dictionary, code, Dictionary.Count);
  store<u32>(dictionary, used + size, Dictionary.Used);
  return code;
}

function codeOf(dictionary: usize, mask: u32, hash: u32, start: usize, length: usize): u32 {
  for (let probe: u32 = 0; probe < MOST_PROBES; probe++) {
    const bucket = dictionary + Dictionary.EntryBytes + (((hash + probe) & mask) << 2);
    const found = load<u32>(bucket);
    if (found == 0) return addKey(dictionary, bucket, hash, start, length);
    const entry = dictionary + ((found & PLACE) << 3);
    if (
      (found ^ hash) <= PLACE &&
      load<u32>(entry) == <u32>length &&
      inline.always(isSameKey(entry + Entry.Text, start, length))
    )
      return load<u32>(entry, Entry.Code);
  }
  return 0;
}

/**
 * Here and below, the code of a listed pair lies at half its address plus `codes`,
 * and is its hash at first.
 */
function hashPairs(last: usize, codes: usize, seed: u64): void {
  let at = PAIRS;
  do {
    const pair = <usize>load<u32>(at),
      start = load<u32>(pair);
    store<u32>(
      codes + (pair >> 1),
      inline.always(hashKey(start, load<u32>(pair, 4) - start, seed)),
    );
  } while ((at += 4) < last);
}

function entryOf(dictionary: usize, mask: u32, hash: u32): usize {
  return (
    dictionary +
    ((load<u32>(dictionary + ((hash & mask) << 2), Dictionary.EntryBytes) & PLACE) << 3)
  );
}

/** Nothing waits for these loads, so the cache misses of a large dictionary overlap. */
function touchEntries(last: usize, codes: usize, dictionary: usize, mask: u32): void {
  let touched: u32 = 0;
  let at = PAIRS;
  do
    touched += load<u32>(
      inline.always(entryOf(dictionary, mask, load<u32>(codes + (load<u32>(at) >> 1)))),
      Entry.Text,
    );
  while ((at += 4) < last);
  store<u32>(dictionary, touched, Dictionary.Scratch);
}

/**
 * Turns hashes into codes without a branch, and returns the end of the strays.
 * An empty bucket leads to the header, which fits no text.
 */
function tryFirstBuckets(last: usize, codes: usize, dictionary: usize, mask: u32): usize {
  let stray = STRAYS;
  let at = PAIRS;
  do {
    const pair = <usize>load<u32>(at),
      out = codes + (pair >> 1);
    const start = load<u32>(pair),
      hash = load<u32>(out);
    const length = load<u32>(pair, 4) - start;
    const entry = inline.always(entryOf(dictionary, mask, hash));
    const isStray =
      i32(v128.any_true(inline.always(differences(entry + Entry.Text, start, length)))) |
      i32(load<u32>(entry) != length) |
      i32(length > 32);
    store<u32>(out, select<u32>(hash, load<u32>(entry, Entry.Code), isStray));
    store<u32>(stray, <u32>pair);
    stray += usize(isStray) << 2;
  } while ((at += 4) < last);
  return stray;
}

export function encodeColumn(
  rows: usize,
  count: i32,
  stride: usize,
  field: i32,
  codes: usize,
  dictionary: usize,
): i32 {
  const mask = load<u32>(dictionary, Dictionary.Mask);
  const end = rows + usize(count) * stride;
  const last =
    field < 0 ? listFields(rows, end, stride, ~field) : listField(rows, end, stride, field);
  if (last == PAIRS) return 0;
  codes -= rows >> 1;
  hashPairs(last, codes, load<u64>(dictionary, Dictionary.Seed));
  if (mask > 8191) touchEntries(last, codes, dictionary, mask);
  const strays = tryFirstBuckets(last, codes, dictionary, mask);
  for (let stray = STRAYS; stray < strays; stray += 4) {
    const pair = <usize>load<u32>(stray);
    const start = load<u32>(pair),
      code = codes + (pair >> 1);
    store<u32>(
      code,
      inline.always(codeOf(dictionary, mask, load<u32>(code), start, load<u32>(pair, 4) - start)),
    );
  }
  return i32(last - PAIRS) >> 2;
}

export function growDictionary(dictionary: usize, mask: u32): void {
  const buckets = dictionary + Dictionary.EntryBytes;
  memory.fill(buckets, 0, (mask + 1) << 2);
  store<u32>(dictionary, mask, Dictionary.Mask);
  for (let at: u32 = Dictionary.FirstEntry; at < load<u32>(dictionary, Dictionary.Used);) {
    const hash = load<u32>(dictionary + at, Entry.Hash);
    let index = hash & mask;
    while (load<u32>(buckets + (index << 2)) != 0) index = (index + 1) & mask;
    store<u32>(buckets + (index << 2), (hash & ~PLACE) | (at >> 3));
    at += (load<u32>(dictionary + at) + Entry.Text + 7) & ~7;
  }
}

/** The address behind the last such byte of a range, or its start. */
function afterLast(start: usize, end: usize, byte: i32): usize {
  for (; end > start; end -= 64) {
    const hits = inline.always(equalMask(end - 64, i8x16.splat(<i8>byte)));
    if (hits != 0) return max(end - <usize>clz(hits), start);
  }
  return start;
}

export function skipLines(start: usize, end: usize, goal: usize, separator: i32, line: usize): i32 {
  let lineEnd = <usize>inline.always(findByte(goal, end, separator));
  if (<i32>lineEnd < 0) {
    goal = lineEnd = afterLast(start, end, separator) - 1;
    if (lineEnd < start) return -1;
  }
  const lineStart = inline.always(afterLast(start, goal, separator));
  store<u32>(line, <u32>lineStart);
  store<u32>(line, <u32>lineEnd, 4);
  return inline.always(countByte(start, lineStart, separator));
}
