import { Byte } from '../../bytes';
import { AwkError } from '../../errors';
import { SystemError } from '../../io/system-error';
import { AwkArray } from '../../values/arrays/array';
import { arrayIn, decided } from '../../values/arrays/untyped';
import { type Cell, State } from '../../values/cell';
import { StrNum, type Value } from '../../values/scalar';
import type { ScalarContext } from '../../values/context';
import { JsonScanner, unescapeJson } from './scanner';
import { jsonString, putJsonScalar } from './write';

const DEEPEST = 1000;
const WORDS: Readonly<Record<string, boolean | null>> = { true: true, false: false, null: null };

/** `to_json` and `from_json`. */
export class JsonFunctions {
  private readonly scanner: JsonScanner;
  private readonly source: Cell;
  private readonly scratch: Cell;
  /** The arrays that were made from `[]`, which nothing else tells from `{}`. */
  private readonly emptyLists = new WeakSet<AwkArray>();
  /** Where `fromJson` is in its text. */
  private at = 0;

  constructor(
    private readonly context: ScalarContext,
    private readonly setErrno: (error: SystemError) => void,
  ) {
    this.scanner = new JsonScanner(context.heap);
    this.source = context.newCell();
    this.scratch = context.newCell();
  }

  toJson(result: Cell, value: Cell): Cell {
    const array = arrayIn(value);
    if (array) this.putArray(result.clear(), array);
    else putJsonScalar(result.clear(), value.state === State.Array ? this.scratch.unset() : value);
    return result;
  }

  /** Returns 1, or 0 with the array empty and ERRNO set. A scalar becomes element 1. */
  fromJson(text: Cell, array: AwkArray): number {
    const { scanner, source } = this;
    // The text may be an element of the array.
    source.clear().put(text);
    array.clear();
    this.emptyLists.delete(array);
    scanner.end = source.end;
    this.at = scanner.space(source.start);
    const end = scanner.value(this.at);
    if (end < 0 || scanner.space(end) < source.end) {
      this.setErrno(SystemError.plain('from_json: the text is not JSON'));
      return 0;
    }
    if (this.isAtContainer()) this.fill(array, 1);
    else array.set(1, this.scalar());
    return 1;
  }

  private putArray(target: Cell, array: AwkArray): void {
    const indexes = Array.from({ length: array.size }, (_, index) => index + 1);
    const isList =
      array.size > 0 ? indexes.every((index) => array.has(index)) : this.emptyLists.has(array);
    target.putByte(isList ? Byte.OpenBracket : Byte.OpenBrace);
    (isList ? indexes : array.keys()).forEach((key, index) => {
      if (index > 0) target.putByte(Byte.Comma);
      if (!isList) target.putString(`${jsonString(String(key))}:`);
      const element = decided(array.get(key));
      if (element instanceof AwkArray) this.putArray(target, element);
      else putJsonScalar(target, this.scratch.setValue(element));
    });
    target.putByte(isList ? Byte.CloseBracket : Byte.CloseBrace);
  }

  private isAtContainer(): boolean {
    const byte = this.context.heap.bytes[this.at];
    return byte === Byte.OpenBrace || byte === Byte.OpenBracket;
  }

  /** The text is known to be valid. */
  private fill(array: AwkArray, depth: number): AwkArray {
    if (depth > DEEPEST)
      throw new AwkError(`from_json: the text is nested more than ${DEEPEST} levels deep`);
    const { scanner, context } = this;
    const { bytes } = context.heap;
    const opener = bytes[this.at];
    this.at = scanner.space(this.at + 1);
    for (let index = 1; bytes[this.at] !== opener + 2; index++) {
      const key = opener === Byte.OpenBrace ? this.string() : index;
      if (opener === Byte.OpenBrace) this.at = scanner.afterKey(this.at);
      array.set(
        key,
        this.isAtContainer()
          ? this.fill(new AwkArray(context, array.name), depth + 1)
          : this.scalar(),
      );
      this.at = scanner.space(this.at);
      if (bytes[this.at] === Byte.Comma) this.at = scanner.space(this.at + 1);
    }
    this.at++;
    if (opener === Byte.OpenBracket && array.size === 0) this.emptyLists.add(array);
    return array;
  }

  private scalar(): Value {
    const { heap } = this.context;
    if (heap.bytes[this.at] === Byte.Quote) return this.string();
    const text = heap.read(this.at, (this.at = this.scanner.value(this.at)));
    return Object.hasOwn(WORDS, text) ? WORDS[text] : new StrNum(text, Number(text));
  }

  private string(): string {
    const start = this.at + 1;
    this.at = this.scanner.string(this.at);
    unescapeJson(this.scratch.clear(), start, this.at - 1);
    return this.scratch.toString();
  }
}
