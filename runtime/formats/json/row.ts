import { Byte } from '../../bytes';
import { Edges } from '../../records/edges';
import { type Cell, Has, State } from '../../values/cell';
import type { ScalarContext } from '../../values/context';
import { KeyedRow } from '../rows';
import { Fault, JsonScanner, unescapeJson, valueOfLiteral } from './scanner';

/** The members of an object, the elements of an array, or a scalar as the one field. */
export class JsonRow extends KeyedRow {
  /** The opening brace or bracket, or 0 for a scalar. */
  container = 0;
  isValid = false;
  /** Each field's JSON text. */
  readonly literals: Edges;
  private readonly scanner: JsonScanner;

  constructor(context: ScalarContext) {
    super(context);
    this.literals = new Edges(context.heap);
    this.scanner = new JsonScanner(context.heap);
  }

  parse(start: number, end: number): boolean {
    const { scanner } = this;
    scanner.end = end;
    const valueEnd = this.parseValue(scanner.space(start), end);
    const isValid = valueEnd >= 0 && scanner.space(valueEnd) === end;
    if (!isValid) this.count = 0;
    this.start = start;
    this.end = end;
    return (this.isValid = isValid);
  }

  /** Parses the value that starts here and ends by `limit`. Returns its end, or a `Fault`. */
  parseValue(start: number, limit: number): number {
    const first = start < limit ? this.context.heap.bytes[start] : 0;
    this.scanner.end = limit;
    this.begin(start, limit);
    this.container = first === Byte.OpenBrace || first === Byte.OpenBracket ? first : 0;
    const end = first === Byte.OpenBrace ? this.simpleObject(start, limit) : 0;
    this.end =
      end > 0
        ? end
        : this.container === 0
          ? this.field(start, start, start)
          : this.members(start + 1);
    this.isValid = this.end >= 0;
    return this.end;
  }

  override fieldNamed(start: number, end: number): number {
    if (this.container === Byte.OpenBrace) return super.fieldNamed(start, end);
    const { bytes } = this.context.heap;
    if (this.container === 0 || start === end || (bytes[start] === Byte.Zero && end > start + 1))
      return 0;
    let index = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - Byte.Zero;
      if (digit < 0 || digit > 9) return 0;
      index = index * 10 + digit;
    }
    return index < this.count ? index + 1 : 0;
  }

  override keyOf(field: number): string | undefined {
    return this.container === Byte.OpenBrace ? super.keyOf(field) : undefined;
  }

  literalOf(field: number): string {
    return this.context.heap.read(this.literals.startOf(field), this.literals.endOf(field));
  }

  /** The number of a field that is a word such as `false`. A string that holds one has none. */
  valueOfWord(field: number): number | undefined {
    return valueOfLiteral(this.context.heap.bytes, this.literals.startOf(field));
  }

  /** Makes the cell with a word's text a number too, which it then stays in any copy. */
  static giveValue(cell: Cell, value: number): void {
    cell.state = State.StrNum | Has.Text;
    cell.number = value;
  }

  override moveTo(start: number): void {
    this.literals.shift(this.count, this.start, this.end, start - this.start);
    super.moveTo(start);
  }

  /** Returns its end, or 0 if it takes the long way. */
  private simpleObject(start: number, limit: number): number {
    const { keys, literals, edges } = this;
    const count = (this.count = this.context.heap.kernel.splitObject(
      start,
      limit,
      keys.address,
      literals.address,
      edges.address,
      keys.capacity - 1,
    ));
    if (count === 0) return 0;
    for (let field = 1, escaped = keys.endOf(count + 1); escaped > 0; field++) {
      if (edges.startOf(field) !== 0) continue;
      edges.set(
        field,
        unescapeJson(this.unquoting(), literals.startOf(field) + 1, literals.endOf(field) - 1),
        this.unquoted.end,
      );
      escaped--;
    }
    return keys.startOf(count + 1);
  }

  private members(start: number): number {
    const { scanner, container } = this;
    const { bytes } = this.context.heap;
    let at = scanner.space(start);
    if (at < scanner.end && bytes[at] === container + 2) return at + 1;
    for (;;) {
      at = container === Byte.OpenBrace ? this.member(at) : this.field(at, at, at);
      if (at < 0) return at;
      if ((at = scanner.space(at)) >= scanner.end) return Fault.Incomplete;
      if (bytes[at] !== Byte.Comma) return bytes[at] === container + 2 ? at + 1 : Fault.Invalid;
      at = scanner.space(at + 1);
    }
  }

  private member(start: number): number {
    const { scanner } = this;
    const keyEnd = scanner.key(start);
    const value = scanner.afterKey(keyEnd);
    if (value < 0) return value;
    if (!scanner.hasEscape) return this.field(start + 1, keyEnd - 1, value);
    return this.field(
      unescapeJson(this.unquoting(), start + 1, keyEnd - 1),
      this.unquoted.end,
      value,
    );
  }

  private field(key: number, keyEnd: number, start: number): number {
    const { scanner } = this;
    const first = start < scanner.end ? this.context.heap.bytes[start] : 0;
    const end = first === Byte.Quote ? scanner.string(start) : scanner.value(start);
    if (end < 0) return end;
    if (first !== Byte.Quote) this.add(start, first === Byte.LetterN ? start : end);
    else if (scanner.hasEscape)
      this.add(unescapeJson(this.unquoting(), start + 1, end - 1), this.unquoted.end);
    else this.add(start + 1, end - 1);
    this.addKey(key, keyEnd);
    this.literals.reserve(this.count);
    this.literals.set(this.count, start, end);
    return end;
  }
}
