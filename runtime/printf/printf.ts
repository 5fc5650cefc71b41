// printf and sprintf. A format is parsed once into pieces,
// each of which then writes one conversion.
//
// Invariants:
// - Pieces write bytes straight into the target's buffer,
//   so the usual conversions allocate nothing.
// - Floating-point digits are exact, and rounded as C's are.

import { AwkError } from '../errors';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { ExponentPiece, FixedPiece, HexFloatPiece } from './float-pieces';
import { FittedIntegerPiece, IntegerPiece, UnsignedPiece } from './integer-pieces';
import {
  type Directive,
  NO_ARGUMENT,
  NO_PRECISION,
  type ParsedFormat,
  parseFormat,
  quoteFormat,
  type Specification,
} from './parse-format';
import {
  CharacterPiece,
  FittedStringPiece,
  LiteralPiece,
  LongLiteralPiece,
  type Piece,
  ShortLiteralPiece,
  StringPiece,
} from './pieces';

/** A parsed printf format. A faulty one is reported only when it is used. */
export class Format {
  /**
   * Defined when each piece that takes an argument takes just the next one,
   * and none follows a locale or `--bignum`.
   */
  readonly pieces: readonly Piece[] | undefined = undefined;
  /** What each piece was made from. */
  readonly parts: ParsedFormat['parts'] = [];
  /** How many arguments the format needs. */
  readonly argumentCount: number = 0;
  private readonly steps: readonly Step[] = [];
  private readonly fault: string | undefined = undefined;

  constructor(
    context: ScalarContext,
    readonly text: string,
  ) {
    try {
      const { parts, argumentCount, sequential } = parseFormat(text, context.dialect);
      this.parts = parts;
      this.argumentCount = argumentCount;
      this.steps = parts.map((part) => new Step(part, context));
      const isPlain = parts.every(
        (part) => typeof part === 'string' || !isLocal(part.specification, context),
      );
      if (sequential && isPlain && !context.bignum)
        this.pieces = this.steps.map((step) => step.piece);
    } catch (error) {
      if (!(error instanceof AwkError)) throw error;
      this.fault = error.message;
    }
  }

  /**
   * Appends to `target`, which must not be among the arguments `args[first]` to
   * `args[first + count - 1]`.
   */
  write(target: Cell, args: readonly Cell[], first: number, count: number): void {
    if (count < this.argumentCount || this.fault !== undefined) throw this.errorFor(count);
    const { steps } = this;
    for (let i = 0; i < steps.length; i++) {
      const step = steps[i];
      if (step.starred !== undefined) step.applyStars(step.starred, args, first);
      step.piece.write(
        target,
        step.argument === NO_ARGUMENT ? target : args[first + step.argument],
      );
    }
  }

  private errorFor(count: number): AwkError {
    const shortage = `${quoteFormat(this.text)}: it needs ${this.argumentCount} and has ${count}`;
    return new AwkError(this.fault ?? `not enough arguments to satisfy format string ${shortage}`);
  }
}

/**
 * A format of a run in which lint may be fatal.
 * It has no `pieces`, so every use comes through `write`.
 */
export class LintedFormat extends Format {
  override readonly pieces = undefined;
  /** What is wrong with it, whatever the arguments; empty if nothing is. */
  private doubt: string | undefined;

  constructor(
    private readonly context: ScalarContext,
    text: string,
    private readonly isLintFatal: () => boolean,
  ) {
    super(context, text);
  }

  override write(target: Cell, args: readonly Cell[], first: number, count: number): void {
    if (this.isLintFatal() && count >= this.argumentCount) {
      this.doubt ??= this.findDoubt();
      const doubt =
        this.doubt ||
        (count > this.argumentCount && `it uses only ${this.argumentCount} of ${count} arguments`);
      if (doubt) throw new AwkError(`doubtful format ${quoteFormat(this.text)}: ${doubt}`);
    }
    super.write(target, args, first, count);
  }

  private findDoubt(): string {
    const { stray, redundant, parts } = parseFormat(this.text, this.context.dialect);
    if (stray) return `${quoteFormat(stray)} is no conversion; write %% for a percent sign`;
    if (redundant) return `a part of ${quoteFormat(redundant)} means nothing in awk`;
    const isHex = parts.some(
      (part) => typeof part !== 'string' && 'aA'.includes(part.specification.conversion),
    );
    return isHex ? 'other awks lack %a' : '';
  }
}

/**
 * A piece and the argument that it writes.
 * With a `*`, the piece is replaced when the width or precision changes.
 */
class Step {
  piece: Piece;
  readonly argument: number = NO_ARGUMENT;
  readonly starred: Directive | undefined = undefined;
  private width = 0;
  private precision = NO_PRECISION;

  constructor(
    part: string | Directive,
    private readonly context: ScalarContext,
  ) {
    if (typeof part === 'string') {
      this.piece = literalPiece(part);
      return;
    }
    this.piece = pieceFor(part.specification, context);
    this.argument = part.argument;
    this.width = part.specification.width;
    this.precision = part.specification.precision;
    if (part.widthArgument !== NO_ARGUMENT || part.precisionArgument !== NO_ARGUMENT)
      this.starred = part;
  }

  applyStars(
    { specification, widthArgument, precisionArgument }: Directive,
    args: readonly Cell[],
    first: number,
  ): void {
    const width =
      widthArgument === NO_ARGUMENT ? this.width : starValue(args[first + widthArgument]);
    const precision =
      precisionArgument === NO_ARGUMENT
        ? this.precision
        : starValue(args[first + precisionArgument]);
    if (width === this.width && precision === this.precision) return;
    this.width = width;
    this.precision = precision;
    const applied = { ...specification };
    applied.width = Math.abs(width);
    applied.leftAligned ||= width < 0;
    applied.precision = Math.max(precision, NO_PRECISION);
    this.piece = pieceFor(applied, this.context);
  }
}

function starValue(argument: Cell): number {
  const limit = 2 ** 30 - 1;
  return Math.max(-limit, Math.min(argument.toNumber(), limit)) | 0;
}

function literalPiece(text: string): Piece {
  if (text.length <= 4) return new ShortLiteralPiece(text);
  return text.length <= 128 ? new LiteralPiece(text) : new LongLiteralPiece(text);
}

function isLocal({ conversion, grouped }: Specification, context: ScalarContext): boolean {
  if ('aAeEfFgG'.includes(conversion)) return grouped || context.hasDecimalComma;
  return grouped && 'diu'.includes(conversion);
}

function pieceFor(specification: Specification, context: ScalarContext): Piece {
  const plain = (given: Specification): Piece => {
    const piece = conversionPiece(given, context.utf8);
    if (!context.bignum || 'cs'.includes(given.conversion)) return piece;
    const { BigPiece } = require('./big-piece') as typeof import('./big-piece');
    return new BigPiece(given, piece, context.bignum);
  };
  if (!isLocal(specification, context)) return plain(specification);
  const { LocalPiece, localeOf } = require('./locale') as typeof import('./locale');
  return new LocalPiece(specification, localeOf(context), plain);
}

function conversionPiece(specification: Specification, utf8: boolean): Piece {
  const unfitted = specification.width === 0 && specification.precision === NO_PRECISION;
  switch (specification.conversion) {
    case 's':
      return unfitted ? new StringPiece() : new FittedStringPiece(specification, utf8);
    case 'c':
      return new CharacterPiece(specification, utf8);
    case 'd':
    case 'i':
      return unfitted && specification.positiveSign === 0
        ? new IntegerPiece()
        : new FittedIntegerPiece(specification);
    case 'f':
    case 'F':
      return new FixedPiece(specification);
    case 'e':
    case 'E':
    case 'g':
    case 'G':
      return new ExponentPiece(specification);
    case 'a':
    case 'A':
      return new HexFloatPiece(specification);
    default:
      return new UnsignedPiece(specification);
  }
}
