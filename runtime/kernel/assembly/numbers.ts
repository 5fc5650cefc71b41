// AssemblyScript. Reads and writes numbers without a branch for each digit; ../kernel.ts gives
// each contract.
import { Byte } from '../../bytes';

const ZEROS: u64 = 0x3030303030303030;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
]);

// Up to eight bytes fit a plain register, where the answer comes in half the time.
export function parseUnsigned(start: usize, end: usize): f64 {
  const length = <i32>(end - start);
  if (<u32>(length - 1) >= 8) return parseLong(start, length);
  const digits = (load<u64>(start) ^ ZEROS) << u64(64 - 8 * length);
  const others = ((digits + 0x7676767676767676) | digits) & 0x8080808080808080;
  if (others == 0) return inline.always(valueOfEight(digits));
  const point = ctz(others) - 7;
  if (
    ((others & (others - 1)) |
      u64((<u8>(digits >> point)) ^ (Byte.Point ^ 48)) |
      u64(length == 1)) !=
    0
  )
    return -1;
  const whole = ((<u64>1) << point) - 1;
  return (
    inline.always(valueOfEight(((digits & whole) << 8) | (digits & (~whole << 8)))) /
    load<f64>(POWERS_OF_TEN + <usize>(56 - point))
  );
}

export function parseSigned(start: usize, end: usize): f64 {
  const isNegative = <i32>load<u8>(start) == Byte.Minus;
  const magnitude = inline.always(parseUnsigned(start + usize(isNegative), end));
  if (magnitude < 0) return NaN;
  return reinterpret<f64>(reinterpret<u64>(magnitude) | (u64(isNegative) << 63));
}

export function parseLeading(start: usize, end: usize): f64 {
  const first = <i32>load<u8>(start);
  if (first > Byte.Nine || start == end) return 0;
  const inside = (1 << min(i32(end - start), 16)) - 1;
  const digits =
    i8x16.bitmask(i8x16.lt_u(i8x16.sub(v128.load(start), i8x16.splat(48)), i8x16.splat(10))) &
    inside;
  const others = ~(digits | i32(first == Byte.Minus));
  const whole = ctz(others);
  const hasPoint = i32(<i32>load<u8>(start + whole) == Byte.Point) & (inside >> whole);
  const stop = start + ctz(others & (others - hasPoint));
  const mayGoOn = stop < end && (stop - start > 15 || ((<i32>load<u8>(stop)) | 32) == Byte.LetterE);
  return mayGoOn ? NaN : inline.always(parseSigned(start, stop));
}

function valueOfEight(digits: u64): f64 {
  const pairs = ((digits * 2561) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * 6553601) >> 16) & 0x0000ffff0000ffff;
  return <f64>(<i32>((fours * 42949672960001) >> 32));
}

function parseLong(start: usize, length: i32): f64 {
  if (<u32>(length - 1) >= 15) return -1;
  const digits = i8x16.sub(v128.load(start), i8x16.splat(48));
  const others = ~i8x16.bitmask(i8x16.lt_u(digits, i8x16.splat(10))) & ((1 << length) - 1);
  // The digits move to the right end. A negative index gives a leading zero.
  let sources = i8x16.add(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(<i8>(length - 16)),
  );
  if (others == 0) return inline.always(valueOfSixteen(i8x16.swizzle(digits, sources)));
  const point = ctz(others);
  if ((others & (others - 1)) != 0 || load<u8>(start + point) != Byte.Point) return -1;
  sources = i8x16.add(sources, i8x16.le_s(sources, i8x16.splat(<i8>point)));
  return (
    inline.always(valueOfSixteen(i8x16.swizzle(digits, sources))) /
    load<f64>(POWERS_OF_TEN + 8 * (length - 1 - point))
  );
}

function valueOfSixteen(digits: v128): f64 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(2561)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, i32x4.splat(0x10064));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i32x4.splat(0x12710));
  return <f64>(<i64>i32x4.extract_lane(eights, 0) * 100000000 + <i64>i32x4.extract_lane(eights, 1));
}

export function writeDigits(to: usize, value: u32, fewest: i32): usize {
  if (value < 100000000 && fewest <= 8) return inline.always(writeEight(to, value, fewest));
  return writeEight(writeEight(to, value / 100000000, fewest - 8), value % 100000000, 8);
}

// Halves the number three times, into lanes of four digits, of two and of one.
function eightDigits(value: u32): u64 {
  const high = (<u64>value * 109951163) >> 40;
  const fours = high | ((<u64>value - high * 10000) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x0000007f0000007f;
  const pairs = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((pairs - tens * 10) << 8);
}

function droppedZeros(digits: u64, fewest: i32): i32 {
  return min((<i32>ctz(digits | ((<u64>1) << 56))) >> 3, 8 - fewest);
}

function writeEight(to: usize, value: u32, fewest: i32): usize {
  const digits = inline.always(eightDigits(value));
  const dropped = inline.always(droppedZeros(digits, fewest));
  store<u64>(to, (digits | ZEROS) >> (<u64>(8 * dropped)));
  return to + 8 - dropped;
}

export function writeDecimal(to: usize, value: u32, decimals: i32, width: i32): usize {
  const digits = inline.always(eightDigits(value));
  const dropped = inline.always(droppedZeros(digits, decimals + 1));
  const length = 8 - dropped + i32(decimals > 0);
  const end = to + max(length, width);
  v128.store(to, i8x16.splat(<i8>Byte.Space));
  store<u64>(end - length, (digits | ZEROS) >> u64(8 * dropped));
  if (decimals > 0)
    store<u64>(
      end - decimals - 1,
      (((digits | ZEROS) >> u64(64 - 8 * decimals)) << 8) | u64(Byte.Point),
    );
  return end;
}

// AssemblyScript's library rounds these as C's does, nearly always. V8's does not.
export function exp(x: f64): f64 {
  return Math.exp(x);
}

export function log(x: f64): f64 {
  return Math.log(x);
}

export function pow(base: f64, exponent: f64): f64 {
  return Math.pow(base, exponent);
}
