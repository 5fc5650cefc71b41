// AssemblyScript. The members of a JSON object; ../kernel.ts gives the contract. Each helper
// returns the address after what it read, or 0 to give up. That address may lie a little beyond
// `end`, as the end of the whole object is checked last.
import { Byte } from '../../bytes';
import { Shape, ShapeStep, ShapeValue } from '../layouts';

/** The words as little-endian numbers. */
const TRUE = 0x65757274,
  ALSE = 0x65736c61,
  NULL = 0x6c6c756e;
const DEEPEST = 32;

function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

function space(at: usize, end: usize): usize {
  while (inline.always(byteAt(at)) <= Byte.Space && at < end) at++;
  return at;
}

/** The first quote, backslash or newline. */
function stringStop(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const block = v128.load(at);
    const ends = v128.or(
      i8x16.eq(block, i8x16.splat(<i8>Byte.Quote)),
      i8x16.eq(block, i8x16.splat(<i8>Byte.Newline)),
    );
    const hits = i8x16.bitmask(v128.or(ends, i8x16.eq(block, i8x16.splat(<i8>Byte.Backslash))));
    if (hits != 0) return at + <usize>ctz(hits);
  }
  return 0;
}

function stringFrom(stop: usize, end: usize): usize {
  while (stop != 0 && byteAt(stop) == Byte.Backslash && byteAt(stop + 1) != Byte.Newline)
    stop = stringStop(stop + 2, end);
  return stop != 0 && byteAt(stop) == Byte.Quote ? stop + 1 : 0;
}

/** The closing quote of a key without escapes. */
function keyEnd(at: usize, end: usize): usize {
  const stop = inline.always(stringStop(at + 1, end));
  return stop != 0 &&
    inline.always(byteAt(at)) == Byte.Quote &&
    inline.always(byteAt(stop)) == Byte.Quote
    ? stop
    : 0;
}

function afterKey(quote: usize, end: usize): usize {
  const colon = inline.always(space(quote + 1, end));
  return quote != 0 && inline.always(byteAt(colon)) == Byte.Colon
    ? inline.always(space(colon + 1, end))
    : 0;
}

function digits(start: usize, end: usize): usize {
  let at = start;
  while (<u32>(inline.always(byteAt(at)) - Byte.Zero) < 10 && at < end) at++;
  return at > start ? at : 0;
}

function numeral(start: usize, end: usize): usize {
  const first = start + <usize>(byteAt(start) == Byte.Minus);
  let at = inline.always(digits(first, end));
  if (at == 0 || (at > first + 1 && byteAt(first) == Byte.Zero)) return 0;
  if (byteAt(at) == Byte.Point) at = digits(at + 1, end);
  if (at == 0 || (byteAt(at) | 32) != Byte.LetterE) return at;
  return digits(at + 1 + <usize>(byteAt(at + 1) == Byte.Plus || byteAt(at + 1) == Byte.Minus), end);
}

function container(start: usize, end: usize, depth: i32): usize {
  // Each closer comes two after its opener in ASCII.
  const closer = byteAt(start) + 2;
  let at = inline.always(space(start + 1, end));
  if (byteAt(at) == closer) return at + 1;
  while (depth < DEEPEST) {
    if (closer == Byte.CloseBrace)
      at = inline.always(afterKey(inline.always(keyEnd(at, end)), end));
    if (at == 0 || (at = inline.always(value(at, end, depth + 1))) == 0) break;
    at = inline.always(space(at, end));
    if (byteAt(at) != Byte.Comma) return byteAt(at) == closer ? at + 1 : 0;
    at = inline.always(space(at + 1, end));
  }
  return 0;
}

function value(at: usize, end: usize, depth: i32): usize {
  if (at >= end) return 0;
  const first = byteAt(at);
  if (first == Byte.Quote)
    return inline.always(stringFrom(inline.always(stringStop(at + 1, end)), end));
  if (first < Byte.Colon) return numeral(at, end);
  if (first == Byte.OpenBrace || first == Byte.OpenBracket) return container(at, end, depth);
  if (first == Byte.LetterF) return load<u32>(at + 1) == ALSE ? at + 5 : 0;
  return load<u32>(at) == TRUE || load<u32>(at) == NULL ? at + 4 : 0;
}

function storePair(at: usize, start: usize, end: usize): void {
  store<u64>(at, (<u64>start) | ((<u64>end) << 32));
}

export function splitObject(
  start: usize,
  end: usize,
  keys: usize,
  literals: usize,
  edges: usize,
  limit: i32,
): i32 {
  let escaped: usize = 0;
  let at = start;
  for (let offset: usize = 0; offset < (<usize>limit) << 3; offset += 8) {
    const key = inline.always(space(at + 1, end));
    const quote = inline.always(keyEnd(key, end));
    const literal = inline.always(afterKey(quote, end));
    if (literal == 0) break;
    if (byteAt(literal) == Byte.Quote) {
      const stop = inline.always(stringStop(literal + 1, end));
      at = inline.always(stringFrom(stop, end));
      const isPlain = at == stop + 1;
      escaped += <usize>!isPlain;
      inline.always(storePair(edges + offset, isPlain ? literal + 1 : 0, stop));
    } else {
      at = value(literal, end, 0);
      inline.always(
        storePair(edges + offset, literal, byteAt(literal) == Byte.LetterN ? literal : at),
      );
    }
    if (at == 0) break;
    inline.always(storePair(keys + offset, key + 1, quote));
    inline.always(storePair(literals + offset, literal, at));
    at = inline.always(space(at, end));
    if (at >= end) break;
    if (byteAt(at) == Byte.Comma) continue;
    if (byteAt(at) != Byte.CloseBrace) break;
    inline.always(storePair(keys + offset + 8, at + 1, escaped));
    return <i32>(offset >> 3) + 1;
  }
  return 0;
}

/** Returns the start of the next line. */
function followShape(start: usize, end: usize, step: usize, row: usize): usize {
  for (let at = start; at < end; step += ShapeStep.Bytes) {
    const differences = i8x16.bitmask(i8x16.ne(v128.load(at), v128.load(step)));
    if ((differences & load<i32>(step, ShapeStep.Mask)) != 0) break;
    const from = at + load<u32>(step, ShapeStep.Length);
    const kind = load<i32>(step, ShapeStep.Value);
    const pair = load<u32>(step, ShapeStep.Pair);
    let first = from,
      stop = from;
    at = from;
    if (kind == ShapeValue.String) {
      at = stop = inline.always(stringStop(from, end));
      if (byteAt(at) == Byte.Backslash && pair == 0) at = stringFrom(at, end) - 1;
    } else if (kind == ShapeValue.Scalar) {
      const isWord = byteAt(from) > Byte.Nine;
      if ((byteAt(from) | 32) == Byte.OpenBrace) break;
      at = isWord ? value(from, end, 0) : inline.always(numeral(from, end));
      if (byteAt(from) != Byte.LetterN) stop = at;
    } else if (kind == ShapeValue.Container) {
      if ((byteAt(from) | 32) != Byte.OpenBrace) break;
      at = stop = container(from, end, 0);
    } else if (kind == ShapeValue.Missing) {
      first = stop = start;
    } else if (kind == ShapeValue.End) {
      return at <= end ? at : 0;
    }
    if (at < from) break;
    // Values that nobody wants go to the pair of the line, which is written last.
    inline.always(storePair(row + pair, first, stop));
  }
  return 0;
}

export function splitByShapes(
  start: usize,
  end: usize,
  table: usize,
  shapes: i32,
  row: usize,
  stride: usize,
  most: i32,
  gap: usize,
): i32 {
  let shape = load<u32>(table, Shape.Recent);
  let count = 0;
  for (let failures = 0; count < most && failures < shapes;) {
    const next = followShape(start, end, table + Shape.First + shape, row);
    if (next == 0) {
      failures++;
      shape = (shape + Shape.Bytes) % (u32(shapes) * Shape.Bytes);
      continue;
    }
    inline.always(storePair(row, start, next - gap));
    start = next;
    row += stride;
    count++;
    failures = 0;
  }
  store<u32>(table, shape, Shape.Recent);
  return count;
}
