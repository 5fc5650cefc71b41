// Shows values without a trace of having looked: nothing here converts, classifies or caches.
import { describeNumber, describeRegex } from '../../compiler/listing/immediates';
import { quoteString } from '../../runtime/text/escapes';
import { AwkArray } from '../../runtime/values/arrays/array';
import { decided } from '../../runtime/values/arrays/untyped';
import { type Cell, Has, Kind } from '../../runtime/values/cell';
import { BigNumber, StrNum, TypedRegex, type Value } from '../../runtime/values/scalar';
import { NumberSyntax, scanNumber } from '../../runtime/values/parse-number';

/** What a cell holds. */
export function peek(cell: Cell): Value {
  const { state, number } = cell;
  const text = (): string =>
    state & Has.String ? cell.string : cell.heap.read(cell.start, cell.end);
  switch (state & Has.KindMask) {
    case Kind.Untyped:
      return undefined;
    case Kind.Unassigned:
      return null;
    case Kind.Number:
      return number;
    case Kind.Big:
      return cell.big;
    case Kind.Bool:
      return number !== 0;
    case Kind.Regex:
      return new TypedRegex(text());
    case Kind.Array:
      return decided(cell.array);
    case Kind.StrNum:
    case Kind.Input:
      return inputValue(text());
    default:
      return text();
  }
}

function inputValue(text: string): Value {
  const unindented = text.replace(/^[ \t]+/, '');
  const { value, length } = scanNumber(unindented, NumberSyntax.Decimal);
  return length > 0 && /^[ \t]*$/.test(unindented.slice(length)) ? new StrNum(text, value) : text;
}

/** For a field, which is shown as text even if it looks like a number. */
export function asText(value: Value): Value {
  return value instanceof StrNum ? value.text : value;
}

/** In the words of gawk's debugger. A text is cut after `limit` bytes. */
export function describeValue(value: Value, limit = Infinity): string {
  if (value === undefined) return 'untyped variable';
  if (value === null) return 'uninitialized scalar';
  if (value instanceof AwkArray) return `array, ${value.size} elements`;
  if (value instanceof TypedRegex) return `@${describeRegex(value.text)}`;
  if (value instanceof StrNum) return value.text.trim();
  if (value instanceof BigNumber) return value.toString();
  return typeof value === 'string' ? describeText(value, limit) : describeNumber(Number(value));
}

export function describeText(text: string, limit: number): string {
  if (text.length <= limit) return quoteString(text);
  // The cut must not leave half a UTF-8 character.
  return `${quoteString(text.slice(0, limit).replace(/[\xc0-\xff][\x80-\xbf]{0,3}$/, ''))}...`;
}
