// AssemblyScript. Reads a number without a branch on its length; ../kernel.ts gives the contract.

function powerOfTen(exponent: i32): f64 {
  const low = select<f64>(10, 1, (exponent & 1) != 0) * select<f64>(100, 1, (exponent & 2) != 0);
  return low * select<f64>(1e4, 1, (exponent & 4) != 0) * select<f64>(1e8, 1, (exponent & 8) != 0);
}

export function parseUnsigned(start: usize, end: usize): f64 {
  const length = <i32>(end - start);
  if (<u32>(length - 1) >= 15) return -1;
  const text = v128.load(start);
  const digits = i8x16.sub(text, i8x16.splat(48));
  const inside = (1 << length) - 1;
  const others = ~i8x16.bitmask(i8x16.lt_u(digits, i8x16.splat(10))) & inside;
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  // The digits move to the right end. A negative index gives a leading zero.
  let sources = i8x16.add(lanes, i8x16.splat(<i8>(length - 16)));
  if (others == 0) return inline.always(valueOf(i8x16.swizzle(digits, sources)));
  const point = ctz(others);
  if ((others & (others - 1)) != 0 || load<u8>(start + point) != 46 || length == 1) return -1;
  sources = i8x16.add(sources, i8x16.le_s(sources, i8x16.splat(<i8>point)));
  return inline.always(valueOf(i8x16.swizzle(digits, sources))) / inline.always(powerOfTen(length - 1 - point));
}

function valueOf(digits: v128): f64 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(2561)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, i32x4.splat(0x10064));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i32x4.splat(0x12710));
  return <f64>(<i64>i32x4.extract_lane(eights, 0) * 100000000 + <i64>i32x4.extract_lane(eights, 1));
}
