// Numbers as a locale writes them. The facts come from Node's Intl, so no locale need be installed.
import { Byte } from '../bytes';
import type { NumericLocale } from '../text/locale';
import { toByteString } from '../text/utf8';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { NumberParser } from '../values/parse-number';
import { NO_PRECISION, type Specification } from './parse-format';
import type { Piece } from './pieces';

const C_LOCALE: NumericLocale = { point: '.', thousands: '', lastGroup: 3, otherGroups: 3 };

export function localeOf(context: ScalarContext): NumericLocale {
  return (context.numericLocale ??= findLocale(context.numericLocaleName, context.utf8));
}

/** `name` is of the form `de_DE.UTF-8@euro`. One that is not known counts as C. */
function findLocale(name: string, utf8: boolean): NumericLocale {
  const tag = /^[a-z]{2,3}(?:_[A-Z]{2})?(?=$|[.@])/.exec(name)?.[0].replace('_', '-');
  if (!tag || typeof Intl !== 'object' || Intl.NumberFormat.supportedLocalesOf(tag).length === 0)
    return C_LOCALE;
  const parts = new Intl.NumberFormat(`${tag}-u-nu-latn`).formatToParts(1234567890.5);
  const valuesOf = (type: string): string[] =>
    parts.filter((part) => part.type === type).map(({ value }) => value);
  const [mark = ''] = valuesOf('group');
  const [lastGroup, otherGroups = lastGroup] = valuesOf('integer')
    .map(({ length }) => length)
    .reverse();
  return {
    point: valuesOf('decimal')[0] === ',' ? ',' : '.',
    thousands: utf8 ? toByteString(mark) : mark.replace(/\s/, ' ').replace(/[^ -~]/, "'"),
    lastGroup,
    otherGroups,
  };
}

/** A numeric conversion with the locale's decimal point and, after the flag `'`, its groups. */
export class LocalPiece implements Piece {
  readonly takesArgument = true;
  private readonly plain: Piece;
  private readonly isInteger: boolean;

  constructor(
    private readonly specification: Specification,
    private readonly locale: NumericLocale,
    plainPiece: (specification: Specification) => Piece,
  ) {
    const { conversion, precision } = specification;
    this.isInteger = 'diu'.includes(conversion);
    // An integer's precision counts the marks too, so its zeros are added last.
    this.plain = plainPiece({
      ...specification,
      width: 0,
      precision: this.isInteger && precision > 0 ? NO_PRECISION : precision,
    });
  }

  write(target: Cell, argument: Cell): void {
    const { width, precision, leftAligned, zeroPadded, grouped } = this.specification;
    const before = target.end - target.start;
    this.plain.write(target, argument);
    const plain = target.heap.read(target.start + before, target.end);
    const [, sign, digits, rest] = /^([-+ ]?(?:0[xX])?)(\d*)([^]*)$/.exec(plain) ?? [];
    const marks = grouped ? this.markPlaces(digits.length) : [];
    const { point, thousands } = this.locale;
    const length = digits.length + marks.length;
    const zeros = this.isInteger && digits !== '' ? Math.max(0, precision - length) : 0;
    const padding = width - (sign.length + zeros + length + rest.length);
    const padsWithZeros =
      zeroPadded && !leftAligned && digits !== '' && (!this.isInteger || precision < 0);
    target.end = target.start + before;
    if (!leftAligned && !padsWithZeros) target.putRepeated(Byte.Space, padding);
    target.putString(sign);
    target.putRepeated(Byte.Zero, padsWithZeros ? padding : zeros);
    const groups = [0, ...marks].map((start, index) => digits.slice(start, marks[index]));
    target.putString(groups.join(thousands) + rest.replace('.', point));
    if (leftAligned) target.putRepeated(Byte.Space, padding);
  }

  /** The offsets of the digits that a mark stands before. */
  private markPlaces(count: number): number[] {
    const { thousands, lastGroup, otherGroups } = this.locale;
    const places: number[] = [];
    for (let at = count - lastGroup; at > 0 && thousands !== ''; at -= otherGroups)
      places.unshift(at);
    return places;
  }
}

/** Reads numbers that have a decimal comma. A period ends one, as any other character does. */
export class CommaNumberParser extends NumberParser {
  private readonly copy: Cell;

  constructor(context: ScalarContext) {
    super(context.heap, context.parser.syntax);
    this.copy = context.newCell();
  }

  override get agreesWithKernel(): boolean {
    return false;
  }

  override standardSpelling(text: string): string {
    return text.replace(/[.,]/g, (mark) => (mark === ',' ? '.' : ','));
  }

  override parsePlain(start: number, end: number): number {
    const { copy } = this;
    const { bytes } = this.heap;
    copy.clear().putBytes(start, end);
    for (let at = copy.start; at < copy.end; at++) {
      if (bytes[at] === Byte.Comma) bytes[at] = Byte.Point;
      else if (bytes[at] === Byte.Point) bytes[at] = Byte.Comma;
    }
    return super.parsePlain(copy.start, copy.end);
  }
}
