// The notation in which the generators of programs are written.
import fc from 'fast-check';

export type Text = fc.Arbitrary<string>;
/** A bare alternative has the weight 1. */
export type Alternative = Text | readonly [weight: number, Text];

/** A template whose holes are filled at random. Backslashes stay as they are written. */
export function text({ raw }: TemplateStringsArray, ...holes: (Text | string)[]): Text {
  return fc
    .tuple(...holes.map((hole) => (typeof hole === 'string' ? fc.constant(hole) : hole)))
    .map((values) => String.raw({ raw }, ...values));
}

/** One of the words of a template. */
export function word({ raw }: TemplateStringsArray): Text {
  return fc.constantFrom(...raw[0].trim().split(/\s+/));
}

/** A failing choice shrinks to the first alternative, so that should be the simplest. */
export function choice(...alternatives: Alternative[]): Text {
  const weighted = alternatives.map((each) =>
    Array.isArray(each) ? { weight: each[0], arbitrary: each[1] } : { weight: 1, arbitrary: each },
  );
  return fc.oneof({ withCrossShrink: true }, ...(weighted as fc.WeightedArbitrary<string>[]));
}

export function several(item: Text, most: number, separator: string, minLength = 0): Text {
  return fc
    .array(item, { minLength, maxLength: most, size: 'max' })
    .map((items) => items.join(separator));
}

export function maybe(item: Text, oneIn = 2): Text {
  return choice([oneIn - 1, fc.constant('')], item);
}
