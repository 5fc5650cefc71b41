import { Heap } from '../../../runtime/memory/heap';
import { Regex } from '../../../runtime/regex/regex';
import { fromByteString, toByteString } from '../../../runtime/text/utf8';

export const simdHeap = new Heap();
export const plainHeap = new Heap({ simd: false });
export const DEFAULTS = { utf8: true, ignoreCase: false, dialect: 'gawk' } as const;

/**
 * Runs `use` on bytes in the heap.
 * The bytes around them are word characters that must not be looked at.
 */
export function withSubject(heap, bytes, use) {
  const size = bytes.length + 32;
  const block = heap.allocate(size);
  heap.write(block, `abababab\xc3${bytes}\xa9abababab`);
  try {
    return use(block + 9, block + 9 + bytes.length);
  } finally {
    heap.release(block, size);
  }
}

export function compile(source, options = {}, heap = simdHeap) {
  return new Regex(heap, toByteString(source), { ...DEFAULTS, ...options });
}

/**
 * The first match and its groups as text,
 * with null for a group that took no part; null if nothing matches.
 */
export function groups(source, text, options = {}) {
  const regex = compile(source, options);
  return withSubject(
    simdHeap,
    Buffer.isBuffer(text) ? text.toString('latin1') : toByteString(text),
    (start, end) => {
      const found = regex.search(start, end, start);
      if (found !== regex.test(start, end)) throw new Error('search and test disagree');
      if (!found) return null;
      const slots = regex.captures(start, end);
      return Array.from({ length: regex.groupCount + 1 }, (_, i) =>
        slots[2 * i] < 0 ? null : fromByteString(simdHeap.read(slots[2 * i], slots[2 * i + 1])),
      );
    },
  );
}

export function firstMatch(source, text, options = {}) {
  return groups(source, text, options)?.[0] ?? null;
}
