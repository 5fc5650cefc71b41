// Random patterns, and a slow matcher for them that shares no code with the engine.
import fc from 'fast-check';

/** A stray byte is written as a low surrogate. */
const STRAY = '\udcff';
export const CHARACTERS = ['a', 'a', 'a', 'b', 'b', 'c', 'A', 'q', ' ', '\n', 'é', 'É', '€', STRAY];

const isWord = (c) => c !== undefined && /[\p{L}_]/u.test(c);
const SETS = {
  '.': () => true,
  '[ab]': (c) => 'ab'.includes(c),
  '[a-q]': (c) => c >= 'a' && c <= 'q',
  '[bé]': (c) => 'bé'.includes(c),
  '[[:upper:]]': (c) => 'ABCQÉ'.includes(c),
  '\\w': isWord,
  '\\s': (c) => ' \n'.includes(c),
};
const NEGATED = { '[^a]': (c) => c === 'a', '[^ é]': (c) => ' é'.includes(c), '\\W': isWord };
const ASSERTIONS = {
  '^': (before) => before === undefined,
  $: (_, after) => after === undefined,
  '\\<': (before, after) => !isWord(before) && isWord(after),
  '\\>': (before, after) => isWord(before) && !isWord(after),
  '\\y': (before, after) => isWord(before) !== isWord(after),
  '\\B': (before, after) => isWord(before) === isWord(after),
};
const BOUNDS = [
  [0, Infinity],
  [0, Infinity],
  [1, Infinity],
  [1, Infinity],
  [0, 1],
  [2, 2],
  [1, 3],
  [2, Infinity],
  [0, 2],
  [0, 0],
];

export function toBytes(text) {
  return [...text].map((c) => (c === STRAY ? '\xff' : Buffer.from(c).toString('latin1'))).join('');
}

/** A pattern is a list of branches, and a branch a list of items. */
export function patterns({ shortest }) {
  const atom = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...CHARACTERS) },
    { weight: 2, arbitrary: fc.constantFrom(...Object.keys(SETS), ...Object.keys(NEGATED)) },
  );
  const repeated = (body) =>
    fc.record({
      body,
      bounds: fc.constantFrom(...BOUNDS),
      shortest: shortest ? fc.boolean() : fc.constant(false),
    });
  const choice = (depth) => {
    const group = depth > 0 && fc.record({ branches: choice(depth - 1) });
    const item = fc.oneof(
      { weight: 6, arbitrary: atom },
      { weight: 3, arbitrary: repeated(atom) },
      { weight: 1, arbitrary: fc.constantFrom('^', '$', ...Object.keys(ASSERTIONS)) },
      ...(group
        ? [
            { weight: 3, arbitrary: group },
            { weight: 2, arbitrary: repeated(group) },
          ]
        : []),
    );
    const branch = fc.array(item, { maxLength: 4 });
    return fc.oneof(fc.tuple(branch), fc.array(branch, { minLength: 1, maxLength: 3 }));
  };
  return fc.oneof(choice(0), choice(1), choice(2));
}

export function spell(branches) {
  const item = (node) => {
    if (typeof node === 'string') return node;
    if (node.branches) return `(${spell(node.branches)})`;
    const [min, max] = node.bounds;
    return `${item(node.body)}{${min},${max === Infinity ? '' : max}}${node.shortest ? '?' : ''}`;
  };
  return branches.map((items) => items.map(item).join('')).join('|');
}

/** Positions count characters. */
export class Reference {
  private readonly known = new Map();
  private readonly groupNumbers = new Map();

  constructor(
    private readonly pattern,
    private readonly text: string[],
    private readonly ignoreCase,
  ) {
    const number = (node) => {
      if (node.branches) this.groupNumbers.set(node, this.groupNumbers.size + 1);
      (node.branches?.flat() ?? (node.body ? [node.body] : [])).forEach(number);
    };
    pattern.flat().forEach(number);
  }

  /**
   * The leftmost match; of those the one that reads least in shortest-match repetitions,
   * then the longest.
   */
  search(from, nonEmpty = false) {
    for (let start = from; start <= this.text.length; start++) {
      const ends = [...this.ends({ branches: this.pattern }, start)].filter(
        ([end]) => !nonEmpty || end > start,
      );
      if (ends.length > 0) return [start, ends.sort((a, b) => a[1] - b[1] || b[0] - a[0])[0][0]];
    }
    return null;
  }

  /** POSIX's groups, for a pattern without shortest-match repetitions. */
  captures(start, end) {
    const slots = [start, end, ...Array(2 * this.groupNumbers.size).fill(-1)];
    const longestCut = (node, from, to, least, restMatches) =>
      Math.max(
        ...[...this.ends(node, from).keys()].filter(
          (cut) => cut >= least && cut <= to && restMatches(cut),
        ),
      );
    const assign = (node, from, to) => {
      if (node.branches) {
        if (this.groupNumbers.has(node)) slots.splice(2 * this.groupNumbers.get(node), 2, from, to);
        const items = node.branches.find((branch) => this.sequenceEnds(branch, from).has(to));
        items.forEach((item, i) => {
          const cut = longestCut(item, from, to, from, (at) =>
            this.sequenceEnds(items.slice(i + 1), at).has(to),
          );
          assign(item, from, cut);
          from = cut;
        });
      } else if (node.body) {
        const [min, max] = node.bounds;
        let last = from === to && max > 0 && this.ends(node.body, to).has(to) ? to : -1;
        for (let done = 1; from < to || done <= min; done++) {
          const rest = { body: node.body, bounds: [Math.max(min - done, 0), max - done] };
          last = from;
          from = longestCut(node.body, from, to, done <= min ? from : from + 1, (at) =>
            this.ends(rest, at).has(to),
          );
        }
        if (last >= 0) assign(node.body, last, to);
      }
    };
    assign({ branches: this.pattern }, start, end);
    return slots;
  }

  /** Maps each end of a match from `at` to its lowest cost. */
  private ends(node, at): Map<number, number> {
    if (!this.known.has(node)) this.known.set(node, []);
    return (this.known.get(node)[at] ??= this.findEnds(node, at));
  }

  private findEnds(node, at) {
    const { text } = this;
    if (node.branches)
      return cheapest(node.branches.flatMap((items) => [...this.sequenceEnds(items, at)]));
    if (node.body) {
      const [min, max] = node.bounds;
      const all = [];
      let reached = new Map([[at, 0]]);
      for (
        let done = 0;
        done <= Math.min(max, min + text.length - at) && reached.size > 0;
        done++
      ) {
        if (done >= min) all.push(...reached);
        reached = this.extend(reached, node.body);
      }
      return cheapest(node.shortest ? all.map(([end]) => [end, end - at]) : all);
    }
    if (node in ASSERTIONS)
      return new Map(ASSERTIONS[node](text[at - 1], text[at]) ? [[at, 0]] : []);
    if (at === text.length) return new Map();
    const forms = this.ignoreCase ? [text[at].toLowerCase(), text[at].toUpperCase()] : [text[at]];
    const fits =
      node in NEGATED ? !forms.some(NEGATED[node]) : forms.some(SETS[node] ?? ((c) => c === node));
    return new Map(fits ? [[at + 1, 0]] : []);
  }

  private sequenceEnds(items, at) {
    return items.reduce((reached, item) => this.extend(reached, item), new Map([[at, 0]]));
  }

  private extend(reached, node) {
    return cheapest(
      [...reached].flatMap(([at, cost]) =>
        [...this.ends(node, at)].map(([end, more]) => [end, cost + more]),
      ),
    );
  }
}

function cheapest(pairs) {
  const costs = new Map<number, number>();
  for (const [end, cost] of pairs) costs.set(end, Math.min(cost, costs.get(end) ?? Infinity));
  return costs;
}
