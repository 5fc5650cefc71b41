// AssemblyScript. One bit for each of 64 bytes.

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
