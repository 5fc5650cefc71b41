import { CASE_BIT } from '../../bytes';
import type { Kernel } from '../../kernel/kernel';
import { LiteralTable, LONGEST_LITERAL, SetTable } from '../../kernel/layouts';
import type { Heap } from '../../memory/heap';
import { ByteSet, isAsciiLetter } from '../parse/char-set';

const enum Method {
  Text,
  Literals,
  Set,
}

/**
 * Finds literals or bytes of a set with the kernel. Its table goes into the heap on first use, and
 * again after `release`.
 */
export class Finder {
  /** False if only the beginning of some literal is looked for. */
  readonly isComplete: boolean;
  private readonly kernel: Kernel;
  private table = 0;
  /** Offsets in the one text. */
  private readonly rarest: number = 0;
  private readonly secondRarest: number = 0;
  /** Of the one text, or of the list of literals. */
  private readonly length: number;

  private constructor(
    private readonly heap: Heap,
    private readonly method: Method,
    private readonly literals: readonly string[],
    private readonly ignoreCase: boolean,
    private readonly set: ByteSet,
  ) {
    this.kernel = heap.kernel;
    if (method === Method.Text) [this.rarest, this.secondRarest] = rarestBytes(literals[0]);
    this.length = method === Method.Text ? literals[0].length : literals.length;
    this.isComplete =
      method !== Method.Literals || literals.every(({ length }) => length <= LONGEST_LITERAL);
  }

  static forSet(heap: Heap, set: ByteSet): Finder {
    return new Finder(heap, Method.Set, [], false, set);
  }

  /** No literal is empty. Those that ignore case are given in lower case. */
  static forLiterals(heap: Heap, literals: readonly string[], ignoreCase: boolean): Finder {
    const set = new ByteSet();
    if (literals.length === 1 && !(ignoreCase && /[a-z]/.test(literals[0])))
      return new Finder(heap, Method.Text, literals, false, set);
    if (literals.some(({ length }) => length > 1))
      return new Finder(heap, Method.Literals, literals, ignoreCase, set);
    for (const literal of literals) {
      const byte = literal.charCodeAt(0);
      set.add(byte).add(ignoreCase && isAsciiLetter(byte) ? byte ^ CASE_BIT : byte);
    }
    return Finder.forSet(heap, set);
  }

  /** The address of the first occurrence that lies wholly in the range, or -1. */
  find(from: number, to: number): number {
    const table = this.table || this.store();
    if (this.method === Method.Text)
      return this.kernel.findBytesBy(from, to, table, this.length, this.rarest, this.secondRarest);
    if (this.method === Method.Literals)
      return this.kernel.findLiterals(from, to, table, this.length);
    const found = this.kernel.skipToSet(from, to, table);
    return found < to ? found : -1;
  }

  /** For a set: the start of the first run of its bytes, or -1. */
  findRun(from: number, to: number): number {
    return this.kernel.findRun(from, to, this.table || this.store());
  }

  /** For a set: the start of the first run of at least so many of its bytes, or -1. */
  findLongRun(from: number, to: number, length: number): number {
    return this.kernel.findLongRun(from, to, this.table || this.store(), length);
  }

  /** For a set: cuts a text into fields at its bytes, or at their runs. */
  split(start: number, end: number, takesRuns: boolean, edges: number, limit: number): number {
    return this.kernel.splitAtSet(
      start,
      end,
      this.table || this.store(),
      Number(takesRuns),
      edges,
      limit,
    );
  }

  /** Where the run that was found last ends. */
  get runEnd(): number {
    return this.heap.words[(this.table + SetTable.RunEnd) >> 2];
  }

  release(): void {
    if (this.table === 0) return;
    const { method, length } = this;
    this.heap.release(
      this.table,
      method === Method.Text
        ? length
        : method === Method.Set
          ? SetTable.Bytes
          : literalTableBytes(length),
    );
    this.table = 0;
  }

  private store(): number {
    const { heap, literals } = this;
    if (this.method === Method.Set) {
      this.table = storeByteSet(heap, this.set);
    } else if (this.method === Method.Literals) {
      this.table = storeLiterals(
        heap,
        literals.map((literal) => literal.slice(0, LONGEST_LITERAL)),
        this.ignoreCase,
      );
    } else {
      this.table = heap.allocate(this.length);
      heap.write(this.table, literals[0]);
    }
    return this.table;
  }
}

// Writes the tables that the kernel searches by; ../../kernel/patterns.ts describes their layout.

export function storeByteSet(heap: Heap, set: ByteSet): number {
  const { bytes } = heap;
  const address = heap.allocate(SetTable.Bytes);
  heap.words.fill(0, address >> 2, (address + SetTable.Bytes) >> 2);
  for (const byte of set.members())
    bytes[address + (byte >> 7) * 16 + (byte & 15)] |= 1 << ((byte >> 4) & 7);
  return address;
}

function literalTableBytes(count: number): number {
  return LiteralTable.Entries + count * LiteralTable.EntryBytes;
}

/** Literals that ignore case are given in lower case. */
function storeLiterals(heap: Heap, literals: readonly string[], ignoreCase: boolean): number {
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

/** The commonest bytes of logs, tables and prose come first. */
const COMMON_BYTES = ' e0ta1o/in.2s,r"l-:3c5h4dm67u89pgwf_=by';

function rarestBytes(text: string): [number, number] {
  const rarity = (at: number): number => COMMON_BYTES.indexOf(text[at]) >>> 0;
  const offsets = Array.from({ length: Math.min(text.length, 64) }, (_, at) => at);
  const [first, second = first] = offsets.sort((a, b) => rarity(b) - rarity(a));
  return [first, second];
}
