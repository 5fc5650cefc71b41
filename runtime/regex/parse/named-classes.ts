export interface NamedClass {
  /** Pairs of the first and the last character of each ASCII range. */
  readonly ranges: string;
  /** A JavaScript pattern for the wide members. It is text, as V8 loads Unicode tables on seeing such a literal. */
  readonly wide?: string;
}

const WIDE_LETTER = '[\\p{Alphabetic}\\p{Nd}]';
const NO_BREAK_SPACE = '[\\u00a0\\u2007\\u202f]';
const UNPRINTABLE = '\\p{Cc}\\p{Cs}\\p{Cn}\\p{Zl}\\p{Zp}';

/** The class that `[:name:]` stands for. */
export function namedClass(name: string): NamedClass | undefined {
  switch (name) {
    case 'alpha':
      return { ranges: 'AZaz', wide: WIDE_LETTER };
    case 'alnum':
      return { ranges: '09AZaz', wide: WIDE_LETTER };
    case 'digit':
      return { ranges: '09' };
    case 'xdigit':
      return { ranges: '09AFaf' };
    case 'upper':
      return { ranges: 'AZ', wide: '[\\p{Uppercase}\\p{Lt}]' };
    case 'lower':
      return { ranges: 'az', wide: '\\p{Lowercase}' };
    case 'space':
      return spaceClass();
    case 'blank':
      return { ranges: '\t\t  ', wide: `(?!${NO_BREAK_SPACE})\\p{Zs}` };
    case 'cntrl':
      return { ranges: '\x00\x1f\x7f\x7f', wide: '[\\p{Cc}\\p{Zl}\\p{Zp}]' };
    case 'print':
      return { ranges: ' ~', wide: `[^${UNPRINTABLE}]` };
    case 'graph':
      return { ranges: '!~', wide: `${NO_BREAK_SPACE}|[^${UNPRINTABLE}\\p{Zs}]` };
    case 'punct':
      return {
        ranges: '!/:@[`{~',
        wide: `${NO_BREAK_SPACE}|(?!${WIDE_LETTER})[^${UNPRINTABLE}\\p{Zs}]`,
      };
    default:
      return undefined;
  }
}

export function spaceClass(): NamedClass {
  return { ranges: '\t\r  ', wide: `(?!${NO_BREAK_SPACE})\\p{Z}` };
}

export function wordClass(): NamedClass {
  return { ranges: '09AZ__az', wide: WIDE_LETTER };
}
