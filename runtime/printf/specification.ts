export const NO_PRECISION = -1;

/** One conversion of a printf format, such as `%-8.2f`. */
export interface Specification {
  conversion: string;
  width: number;
  precision: number;
  leftAligned: boolean;
  zeroPadded: boolean;
  alternate: boolean;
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
    positiveSign: 0,
  };
}

export function isUpperCase({ conversion }: Specification): boolean {
  return conversion < 'a';
}
