import { type Cell, Has, Kind } from './cell';
import { foldCase } from './characters';

/** Negative, zero or positive as awk orders two values, and NaN if either is NaN. */
export function compare(left: Cell, right: Cell): number {
  if (areNumeric(left, right))
    return left.number === right.number ? compareAlike(left, right) : left.number - right.number;
  if ((left.state | right.state) & Has.NumericPrefix) useAsNumbers(left, right);
  return compareTexts(left, right);
}

export function compareToNumber(left: Cell, right: number): number {
  return left.isNumeric() ? compareNumbers(left.number, right) : compareTextToNumber(left, right);
}

export function compareNumberTo(left: number, right: Cell): number {
  return right.isNumeric() ? compareNumbers(left, right.number) : -compareTextToNumber(right, left);
}

/** Equality needs less than order: texts of different lengths are never read. */
export function areEqual(left: Cell, right: Cell): boolean {
  if (areNumeric(left, right))
    return left.number === right.number && compareAlike(left, right) === 0;
  if (left.context.ignoreCase) return compareTexts(left, right) === 0;
  if (left.state & right.state & Has.String) return left.string === right.string;
  const { start, end } = left.toText();
  right.toText();
  return (
    end - start === right.end - right.start &&
    left.heap.kernel.compare(start, end, right.start, right.end) === 0
  );
}

/**
 * For two values with the same double.
 * Under an input format, integers too long for one differ by their digits.
 */
function compareAlike(left: Cell, right: Cell): number {
  return Math.abs(left.number) < 2 ** 53 || !left.context.parser.keepsLongIntegers
    ? 0
    : compareDigits(left, right);
}

function compareDigits(left: Cell, right: Cell): number {
  const [a, b] = [left, right].map((side) =>
    side.kind === Kind.StrNum ? /^\s*([-+]?\d+)\s*$/.exec(side.toString())?.[1] : undefined,
  );
  return a === undefined || b === undefined ? 0 : Math.sign(Number(BigInt(a) - BigInt(b)));
}

function compareTexts(left: Cell, right: Cell): number {
  if (left.context.ignoreCase) return compareStrings(foldCase(left), foldCase(right));
  if (left.state & right.state & Has.String) return compareStrings(left.string, right.string);
  left.toText();
  right.toText();
  return left.heap.kernel.compare(left.start, left.end, right.start, right.end);
}

export function compareStrings(left: string, right: string): number {
  return left < right ? -1 : left === right ? 0 : 1;
}

function compareTextToNumber(text: Cell, number: number): number {
  // The program meant it as a number, which an input format may want to warn of.
  if (text.state & Has.NumericPrefix) text.toNumber();
  return compareTexts(text, text.context.keyCell.setNumber(number));
}

/** Partial numbers that are ordered against a true one were meant as numbers too. */
function useAsNumbers(left: Cell, right: Cell): void {
  const [text, other] = left.state & Has.NumericPrefix ? [left, right] : [right, left];
  if (other.kind === Kind.Number || other.kind === Kind.StrNum) text.toNumber();
}

function compareNumbers(left: number, right: number): number {
  // The difference of two equal infinities would be NaN.
  return left === right ? 0 : left - right;
}

/** A string on the right settles it before input on the left is parsed. */
function areNumeric(left: Cell, right: Cell): boolean {
  return (right.state & Has.KindMask) !== Kind.String && left.isNumeric() && right.isNumeric();
}
