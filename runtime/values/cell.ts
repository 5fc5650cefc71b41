// The cell, which holds a scalar while code runs. scalar.ts has the form of one at rest.
//
// Invariants:
// - A cell's `state` says what the value is, and which of its forms are valid:
//   `number`, `start` to `end`, `string`.
// - Deriving a form never changes the value.
//   Input is told to be a number or not only when somebody asks.
// - Text is bytes. A cell may point at bytes that it does not own,
//   and their owner has it copy them in time.

import { Byte } from '../bytes';
import { SMALL_OBJECT } from '../memory/budget';
import { TextBuffer } from '../memory/text-buffer';
import { countCharacters } from '../text/utf8';
import type { AwkArray } from './arrays/array';
import type { ScalarContext } from './context';
import { BigNumber, type Scalar, StrNum, TypedRegex } from './scalar';

/** Part files hold these numbers, so a new kind comes last. */
export const enum Kind {
  Untyped,
  Unassigned,
  Number,
  Bool,
  StrNum,
  /** Text from outside that nobody has yet asked to be a number: it turns into StrNum or String. */
  Input,
  String,
  Regex,
  Array,
  /** A number under `--bignum`. `number` is the nearest double, and `big` the value. */
  Big,
}

/** A cell's state is its kind, and these bits for what is known about the value. */
export const enum Has {
  KindMask = 15,
  Number = 1 << 4,
  /** `start` and `end` are valid. */
  Text = 1 << 5,
  String = 1 << 6,
  /** The value compares as a number. */
  NumericOrder = 1 << 7,
  /** The text is known to be ASCII. */
  Ascii = 1 << 8,
  /** `characterCount`, `markCharacters` and `markBytes` are valid. */
  Mark = 1 << 9,
  /** Input that is only partly a number. The parser must hear of it if it is used as one. */
  NumericPrefix = 1 << 10,
  /** The text was found in a table of keys, and `keyVersion` and `keyEntry` are valid. */
  Entry = 1 << 11,
  /**
   * The text came from a `TextStore` or went into one,
   * so another element should share it as a string.
   */
  Stored = 1 << 12,
  /** These tell of fields that an assignment does not copy. */
  Notes = Mark | Entry,
}

export const enum State {
  Untyped = Kind.Untyped | Has.Number | Has.NumericOrder,
  Unassigned = Kind.Unassigned | Has.Number | Has.NumericOrder,
  Number = Kind.Number | Has.Number | Has.NumericOrder,
  Big = Kind.Big | Has.Number | Has.NumericOrder,
  Bool = Kind.Bool | Has.Number | Has.NumericOrder,
  StrNum = Kind.StrNum | Has.Number | Has.NumericOrder,
  InputText = Kind.Input | Has.Text,
  StringText = Kind.String | Has.Text,
  Array = Kind.Array,
}

/**
 * Text longer than this is shared as a JavaScript string instead of being copied from cell to cell.
 */
export const LONG_TEXT = 1024;
/**
 * Remembering that stored text is partly a number takes an object,
 * which words and whole lines are spared.
 */
const LONGEST_PARTLY_NUMERIC = 40;
/** The kinds whose text does not depend on CONVFMT if `number` is an integer. */
const ALWAYS_SAME_TEXT = ~((1 << Kind.Untyped) | (1 << Kind.Big));
const ASCII_STRING = State.StringText | Has.Ascii;

/**
 * A mutable scalar: a variable, a field, a constant or the result register of an instruction. It
 * holds its value as a number, as heap bytes or as a string, and derives the other forms on demand,
 * so that neither arithmetic nor work on text allocates.
 */
export class Cell extends TextBuffer {
  state: number = State.Untyped;
  // Starting with a fraction makes V8 store the field as a raw double from the first cell on.
  number = 0.5;
  string = '';
  array: AwkArray | null = null;
  big: BigNumber | null = null;
  characterCount = 0;
  /** A known place in UTF-8 text, from which the next `substr` walks on. */
  markCharacters = 0;
  markBytes = 0;
  /** Where the text was found last, since one subscript is often used several times. */
  keyVersion = 0.5;
  keyEntry = 0;
  /** For a field: the record whose text the cell holds. */
  stamp = 0;
  /** It is on the list of `Loans`. */
  isBorrower = false;

  /**
   * A `lasting` cell keeps its value beyond the current expression, so long text is worth sharing.
   */
  constructor(
    readonly context: ScalarContext,
    private readonly lasting = false,
  ) {
    super(context.heap);
    this.heap.budget.charge(2 * SMALL_OBJECT);
    this.number = 0;
  }

  /** Input is reported as what it turns out to be. */
  get kind(): Kind {
    if ((this.state & Has.KindMask) === Kind.Input) this.classify();
    return this.state & Has.KindMask;
  }

  /** It is a number, and never was text. */
  get isPureNumber(): boolean {
    const kind = this.state & Has.KindMask;
    return kind === Kind.Number || kind === Kind.Big;
  }

  /** Whether the value, once stored, must be loaded as input again. */
  get isPartlyNumeric(): boolean {
    if (!(this.state & Has.NumericPrefix)) return false;
    const {
      start,
      end,
      heap: { bytes },
    } = this.toText();
    if (end - start > LONGEST_PARTLY_NUMERIC) return false;
    // Digits of other scripts count too.
    for (let at = start; at < end; at++)
      if (bytes[at] >= 0x80 || (bytes[at] >= Byte.Zero && bytes[at] <= Byte.Nine)) return true;
    return false;
  }

  unset(): this {
    this.state = State.Untyped;
    this.number = 0;
    return this;
  }

  setArray(array: AwkArray): this {
    this.state = State.Array;
    this.array = array;
    return this;
  }

  setNumber(value: number): this {
    this.state = State.Number;
    this.number = value;
    return this;
  }

  setBig(value: BigNumber): this {
    this.state = State.Big;
    this.big = value;
    this.number = value.number;
    return this;
  }

  add(amount: number): void {
    this.setNumber(this.toNumber() + amount);
  }

  setString(text: string): this {
    this.state = Kind.String | Has.String;
    this.string = text;
    return this;
  }

  /** Text from outside the program, which is a number too if it looks like one. */
  setInput(text: string): this {
    this.state = Kind.Input | Has.String;
    this.string = text;
    return this;
  }

  setRegex(source: string): this {
    this.state = Kind.Regex | Has.String;
    this.string = source;
    return this;
  }

  /** Refers to bytes that someone else owns; the value lasts as long as they do. */
  setView(start: number, end: number, state: number): this {
    this.state = state;
    this.start = start;
    this.end = end;
    return this;
  }

  /** Copies bytes, which may be a part of the cell's own text. */
  setBytes(start: number, end: number, state: number): void {
    this.state = state;
    if (start >= this.base && end <= this.limit) {
      this.start = start;
      this.end = end;
    } else {
      this.rewind();
      this.putBytes(start, end);
    }
  }

  /** Makes the value an empty string, ready for `put` and its kin. */
  clear(): this {
    this.state = State.StringText;
    this.rewind();
    return this;
  }

  setValue(value: Scalar): this {
    if (typeof value === 'string') return this.setString(value);
    if (typeof value === 'number') return this.setNumber(value);
    if (value instanceof TypedRegex) return this.setRegex(value.text);
    if (value instanceof StrNum) {
      if (value.isPartlyNumeric) return this.setInput(value.text);
      this.state = State.StrNum | Has.String;
      this.string = value.text;
      this.number = value.number;
    } else if (value instanceof BigNumber) {
      this.setBig(value);
    } else {
      this.state =
        value === undefined ? State.Untyped : value === null ? State.Unassigned : State.Bool;
      this.number = value ? 1 : 0;
    }
    return this;
  }

  assign(source: Cell): this {
    const { state } = source;
    if (state === State.Number) return this.setNumber(source.number);
    if (
      (state & (Has.Text | Has.String | Has.Number)) === Has.Text &&
      source.end - source.start <= LONG_TEXT
    ) {
      const { start, end } = source;
      if (this.lasting === false || !this.borrow(start, end, state & ~Has.Notes))
        this.setBytes(start, end, state & ~Has.Notes);
    } else {
      this.assignAnyForm(source);
    }
    return this;
  }

  /**
   * Makes a variable refer to bytes of the input, as `assign` would.
   * Returns false if they must be copied.
   */
  borrow(start: number, end: number, state: number): boolean {
    const { loans } = this.context;
    if (start < loans.start || end > loans.end || end - start > LONG_TEXT) return false;
    if (this.isBorrower === false) loans.add(this);
    this.setView(start, end, state);
    return true;
  }

  /**
   * Takes the value of an argument.
   * Unlike an assignment, this passes on an array, and leaves the untyped untyped.
   */
  bind(source: Cell): this {
    const { state } = source;
    if (state === State.Untyped) return this.unset();
    return state === State.Array && source.array
      ? this.setArray(source.array)
      : this.assign(source);
  }

  /**
   * Adds an operand to a concatenation that began with `clear`.
   * Long operands are linked as a rope instead of copied.
   */
  concatenate(source: Cell): this {
    if (source.state & this.state & Has.Text) this.putBytes(source.start, source.end);
    else if (
      this.state & Has.Text &&
      !(source.state & Has.String && source.string.length > LONG_TEXT)
    )
      this.put(source);
    else this.setString(this.context.longStrings.join(this.toString(), source.toString()));
    return this;
  }

  /** Does `x = x source` in place, in time that does not depend on the length of `x`. */
  append(source: Cell): void {
    if (!this.makeExtensible(source.state)) this.becomeText(source);
    this.put(source);
  }

  /**
   * Prepares the usual kind of string for `put` of a text with that state.
   * Returns false for any other value.
   */
  makeExtensible(state: number): boolean {
    if (this.state !== State.StringText && (this.state !== ASCII_STRING || !(state & Has.Ascii)))
      return false;
    this.own();
    return true;
  }

  /** Adds a value to the text under construction. A number is written by CONVFMT. */
  put(source: Cell): void {
    const kind = source.state & Has.KindMask;
    if (source.state & Has.Text) this.putBytes(source.start, source.end);
    else if (source.state & Has.String) this.putString(source.string);
    else if (kind === Kind.Number || kind === Kind.Bool)
      this.context.convfmt.write(this, source.number);
    else if (kind === Kind.Big) source.big?.write(this, this.context.convfmt);
  }

  toNumber(): number {
    return this.state & Has.Number ? this.number : +this.convert();
  }

  /** Whether the value compares as a number; if so, `number` is valid. */
  isNumeric(): boolean {
    if ((this.state & Has.KindMask) === Kind.Input) this.classify();
    return (this.state & Has.NumericOrder) !== 0;
  }

  /** The number that the value compares as, or NaN. */
  numeric(): number {
    return this.isNumeric() ? this.number : NaN;
  }

  isTrue(): boolean {
    if (this.isNumeric()) return this.number !== 0;
    return this.state & Has.Text ? this.end > this.start : this.string !== '';
  }

  /**
   * Makes `start` and `end` valid.
   * They stay so until the cell changes or several other long strings are used.
   */
  toText(): this {
    if (!(this.state & Has.Text)) this.render();
    return this;
  }

  /** The same, unless it is a long string. Returns whether it did. */
  toShortText(): boolean {
    return (this.state & Has.Text) !== 0 || this.renderIfShort();
  }

  override toString(): string {
    if (this.state & Has.String) return this.string;
    this.toText();
    const text = this.heap.read(this.start, this.end);
    if (this.state & Has.Text) {
      this.string = text;
      this.state |= Has.String;
    }
    return text;
  }

  toValue(): Scalar {
    switch (this.kind) {
      case Kind.Number:
        return this.number;
      case Kind.Big:
        return this.big;
      case Kind.StrNum:
        return new StrNum(this.toString(), this.number);
      case Kind.Bool:
        return this.number !== 0;
      case Kind.Regex:
        return new TypedRegex(this.toString());
      case Kind.Untyped:
        return undefined;
      case Kind.Unassigned:
        return this.state & Has.NumericOrder ? null : '';
      default:
        return this.isPartlyNumeric ? StrNum.partlyNumeric(this.toString()) : this.toString();
    }
  }

  /** Needs valid `start` and `end`. */
  isAscii(): boolean {
    if (this.state & Has.Ascii) return true;
    this.context.asciiChecks++;
    if (this.heap.kernel.skipAscii(this.start, this.end) < this.end) return false;
    if (this.state & Has.Text) this.state |= Has.Ascii;
    return true;
  }

  private classify(): void {
    const { parser } = this.context;
    this.number = parser.parse(this.toText().start, this.end);
    const known = parser.whole
      ? State.StrNum
      : Kind.String | (parser.isPartlyNumeric ? Has.NumericPrefix : Has.Number);
    this.state = (this.state & ~Has.KindMask) | known;
  }

  private convert(): number {
    const { parser } = this.context;
    if ((this.state & Has.KindMask) === Kind.Input) {
      this.classify();
      if (this.state & Has.Number) return this.number;
    }
    const { start, end } = this.toText();
    this.number =
      this.state & Has.NumericPrefix ? parser.convert(start, end) : parser.parsePlain(start, end);
    this.state |= Has.Number;
    return this.number;
  }

  private renderIfShort(): boolean {
    if (this.state & Has.String && this.string.length > LONG_TEXT) return false;
    this.render();
    return true;
  }

  private render(): void {
    if (this.state & Has.String && this.string.length > LONG_TEXT) {
      const holder = this.context.longStrings.holderOf(this.string);
      this.start = holder.start;
      this.end = holder.end;
      return;
    }
    this.rewind();
    this.put(this);
    // The text of a fraction is not kept, as CONVFMT may change,
    // and the untyped must stay recognisable.
    if (this.state & Has.String) this.state |= Has.Text;
    else if (ALWAYS_SAME_TEXT & (1 << (this.state & Has.KindMask)) && Number.isInteger(this.number))
      this.state |= Has.Text | Has.Ascii;
    else if (this.state === State.Big && this.big?.isWhole) this.state |= Has.Text | Has.Ascii;
  }

  private becomeText(next: Cell): void {
    this.toText();
    this.own();
    // Knowing that a growing string stays ASCII keeps `length` constant in time.
    const staysAscii = this.state & Has.Ascii && next.toText().isAscii();
    if (staysAscii) this.state = ASCII_STRING;
    else
      this.state = State.StringText | (this.state & Has.Mark && this.countsOn(next) ? Has.Mark : 0);
  }

  /** Adds the characters of a text that is about to be appended, unless it may complete one. */
  private countsOn(next: Cell): boolean {
    const {
      start,
      end,
      heap: { bytes },
    } = next.toText();
    if (start < end && (bytes[start] & 0xc0) === 0x80) return false;
    this.characterCount += countCharacters(bytes, start, end);
    return true;
  }

  private assignAnyForm(source: Cell): void {
    if (source === this) return;
    const isLong = (source.state & Has.Text) !== 0 && source.end - source.start > LONG_TEXT;
    if (isLong && source.lasting) source.toString();
    let state = source.state & ~Has.Notes;
    if ((state & Has.KindMask) === Kind.Untyped) state = State.Unassigned;
    if (isLong && state & Has.String) state &= ~Has.Text;
    if (state & Has.Text && source.state & Has.Mark) {
      // Counting a long text again would make a loop that eats it from the front quadratic.
      state |= Has.Mark;
      this.characterCount = source.characterCount;
      this.markCharacters = this.markBytes = 0;
    }
    this.number = source.number;
    this.big = source.big;
    if (state & Has.String) this.string = source.string;
    if (state & Has.Text) this.setBytes(source.start, source.end, state);
    else this.state = state;
  }
}
