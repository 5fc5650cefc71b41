import { arrayIn, isUntyped } from '../values/arrays/untyped';
import { type Cell, Kind, State } from '../values/cell';
import { lengthOf } from '../values/characters';
import { NumberSyntax, scanNumber } from '../values/parse-number';

export function typeName(value: Cell): string {
  if (isUntyped(value)) return 'untyped';
  if (arrayIn(value)) return 'array';
  switch (value.kind) {
    case Kind.Big:
    case Kind.Number:
      return 'number';
    case Kind.Bool:
      return 'number|bool';
    case Kind.StrNum:
      return 'strnum';
    case Kind.String:
      return 'string';
    case Kind.Regex:
      return 'regexp';
    default:
      return 'unassigned';
  }
}

/** `length` of a text or an array. */
export function sizeOf(value: Cell): number {
  return value.state === State.Array ? (arrayIn(value)?.size ?? 0) : lengthOf(value);
}

export function strtonum(value: Cell): number {
  if (value.isNumeric()) return value.number;
  const text = value.toString();
  return text.startsWith('0') && !(value.context.hasDecimalComma && /^\d+[.,]/.test(text))
    ? scanNumber(text, NumberSyntax.Source).value
    : value.toNumber();
}
