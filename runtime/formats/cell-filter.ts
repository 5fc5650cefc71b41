import type { Edges } from '../records/edges';

const SLOTS = 1 << 13;
/** Set in the lower case of an ASCII letter. */
export const CASE_BIT = 32;

const slotOf = (first: number, last: number, length: number): number =>
  ((first | CASE_BIT) * 577 + (last | CASE_BIT) * 67 + length) & (SLOTS - 1);

/** Tells from its ends and its length that a cell is none of a few words, which is cheap enough to ask of every row. */
export class CellFilter {
  private readonly slots = new Uint8Array(SLOTS);

  constructor(words: readonly string[]) {
    for (const word of words)
      this.slots[
        word === '' ? 0 : slotOf(word.charCodeAt(0), word.charCodeAt(word.length - 1), word.length)
      ] = 1;
  }

  mayHold(bytes: Uint8Array, edges: Edges, field: number): boolean {
    const start = edges.startOf(field);
    const end = edges.endOf(field);
    return this.slots[start === end ? 0 : slotOf(bytes[start], bytes[end - 1], end - start)] !== 0;
  }
}
