// AssemblyScript. One bit for each of 64 bytes, and the addresses that such bits stand for.

export function gather(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = <u32>(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  const high = <u32>(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16));
  return (<u64>low) | ((<u64>high) << 32);
}

export function equalMask(at: usize, wanted: v128): u64 {
  return inline.always(
    gather(
      i8x16.eq(v128.load(at), wanted),
      i8x16.eq(v128.load(at, 16), wanted),
      i8x16.eq(v128.load(at, 32), wanted),
      i8x16.eq(v128.load(at, 48), wanted),
    ),
  );
}

export function within(at: usize, end: usize): u64 {
  const left = <u64>(end - at);
  return select<u64>(<u64>-1, ((<u64>1) << left) - 1, left >= 64);
}

// Writes four entries whether they exist or not:
// a few wasted stores cost less than a mispredicted loop.
export function storeFour(out: usize, at: usize, bits: u64): u64 {
  store<u32>(out, <u32>at + <u32>ctz(bits));
  bits &= bits - 1;
  store<u32>(out, <u32>at + <u32>ctz(bits), 4);
  bits &= bits - 1;
  store<u32>(out, <u32>at + <u32>ctz(bits), 8);
  bits &= bits - 1;
  store<u32>(out, <u32>at + <u32>ctz(bits), 12);
  return bits & (bits - 1);
}

// One store ends a field at the separator and starts the next field behind it.
function storeSeparator(out: usize, at: usize, bits: u64): u64 {
  const position = <u64>at + ctz(bits);
  store<u64>(out, position | ((position + 1) << 32));
  return bits & (bits - 1);
}

export function storeFourSeparators(out: usize, at: usize, bits: u64): u64 {
  bits = inline.always(storeSeparator(out, at, bits));
  bits = inline.always(storeSeparator(out + 8, at, bits));
  bits = inline.always(storeSeparator(out + 16, at, bits));
  return inline.always(storeSeparator(out + 24, at, bits));
}
