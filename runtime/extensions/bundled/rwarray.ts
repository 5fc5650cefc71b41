// The files of rwarray. A count is an unsigned 32-bit integer, and all numbers are big-endian.
//
//   file   MAGIC, the version as a count, an array, and the SHA-256 of all that
//   array  a count of elements, and for each a text (the key), a Tag byte and a value
//   text   a count, and so many bytes
//   value  a double for a Number; a text for a String, StrNum or Regexp; an array for an Array;
//          for a BigNumber a text and a count (its precision, 0 for an integer); otherwise nothing
import { createHash } from 'node:crypto';
import {
  accessSync,
  constants,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { system } from '../../io/system';
import { SystemError } from '../../io/system-error';
import type { Watchdog } from '../../io/system/system';
import { decode, toByteStringLossless } from '../../text/utf8';
import type { Awk, BigNumber, Scalar, Table, Value } from '../api';
import type { RunAccess } from '../host';
import { orErrno, pathOf } from './files/paths';
import { Replacement } from './files/replacement';

const MAGIC = 'tsawk array\n';
const FIRST_VERSION = 1;
/** Only a file with big numbers has this version, so that older readers can open all others. */
const BIG_VERSION = 2;
const DIGEST_BYTES = 32;
const DEEPEST = 1000;

const enum Tag {
  Untyped,
  Unassigned,
  Number,
  String,
  StrNum,
  Regexp,
  False,
  True,
  Array,
  BigNumber,
}

/** An array as it was read from a file. */
type Elements = [key: string, value: Scalar | Elements][];

function serialize(table: Table): Buffer {
  const writer = new ArrayWriter();
  writer.elements(table, 0);
  const body = writer.written();
  return Buffer.concat([body, digestOf(body)]);
}

/** Throws a SystemError, for ERRNO, unless the whole file is sound. */
export function deserialize(file: Buffer): Elements {
  if (file.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw SystemError.plain('not an array file of tsawk');
  const body = file.subarray(0, Math.max(0, file.length - DIGEST_BYTES));
  const reader = new ArrayReader(body);
  const version = reader.count();
  if (version !== FIRST_VERSION && version !== BIG_VERSION)
    throw SystemError.plain(
      `array file of format version ${version}, where ${FIRST_VERSION} or ${BIG_VERSION} is expected`,
    );
  if (!digestOf(body).equals(file.subarray(body.length))) throw damaged();
  const elements = reader.elements(0);
  if (!reader.isAtEnd) throw damaged();
  return elements;
}

function digestOf(body: Buffer): Buffer {
  return createHash('sha256').update(body).digest();
}

function damaged(): SystemError {
  return SystemError.plain('damaged array file');
}

class ArrayWriter {
  private buffer = Buffer.alloc(4096);
  private length = this.buffer.write(MAGIC);

  constructor() {
    this.count(FIRST_VERSION);
  }

  written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  elements(table: Table, depth: number): void {
    if (depth > DEEPEST) throw SystemError.plain(`array nested more than ${DEEPEST} deep`);
    const keys = table.keys();
    this.count(keys.length);
    for (const key of keys) {
      this.text(key);
      this.value(table.get(key), depth);
    }
  }

  private value(value: Value, depth: number): void {
    this.length = this.roomFor(1).writeUInt8(tagOf(value), this.length);
    if (typeof value === 'number') this.length = this.roomFor(8).writeDoubleBE(value, this.length);
    else if (typeof value === 'string') this.text(value);
    else if (typeof value !== 'object' || value === null) return;
    else if (value.type === 'array') this.elements(value, depth + 1);
    else if (value.type === 'number') this.bigNumber(value);
    else this.text(value.text);
  }

  private bigNumber({ text, precision = 0 }: BigNumber): void {
    this.buffer.writeUInt32BE(BIG_VERSION, MAGIC.length);
    this.text(text);
    this.count(precision);
  }

  private text(text: string): void {
    const bytes = toByteStringLossless(text);
    this.count(bytes.length);
    this.length += this.roomFor(bytes.length).write(bytes, this.length, 'latin1');
  }

  private count(count: number): void {
    this.length = this.roomFor(4).writeUInt32BE(count, this.length);
  }

  private roomFor(size: number): Buffer {
    if (this.length + size > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer], 2 * this.length + size);
    return this.buffer;
  }
}

function tagOf(value: Value): Tag {
  if (value === undefined) return Tag.Untyped;
  if (value === null) return Tag.Unassigned;
  if (typeof value === 'boolean') return value ? Tag.True : Tag.False;
  if (typeof value !== 'object') return typeof value === 'number' ? Tag.Number : Tag.String;
  if (value.type === 'number') return Tag.BigNumber;
  return value.type === 'array' ? Tag.Array : value.type === 'strnum' ? Tag.StrNum : Tag.Regexp;
}

class ArrayReader {
  private at = MAGIC.length;

  constructor(private readonly body: Buffer) {}

  get isAtEnd(): boolean {
    return this.at === this.body.length;
  }

  count(): number {
    return this.body.readUInt32BE(this.take(4));
  }

  elements(depth: number): Elements {
    if (depth > DEEPEST) throw damaged();
    const elements: Elements = [];
    for (let left = this.count(); left > 0; left--) elements.push([this.text(), this.value(depth)]);
    return elements;
  }

  private value(depth: number): Scalar | Elements {
    switch (this.body[this.take(1)]) {
      case Tag.Untyped:
        return undefined;
      case Tag.Unassigned:
        return null;
      case Tag.Number:
        return this.body.readDoubleBE(this.take(8));
      case Tag.String:
        return this.text();
      case Tag.StrNum:
        return { type: 'strnum', text: this.text() };
      case Tag.Regexp:
        return { type: 'regexp', text: this.text() };
      case Tag.BigNumber:
        return { type: 'number', text: this.text(), precision: this.count() || undefined };
      case Tag.False:
        return false;
      case Tag.True:
        return true;
      case Tag.Array:
        return this.elements(depth + 1);
      default:
        throw damaged();
    }
  }

  private text(): string {
    const start = this.take(this.count());
    return decode(this.body.subarray(start, this.at));
  }

  /** Returns where the bytes start. */
  private take(size: number): number {
    if (this.at + size > this.body.length) throw damaged();
    this.at += size;
    return this.at - size;
  }
}

export default function rwarray(awk: Awk, run: RunAccess): void {
  const watchdog = system.watchdog(run.options.standard !== undefined);
  awk.onExit(() => watchdog.stop());
  const succeeds = (action: () => void): number =>
    orErrno(awk, 0, () => {
      action();
      return 1;
    });
  const load = (name: string): Elements => deserialize(readFileSync(pathOf(name)));

  awk.defineFunction('writea', ['string', 'array'], (name, array) =>
    succeeds(() => save(name, serialize(array), watchdog)),
  );
  awk.defineFunction('writeall', ['string'], (name) =>
    succeeds(() => save(name, serialize(awk.variables), watchdog)),
  );
  awk.defineFunction('reada', ['string', 'array'], (name, array) =>
    succeeds(() => {
      const elements = load(name);
      array.clear();
      fill(array, elements);
    }),
  );
  awk.defineFunction('readall', ['string'], (name) =>
    succeeds(() => {
      for (const variable of load(name))
        if (isWanted(awk.variables, variable)) fill(awk.variables, [variable]);
    }),
  );
}

/** A variable that was only read as a scalar can still take one. */
function isWanted(variables: Table, [name, value]: Elements[number]): boolean {
  const present = variables.get(name);
  return (
    value !== undefined && (present === undefined || (present === null && !Array.isArray(value)))
  );
}

function fill(table: Table, elements: Elements): void {
  for (const [key, value] of elements) {
    if (Array.isArray(value)) fill(table.array(key), value);
    else table.set(key, value);
  }
}

/** A full disk must not destroy what an earlier run has saved. */
function save(name: string, bytes: Buffer, watchdog: Watchdog): void {
  const path = pathOf(name);
  const old = statSync(path, { throwIfNoEntry: false });
  if (!old?.isFile()) return writeFileSync(path, bytes);
  accessSync(path, constants.W_OK);
  const replacement = new Replacement(decode(realpathSync.native(path, 'buffer')), old, watchdog);
  try {
    writeFileSync(replacement.descriptor, bytes);
    replacement.commit();
  } finally {
    replacement.discard();
  }
}
