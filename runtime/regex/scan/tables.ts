// Writes the tables that the kernel searches by; ../../kernel/patterns.ts describes their layout.
import { LiteralTable, LONGEST_LITERAL, SetTable } from '../../kernel/patterns';
import type { Heap } from '../../memory/heap';
import type { ByteSet } from '../parse/byte-set';
import { isAsciiLetter } from '../parse/characters';

export function storeByteSet(heap: Heap, set: ByteSet): number {
  const { bytes } = heap;
  const address = heap.allocate(SetTable.Bytes);
  heap.words.fill(0, address >> 2, (address + SetTable.Bytes) >> 2);
  for (const byte of set.members())
    bytes[address + (byte >> 7) * 16 + (byte & 15)] |= 1 << ((byte >> 4) & 7);
  return address;
}

export function literalTableBytes(count: number): number {
  return LiteralTable.Entries + count * LiteralTable.EntryBytes;
}

/** Literals that ignore case are given in lower case. */
export function storeLiterals(
  heap: Heap,
  literals: readonly string[],
  ignoreCase: boolean,
): number {
  const { bytes } = heap;
  const table = heap.allocate(literalTableBytes(literals.length));
  heap.words.fill(0, table >> 2, (table + LiteralTable.Entries) >> 2);
  literals.forEach((literal, index) => {
    const entry = table + literalTableBytes(index);
    const bucket = 1 << (index % LiteralTable.Buckets);
    for (let i = 0; i < LONGEST_LITERAL; i++) {
      const byte = i < literal.length ? literal.charCodeAt(i) : 255;
      bytes[entry + i] = byte;
      bytes[entry + LiteralTable.IgnoredBits + i] =
        i >= literal.length ? 255 : ignoreCase && isAsciiLetter(byte) ? 32 : 0;
    }
    bytes[entry + LiteralTable.Length] = literal.length;
    for (let probe = 0; probe < LiteralTable.Probes; probe++) {
      const row = table + probe * 16;
      if (probe < literal.length) bytes[row + (literal.charCodeAt(probe) & 15)] |= bucket;
      else for (let nibble = 0; nibble < 16; nibble++) bytes[row + nibble] |= bucket;
    }
  });
  return table;
}
