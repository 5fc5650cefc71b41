import { AwkError } from '../errors';
import type { Dialect } from '../names';

export const NO_PRECISION = -1;

/** One conversion of a printf format, such as `%-8.2f`. */
export interface Specification {
  conversion: string;
  width: number;
  precision: number;
  leftAligned: boolean;
  zeroPadded: boolean;
  alternate: boolean;
  /** The flag `'`. */
  grouped: boolean;
  /** The byte in front of a number that is not negative, or 0 for none. */
  positiveSign: number;
}

export function plainSpecification(conversion: string): Specification {
  return {
    conversion,
    width: 0,
    precision: NO_PRECISION,
    leftAligned: false,
    zeroPadded: false,
    alternate: false,
    grouped: false,
    positiveSign: 0,
  };
}

export function isUpperCase({ conversion }: Specification): boolean {
  return conversion < 'a';
}

export const NO_ARGUMENT = -1;
const CONVERSIONS = 'aAcdeEfFgGiosuxX';
const LENGTH_MODIFIERS = 'hjlLtz';

/** A conversion, with the indexes of the arguments that it reads. */
export interface Directive {
  readonly specification: Specification;
  argument: number;
  widthArgument: number;
  precisionArgument: number;
}

export interface ParsedFormat {
  /** Literal text, and conversions. */
  readonly parts: readonly (string | Directive)[];
  readonly argumentCount: number;
  /** Each conversion reads just the next argument: there is no `*` and no `$`. */
  readonly sequential: boolean;
  /** The first text that starts with a percent sign but is no conversion. */
  readonly stray: string | undefined;
  /**
   * The first conversion with a part that is ignored: a length modifier, or anything within `%%`.
   */
  readonly redundant: string | undefined;
}

/**
 * Throws an AwkError if positional arguments are misused, or the dialect lacks a feature.
 * Whatever else is no conversion is literal text.
 */
export function parseFormat(text: string, dialect: Dialect = 'gawk'): ParsedFormat {
  return new FormatParser(text, dialect).parse();
}

class FormatParser {
  private at = 0;
  private argumentCount = 0;
  private nextArgument = 0;
  private positional = false;
  private sequential = true;
  private hasModifier = false;

  constructor(
    private readonly text: string,
    private readonly dialect: Dialect,
  ) {}

  parse(): ParsedFormat {
    const { text } = this;
    const parts: (string | Directive)[] = [];
    let literal = '';
    let stray: string | undefined;
    let redundant: string | undefined;
    for (let percent = text.indexOf('%'); percent >= 0; percent = text.indexOf('%', this.at)) {
      literal += text.slice(this.at, percent);
      this.at = percent + 1;
      const directive = this.parseDirective();
      if (this.hasModifier || (directive === '%' && this.at > percent + 2))
        redundant ??= text.slice(percent, this.at);
      if (typeof directive === 'object') {
        if (literal !== '') parts.push(literal);
        parts.push(directive);
        literal = '';
      } else {
        if (directive === undefined) stray ??= text.slice(percent, this.at);
        literal += directive ?? text.slice(percent, this.at);
      }
    }
    literal += text.slice(this.at);
    if (literal !== '') parts.push(literal);
    return {
      parts,
      argumentCount: this.argumentCount,
      sequential: this.sequential,
      stray,
      redundant,
    };
  }

  /** Reads what follows a percent sign. As in gawk, flags may also come after the width. */
  private parseDirective(): Directive | '%' | undefined {
    const specification = plainSpecification('');
    const directive = {
      specification,
      argument: NO_ARGUMENT,
      widthArgument: NO_ARGUMENT,
      precisionArgument: NO_ARGUMENT,
    };
    let modifiers = '';
    let afterPoint = false;
    while (this.at < this.text.length) {
      const character = this.text[this.at++];
      if (character === '%') return '%';
      if (CONVERSIONS.includes(character)) {
        specification.conversion = character;
        if (directive.argument === NO_ARGUMENT) directive.argument = this.takeNext();
        return directive;
      }
      if (LENGTH_MODIFIERS.includes(character)) {
        if (this.dialect === 'posix')
          throw this.error(`POSIX does not allow the modifier \`${character}'`);
        if (modifiers.includes(character)) break;
        modifiers += character;
        this.hasModifier = true;
      } else if (character === '.' && !afterPoint) {
        afterPoint = true;
        specification.precision = 0;
      } else if (character === "'") {
        specification.grouped = true;
      } else if (
        !(afterPoint ? this.parsePrecision(directive) : this.parseFlagOrWidth(directive))
      ) {
        break;
      }
    }
    return undefined;
  }

  private parseFlagOrWidth(directive: Directive): boolean {
    const { specification } = directive;
    const character = this.text[this.at - 1];
    switch (character) {
      case '-':
        specification.leftAligned = true;
        break;
      case '0':
        specification.zeroPadded = true;
        break;
      case '#':
        specification.alternate = true;
        break;
      case '+':
        specification.positiveSign = character.charCodeAt(0);
        break;
      case ' ':
        specification.positiveSign ||= character.charCodeAt(0);
        break;
      case '*':
        directive.widthArgument = this.parseStar();
        break;
      case '$':
        if (this.nextArgument > 0) throw this.mixedArguments();
        this.positional = true;
        directive.argument = this.takePosition(specification.width);
        specification.width = 0;
        break;
      default:
        if (!isDigit(character)) return false;
        this.at--;
        specification.width = this.parseNumber();
    }
    return true;
  }

  private parsePrecision(directive: Directive): boolean {
    const { specification } = directive;
    const character = this.text[this.at - 1];
    if (character === '$') throw this.error("`$' is not permitted after the period");
    if (character === '*') {
      directive.precisionArgument = this.parseStar();
    } else if (character === '-' && this.text[this.at - 2] === '.') {
      this.parseNumber();
      specification.precision = NO_PRECISION;
    } else if (isDigit(character)) {
      this.at--;
      specification.precision = this.parseNumber();
    } else {
      return false;
    }
    return true;
  }

  private parseStar(): number {
    this.sequential = false;
    if (!isDigit(this.text.charAt(this.at))) return this.takeNext();
    const position = this.parseNumber();
    if (this.text[this.at++] !== '$')
      throw this.error("no `$' supplied for positional field width or precision");
    return this.takePosition(position);
  }

  private parseNumber(): number {
    let value = 0;
    while (isDigit(this.text.charAt(this.at))) value = value * 10 + Number(this.text[this.at++]);
    return value;
  }

  private takeNext(): number {
    if (this.positional) throw this.mixedArguments();
    this.argumentCount = Math.max(this.argumentCount, this.nextArgument + 1);
    return this.nextArgument++;
  }

  private takePosition(position: number): number {
    if (this.dialect !== 'gawk') throw this.error('positional arguments are a gawk extension');
    if (position === 0) throw this.error("argument index with `$' must be > 0");
    this.sequential = false;
    this.argumentCount = Math.max(this.argumentCount, position);
    return position - 1;
  }

  private mixedArguments(): AwkError {
    return this.error("must use `count$' on all formats or none");
  }

  private error(cause: string): AwkError {
    return new AwkError(`${cause}, in the format ${quoteFormat(this.text)}`);
  }
}

function isDigit(character: string): boolean {
  return character >= '0' && character <= '9';
}

/** A format as one line of a message. */
export function quoteFormat(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}...` : text);
}
