/** The locale that the environment names for a category such as LC_NUMERIC. */
export function localeName(
  environment: Readonly<Record<string, string>>,
  category: string,
): string {
  return environment.LC_ALL || environment[category] || environment.LANG || 'C';
}

/** How a locale writes numbers. */
export interface NumericLocale {
  /** A period or a comma. */
  readonly point: string;
  readonly thousands: string;
  /** The digits in the last group, and in each one before it. */
  readonly lastGroup: number;
  readonly otherGroups: number;
}
