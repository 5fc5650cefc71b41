/** A set of the values 0 to 255. */
export class ByteSet {
  private readonly words = [0, 0, 0, 0, 0, 0, 0, 0];

  has(byte: number): boolean {
    return (this.words[byte >> 5] & (1 << byte)) !== 0;
  }

  add(byte: number): this {
    this.words[byte >> 5] |= 1 << byte;
    return this;
  }

  addRange(first: number, last: number): this {
    for (let word = first >> 5; word <= last >> 5 && first <= last; word++) {
      const fromFirst = word === first >> 5 ? -1 << first : -1;
      const upToLast = word === last >> 5 ? -1 >>> (31 - (last & 31)) : -1;
      this.words[word] |= fromFirst & upToLast;
    }
    return this;
  }

  addAll(other: ByteSet): this {
    for (let i = 0; i < 8; i++) this.words[i] |= other.words[i];
    return this;
  }

  /** The values below `limit`, a multiple of 32, that are not in this set. */
  complement(limit = 256): ByteSet {
    const result = new ByteSet();
    for (let i = 0; i < limit >> 5; i++) result.words[i] = ~this.words[i];
    return result;
  }

  /** In ascending order. */
  members(): number[] {
    const members: number[] = [];
    for (let i = 0; i < 8; i++) {
      for (let rest = this.words[i]; rest !== 0; rest &= rest - 1)
        members.push(i * 32 + 31 - Math.clz32(rest & -rest));
    }
    return members;
  }
}
