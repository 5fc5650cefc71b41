// The rule by which a catalogue chooses a plural form: an expression of C in `n`.

/** Gives the index of the form for a count, or NaN after a division by zero. */
export type PluralRule = (n: number) => number;

/** Far beyond any language's rule. It bounds the depth of the recursion. */
const LONGEST_RULE = 1000;

type Operator = (left: number, right: number) => number;

/** From the loosest to the tightest. */
const LEVELS: readonly Readonly<Record<string, Operator>>[] = [
  { '||': (a, b) => Number(a !== 0 || b !== 0) },
  { '&&': (a, b) => Number(a !== 0 && b !== 0) },
  { '==': (a, b) => Number(a === b), '!=': (a, b) => Number(a !== b) },
  {
    '<': (a, b) => Number(a < b),
    '<=': (a, b) => Number(a <= b),
    '>': (a, b) => Number(a > b),
    '>=': (a, b) => Number(a >= b),
  },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => (a - (a % b)) / b, '%': (a, b) => a % b },
];

/** Undefined if the text is no such expression. */
export function parsePluralRule(text: string): PluralRule | undefined {
  if (text.length > LONGEST_RULE) return undefined;
  const tokens = text.match(/\d+|[<>=!]=|&&|\|\||\S/g) ?? [];
  let at = 0;
  const accept = (token: string): boolean => tokens[at] === token && ++at > 0;

  function conditional(): PluralRule | undefined {
    const test = binary(0);
    if (!test || !accept('?')) return test;
    const yes = conditional();
    const no = accept(':') ? conditional() : undefined;
    return yes && no && ((n) => (test(n) !== 0 ? yes(n) : no(n)));
  }

  function binary(level: number): PluralRule | undefined {
    if (level === LEVELS.length) return operand();
    let rule = binary(level + 1);
    while (rule && Object.hasOwn(LEVELS[level], tokens[at] ?? '')) {
      const [left, operator, right] = [rule, LEVELS[level][tokens[at++]], binary(level + 1)];
      rule = right && ((n) => operator(left(n), right(n)));
    }
    return rule;
  }

  function operand(): PluralRule | undefined {
    if (accept('n')) return (n) => n;
    if (accept('!')) {
      const inner = operand();
      return inner && ((n) => Number(inner(n) === 0));
    }
    if (accept('(')) {
      const inner = conditional();
      return accept(')') ? inner : undefined;
    }
    const value = Number(tokens[at++]);
    return Number.isNaN(value) ? undefined : () => value;
  }

  const rule = conditional();
  return at === tokens.length ? rule : undefined;
}
