import type { Heap } from '../../runtime/memory/heap';
import { type DataKind, generateData } from '../data/generator';

const SAMPLE_MEGABYTES = 2;

/** Pieces of text on the heap: the start and the end of each, in turn. */
export type Ranges = Int32Array;

/** Benchmark data on the heap. */
export class Sample {
  readonly bytes: Buffer;
  readonly lines: Ranges;
  private readonly address: number;
  private readonly text: string;

  constructor(heap: Heap, kind: DataKind) {
    this.bytes = Buffer.concat([...generateData(kind, SAMPLE_MEGABYTES)]);
    this.address = heap.allocate(this.bytes.length);
    heap.bytes.set(this.bytes, this.address);
    this.text = this.bytes.toString('latin1');
    this.lines = this.find(/([^\n]+)/dg);
  }

  /** One field of each line, counted from 1. */
  column(field: number, separator: ' ' | ','): Ranges {
    return this.find(
      new RegExp(`^(?:[^${separator}]*${separator}){${field - 1}}([^${separator}\n]*).*`, 'dgm'),
    );
  }

  words(): Ranges {
    return this.find(/(\w+)/dg);
  }

  private find(pattern: RegExp): Ranges {
    return Int32Array.from(
      [...this.text.matchAll(pattern)].flatMap(({ indices }) => indices?.[1] ?? []),
      (offset) => this.address + offset,
    );
  }
}

export function totalLength(ranges: Ranges): number {
  return ranges.reduce((sum, address, index) => sum + (index % 2 === 0 ? -address : address), 0);
}
