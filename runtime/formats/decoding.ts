// Turns the bytes of a file into UTF-8, by its byte-order mark, its looks or `--encoding`.
import type * as Iconv from 'iconv-lite';
import { Byte, copyBytes } from '../bytes';
import { AwkError } from '../errors';
import type { ByteSource } from '../io/channel';
import { BYTE_ORDER_MARK } from '../text/utf8';

const MARKS: readonly (readonly [mark: string, encoding: string])[] = [
  [BYTE_ORDER_MARK, 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];
/** Files that are no text, by their first bytes. */
const CONTAINERS: readonly (readonly [start: RegExp, name: string])[] = [
  [/^\x1f\x8b/, 'gzip'],
  [/^BZh\d/, 'bzip2'],
  [/^\xfd7zX/, 'xz'],
  [/^\x28\xb5\x2f\xfd/, 'zstd'],
  [/^(?:PK\x03\x04|\xd0\xcf\x11\xe0)/, 'zip or spreadsheet'],
];
const LONGEST_MARK = 4;
const SAMPLE_BYTES = 512;

const loadIconv = (): typeof Iconv => require('iconv-lite') as typeof Iconv;
const meansUtf8 = (encoding: string): boolean => /^utf-?8$/i.test(encoding);

export function checkEncodingName(name: string): void {
  if (meansUtf8(name) || (loadIconv().encodingExists(name) && !/^(hex|base64)$/i.test(name)))
    return;
  throw new AwkError(
    `--encoding: "${name}" is not known; names are such as utf-16le, windows-1252, shift_jis, gbk, big5 and euc-kr`,
  );
}

/**
 * Gives UTF-8 without a byte-order mark. A mark outranks the `declared` encoding, and UTF-8 passes
 * untouched.
 */
export class DecodingSource implements ByteSource {
  /** Undefined until the first bytes are in. */
  encoding: string | undefined = undefined;
  /** What it starts like, if that is no text. */
  container: string | undefined = undefined;
  private decoder: ReturnType<typeof Iconv.getDecoder> | undefined = undefined;
  /**
   * The first bytes while the encoding is unknown, and then text that the reader had no room for.
   */
  private pending: Buffer = Buffer.alloc(0);
  /** A surrogate whose other half has not come yet. */
  private halfPair = '';
  private hasEnded = false;

  constructor(
    private readonly source: ByteSource,
    private readonly declared: string | undefined,
  ) {}

  get isTranscoding(): boolean {
    return this.decoder !== undefined;
  }

  get isPassingThrough(): boolean {
    return this.encoding !== undefined && !this.decoder && this.pending.length === 0;
  }

  read(into: Buffer, at: number, length: number): number {
    while (this.encoding === undefined || this.pending.length === 0) {
      if (this.hasEnded) return 0;
      if (this.isPassingThrough) return this.source.read(into, at, length);
      const bytes = into.subarray(at, at + this.source.read(into, at, length));
      this.hasEnded = bytes.length === 0;
      if (this.encoding === undefined) this.detect(Buffer.concat([this.pending, bytes]));
      else this.pending = this.decode(bytes);
    }
    const count = copyBytes(this.pending, into, at, length);
    this.pending = this.pending.subarray(count);
    return count;
  }

  close(): number {
    return this.source.close();
  }

  private detect(bytes: Buffer): void {
    const { declared } = this;
    const head = bytes.toString('latin1', 0, LONGEST_MARK);
    this.pending = bytes;
    // A short line from a live pipe must not wait for the next one.
    if (head.length < LONGEST_MARK && !this.hasEnded && !/^[^\0\xfe\xff]*\n$/.test(head)) return;
    const [mark = '', marked] = MARKS.find(([candidate]) => head.startsWith(candidate)) ?? [];
    this.container = CONTAINERS.find(([start]) => start.test(head))?.[1];
    this.encoding = marked ?? declared ?? unmarkedUtf16(bytes.subarray(0, SAMPLE_BYTES)) ?? 'utf-8';
    if (!meansUtf8(this.encoding))
      this.decoder = loadIconv().getDecoder(this.encoding as Iconv.Encoding);
    this.pending = this.decode(bytes.subarray(mark.length));
  }

  private decode(bytes: Buffer): Buffer {
    const { decoder } = this;
    if (!decoder) return bytes;
    // A decoder may keep a view of its input, and the reader's chunk is soon overwritten.
    const text = this.halfPair + decoder.write(Buffer.from(bytes));
    if (this.hasEnded) return Buffer.from(text + (decoder.end() ?? ''));
    this.halfPair = /[\ud800-\udbff]/.exec(text.slice(-1))?.[0] ?? '';
    return Buffer.from(this.halfPair ? text.slice(0, -1) : text);
  }
}

/**
 * Text in UTF-16 is mostly ASCII with a zero byte to each character, or else has its line ends in
 * that form.
 */
function unmarkedUtf16(sample: Buffer): string | undefined {
  if (!sample.includes(0)) return undefined;
  const evidence = (unitAt: (offset: number) => number): number => {
    const units = Array.from({ length: sample.length >> 1 }, (_, index) => unitAt(2 * index));
    const share = units.filter((unit) => unit > 0 && unit < 128).length / units.length;
    return share >= (units.includes(Byte.Newline) || units.includes(Byte.Return) ? 0.1 : 0.7)
      ? share
      : 0;
  };
  const lead =
    evidence((offset) => sample.readUInt16LE(offset)) -
    evidence((offset) => sample.readUInt16BE(offset));
  return lead > 0 ? 'utf-16le' : lead < 0 ? 'utf-16be' : undefined;
}
