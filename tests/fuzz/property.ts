import type fc from 'fast-check';

/** Counts what happened to the cases, so that a run shows whether it has tested anything. */
export type Count = (what: string) => void;

export interface Property<Case> {
  readonly cases: fc.Arbitrary<Case>;
  /** Returns what is wrong, if anything. It runs in a folder of its own. */
  check(example: Case, count: Count): string | undefined;
  show(example: Case): string;
}

/** Where two outcomes first differ. */
export function difference<Outcome extends object>(
  names: readonly [string, string],
  left: Outcome,
  right: Outcome,
): string | undefined {
  const key = (Object.keys(left) as (keyof Outcome & string)[]).find(
    (each) => left[each] !== right[each],
  );
  if (key === undefined) return undefined;
  const [one, other] = [String(left[key]), String(right[key])];
  let at = 0;
  while (at < one.length && one[at] === other[at]) at++;
  const excerpt = (text: string): string =>
    JSON.stringify(text.slice(Math.max(0, at - 40), at + 80));
  return `${key} differs at byte ${at}\n  ${names[0]}: ${excerpt(one)}\n  ${names[1]}: ${excerpt(other)}`;
}

export function showText(text: string): string {
  return JSON.stringify(text).replace(/(.)\1{99,}/gu, (run, unit) => `<${run.length} of ${unit}>`);
}
