// Plain data as bytes. Unlike JSON it keeps every double and undefined, and lists of numbers are
// copied whole. V8's serializer would tie a part to the release of Node that wrote it.
//
// A value is a tag byte and what the tag calls for. Counts have 32 bits, and all is little-endian.

const enum Tag {
  Undefined,
  Null,
  False,
  True,
  /** 32 bits. */
  Integer,
  Double,
  /** A count of bytes, and the bytes. So too for the next four. */
  Latin1,
  Utf16,
  Bytes,
  Integers,
  Doubles,
  /** A count, and so many values. */
  Array,
  /** A count, and so many pairs of a name and a value. A name is a string, and later its number. */
  Object,
  /** The number of an earlier list that is the same, as the keys of two arrays often are. */
  SameList,
}

export function encode(value: unknown): Buffer {
  const encoder = new Encoder();
  encoder.put(value);
  return encoder.bytes.subarray(0, encoder.length);
}

/** Throws a RangeError for bytes that `encode` cannot have written. */
export function decode(bytes: Buffer): unknown {
  return new Decoder(bytes).take();
}

class Encoder {
  bytes = Buffer.allocUnsafe(4096);
  length = 0;
  private readonly names = new Map<string, number>();
  /** The latest list of each size. */
  private readonly lists = new Map<number, { tag: Tag; bytes: Uint8Array; number: number }>();
  private listCount = 0;

  put(value: unknown): void {
    if (value === undefined) this.start(Tag.Undefined, 0);
    else if (value === null) this.start(Tag.Null, 0);
    else if (typeof value === 'boolean') this.start(value ? Tag.True : Tag.False, 0);
    else if (typeof value === 'number') this.putNumber(value);
    else if (typeof value === 'string') this.putString(value);
    else if (value instanceof Uint8Array) this.putList(Tag.Bytes, value);
    else if (value instanceof Int32Array) this.putList(Tag.Integers, value);
    else if (value instanceof Float64Array) this.putList(Tag.Doubles, value);
    else if (Array.isArray(value)) this.putArray(value);
    else if (Object.getPrototypeOf(value) === Object.prototype) this.putObject(value);
    else throw new TypeError(`${value.constructor.name} is not plain data`);
  }

  private putNumber(value: number): void {
    const isInteger = Object.is(value, value | 0);
    const at = isInteger ? this.start(Tag.Integer, 4) : this.start(Tag.Double, 8);
    if (isInteger) this.bytes.writeInt32LE(value, at);
    else this.bytes.writeDoubleLE(value, at);
  }

  private putString(text: string): void {
    const isWide = /[^\0-\xff]/.test(text);
    const size = isWide ? 2 * text.length : text.length;
    const at = this.startCounted(isWide ? Tag.Utf16 : Tag.Latin1, size, size);
    this.bytes.write(text, at, isWide ? 'utf16le' : 'latin1');
  }

  private putList(tag: Tag, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    const earlier = this.lists.get(byteLength);
    if (earlier?.tag === tag && Buffer.compare(earlier.bytes, bytes) === 0) {
      this.startCounted(Tag.SameList, earlier.number, 0);
      return;
    }
    this.lists.set(byteLength, { tag, bytes, number: this.listCount++ });
    const at = this.startCounted(tag, byteLength, byteLength);
    this.bytes.set(bytes, at);
  }

  private putArray(items: readonly unknown[]): void {
    this.startCounted(Tag.Array, items.length, 0);
    for (const item of items) this.put(item);
  }

  private putObject(object: object): void {
    const { names } = this;
    const members = Object.entries(object);
    this.startCounted(Tag.Object, members.length, 0);
    for (const [name, value] of members) {
      this.put(names.get(name) ?? name);
      if (!names.has(name)) names.set(name, names.size);
      this.put(value);
    }
  }

  private startCounted(tag: Tag, count: number, size: number): number {
    const at = this.start(tag, 4 + size);
    return this.bytes.writeUInt32LE(count, at);
  }

  /** Writes a tag, and returns the place of `size` bytes behind it. It may replace `bytes`. */
  private start(tag: Tag, size: number): number {
    const { bytes, length } = this;
    this.length += 1 + size;
    if (this.length > bytes.length)
      bytes.copy((this.bytes = Buffer.allocUnsafe(Math.ceil(this.length * 1.5))), 0, 0, length);
    this.bytes[length] = tag;
    return length + 1;
  }
}

class Decoder {
  private at = 0;
  private readonly names: string[] = [];
  private readonly lists: ArrayBufferView[] = [];

  constructor(private readonly bytes: Buffer) {}

  take(): unknown {
    const { bytes } = this;
    const tag: Tag = bytes[this.pass(1)];
    switch (tag) {
      case Tag.Undefined:
        return undefined;
      case Tag.Null:
        return null;
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Integer:
        return bytes.readInt32LE(this.pass(4));
      case Tag.Double:
        return bytes.readDoubleLE(this.pass(8));
      case Tag.Latin1:
        return bytes.toString('latin1', this.pass(this.count()), this.at);
      case Tag.Utf16:
        return bytes.toString('utf16le', this.pass(this.count()), this.at);
      case Tag.Bytes:
        return this.takeList(Uint8Array);
      case Tag.Integers:
        return this.takeList(Int32Array);
      case Tag.Doubles:
        return this.takeList(Float64Array);
      case Tag.SameList:
        return this.lists[this.count()];
      case Tag.Array:
        return this.takeArray();
      case Tag.Object:
        return this.takeObject();
      default:
        throw new RangeError(`${tag} is no tag`);
    }
  }

  /** A copy, since a list of numbers must start at a multiple of their size. */
  private takeList(List: new (buffer: ArrayBuffer) => ArrayBufferView): ArrayBufferView {
    const { buffer } = new Uint8Array(this.bytes.subarray(this.pass(this.count()), this.at));
    const list = new List(buffer);
    this.lists.push(list);
    return list;
  }

  private takeArray(): unknown[] {
    const items = [];
    for (let left = this.count(); left > 0; left--) items.push(this.take());
    return items;
  }

  private takeObject(): object {
    const { names } = this;
    const object: Record<string, unknown> = {};
    for (let left = this.count(); left > 0; left--) {
      const name = this.take() as string | number;
      if (typeof name === 'string') names.push(name);
      object[typeof name === 'string' ? name : names[name]] = this.take();
    }
    return object;
  }

  private count(): number {
    return this.bytes.readUInt32LE(this.pass(4));
  }

  /** Moves past so many bytes, and returns where they start. */
  private pass(size: number): number {
    if (this.at + size > this.bytes.length) throw new RangeError('the data is cut off');
    return (this.at += size) - size;
  }
}
