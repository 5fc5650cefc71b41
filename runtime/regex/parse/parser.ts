import { CharSet, type NamedClass, type RegexOptions, spaceClass, wordClass } from './char-set';
import { PatternReader, readBracket } from './reader';
import {
  Assertion,
  assertionNode,
  characterNode,
  choiceNode,
  groupNode,
  type Node,
  repeatNode,
  sequenceNode,
} from './tree';

const MOST_REPEATS = 32767;
const MOST_STEPS = 4_000_000;
/** The passes over the tree recurse, and this keeps them well inside the JavaScript stack. */
const MOST_LEVELS = 2000;

export interface ParsedRegex {
  readonly tree: Node;
  readonly groupCount: number;
  /** Each character set of the tree, once. */
  readonly sets: readonly CharSet[];
}

export function parseRegex(source: string, options: RegexOptions): ParsedRegex {
  return new Parser(new PatternReader(source, options)).parse();
}

/** The whole regex, or a group whose `)` is still to come. */
interface Level {
  readonly group: number;
  readonly branches: Node[];
  items: Node[];
}

class Parser {
  private groupCount = 0;
  private readonly sets: CharSet[] = [];
  /** By character or by spelling, so that equal sets are one object. */
  private readonly knownSets = new Map<number | string, Node>();

  constructor(private readonly reader: PatternReader) {}

  parse(): ParsedRegex {
    const { reader } = this;
    const outer: Level[] = [];
    let level: Level = { group: 0, branches: [], items: [] };
    for (let next = reader.peek(); next !== ''; next = reader.peek()) {
      if (next === '(') {
        reader.at++;
        outer.push(level);
        level = { group: ++this.groupCount, branches: [], items: [] };
      } else if (next === '|') {
        reader.at++;
        level.branches.push(sequenceNode(level.items));
        level.items = [];
      } else if (next === ')' && outer.length > 0) {
        reader.at++;
        const group = groupNode(level.group, this.close(level));
        level = outer.pop() as Level;
        level.items.push(group);
      } else if (!this.readRepetition(level.items)) {
        level.items.push(this.readAtom());
      }
    }
    if (outer.length > 0) reader.fail('unmatched (');
    return { tree: this.close(level), groupCount: this.groupCount, sets: this.sets };
  }

  private close({ branches, items }: Level): Node {
    branches.push(sequenceNode(items));
    return this.withinLimits(choiceNode(branches));
  }

  private withinLimits(node: Node): Node {
    if (node.size > MOST_STEPS) this.reader.fail('too big with its repetitions written out');
    if (node.height > MOST_LEVELS) this.reader.fail('nested too deeply');
    return node;
  }

  /** Applies a repetition operator, if one comes next, to the last item. */
  private readRepetition(items: Node[]): boolean {
    const { reader } = this;
    const body = items.at(-1);
    const operator = reader.peek();
    const bounds = this.readBounds();
    if (bounds === undefined) return false;
    if (body === undefined) return reader.fail(`${operator} has nothing to repeat`);
    // Older gawks took /^+/ for a plus sign, and scripts that read diffs rely on that.
    if (body.type === 'assertion' && body.assertion === Assertion.Start) {
      reader.options.warn?.(
        `regexp: \`${operator}' after \`^' repeats the anchor; write \`\\${operator}' for the character itself`,
      );
    }
    const shortest = reader.options.dialect !== 'traditional' && reader.accept('?');
    items[items.length - 1] = this.withinLimits(repeatNode(body, bounds[0], bounds[1], shortest));
    return true;
  }

  private readBounds(): [number, number] | undefined {
    const { reader } = this;
    switch (reader.peek()) {
      case '*':
        reader.at++;
        return [0, Infinity];
      case '+':
        reader.at++;
        return [1, Infinity];
      case '?':
        reader.at++;
        return [0, 1];
      case '{':
        return this.readInterval();
      default:
        return undefined;
    }
  }

  /** A brace that opens no interval stands for itself. */
  private readInterval(): [number, number] | undefined {
    const { reader } = this;
    const syntax = /\{(?!\})(\d*)(,?)(\d*)\}/y;
    syntax.lastIndex = reader.at;
    const found = syntax.exec(reader.text);
    if (found === null) return undefined;
    const [interval, low, comma, high] = found;
    reader.at += interval.length;
    const min = Number(low);
    const max = comma === '' ? min : high === '' ? Infinity : Number(high);
    if (Math.max(min, Number(high)) > MOST_REPEATS)
      reader.fail(`a count in ${interval} is above ${MOST_REPEATS}`);
    if (max < min) reader.fail(`the counts in ${interval} are in the wrong order`);
    return [min, max];
  }

  private readAtom(): Node {
    const { reader } = this;
    const { options, at } = reader;
    switch (reader.text[reader.at++]) {
      case '^':
        return assertionNode(Assertion.Start);
      case '$':
        return assertionNode(Assertion.End);
      case '\\':
        return this.readEscaped();
      case '.':
        return this.setNode('.', () =>
          (options.dialect === 'posix' ? CharSet.of(0, options) : new CharSet(options)).negate(),
        );
      case '[': {
        const set = readBracket(reader);
        return this.setNode(reader.text.slice(at, reader.at), () => set);
      }
      default:
        reader.at = at;
        return this.readLiteral();
    }
  }

  private readEscaped(): Node {
    const { reader } = this;
    if (reader.peek() === '') reader.fail('trailing backslash');
    const operator = this.gawkOperator(reader.peek());
    if (operator === undefined) return this.readLiteral();
    reader.at++;
    return operator;
  }

  private gawkOperator(letter: string): Node | undefined {
    switch (letter) {
      case '`':
        return assertionNode(Assertion.Start);
      case "'":
        return assertionNode(Assertion.End);
      case '<':
        return assertionNode(Assertion.WordStart);
      case '>':
        return assertionNode(Assertion.WordEnd);
      case 'y':
        return assertionNode(Assertion.WordEdge);
      case 'B':
        return assertionNode(Assertion.NoWordEdge);
      case 'w':
      case 'W':
        return this.classNode(letter, wordClass());
      case 's':
      case 'S':
        return this.classNode(letter, spaceClass());
      default:
        return undefined;
    }
  }

  private classNode(letter: string, members: NamedClass): Node {
    return this.setNode(letter, () => {
      const set = new CharSet(this.reader.options).addClass(members);
      return letter < 'a' ? set.negate() : set;
    });
  }

  private readLiteral(): Node {
    const character = this.reader.readCharacter();
    return this.setNode(character, () => CharSet.of(character, this.reader.options));
  }

  private setNode(key: number | string, build: () => CharSet): Node {
    let node = this.knownSets.get(key);
    if (node === undefined) {
      const set = build();
      this.sets.push(set);
      node = characterNode(set);
      this.knownSets.set(key, node);
    }
    return node;
  }
}

/**
 * Throws an AwkError if `source` is no valid regex, and reports unknown escapes to `options.warn`.
 */
export function checkRegex(source: string, options: RegexOptions): void {
  parseRegex(source, options);
}
