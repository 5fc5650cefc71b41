import type { Symbols } from '../../compiler/analysis/symbols';
import type { Block, Program } from '../../compiler/bytecode/program';
import type { Compilation } from '../../compiler/compile';
import { titleOf } from '../../compiler/listing/immediates';
import type { ListingPrinter } from '../../compiler/listing/printer';
import type { PlacedSource } from '../../compiler/source';
import { walk } from '../../compiler/syntax/nodes';
import { AwkError } from '../../runtime/errors';
import type { Cell } from '../../runtime/values/cell';
import type { RunOptions } from '../execution';
import { Triggers } from './breakpoints';
import { CodeMap, type SourceLine } from './code-map';
import {
  describeReferred,
  isReference,
  parseReference,
  type Reference,
  spellReference,
} from './references';
import { Snippet, type SnippetKind } from './snippet';
import { type Frame, Target } from './target';
import { describeValue, peek } from './values';

/**
 * What the debugger needs of the world outside. All strings hold bytes, and a method that fails
 * throws an AwkError.
 */
export interface DebugHost {
  /** Whether a person types the commands. */
  readonly isInteractive: boolean;
  readonly printer: ListingPrinter;
  /** Undefined at the end of the commands. `words` lists what may be completed after some text. */
  readLine(prompt: string, words: (before: string) => readonly string[]): string | undefined;
  write(text: string): void;
  writeError(text: string): void;
  readFile(name: string): string;
  writeFile(name: string, text: string): void;
  /** Returns undefined if the user has broken off the run. */
  interruptibly(run: () => number): number | undefined;
}

/**
 * What commands work on: the program, its latest run, and what the user has set up and is looking
 * at.
 */
export class Session {
  readonly program: Program;
  readonly map: CodeMap;
  /** Of each call, by its source position. */
  readonly argumentCounts: ReadonlyMap<number, number>;
  readonly input: CommandInput;
  readonly triggers = new Triggers();
  /** The expressions to show at each stop, by their numbers. */
  readonly displays = new Map<number, string>();
  displayCount = 0;
  target: Target;
  isTracing = false;
  /** The frame whose locals commands see. */
  frame: Frame | undefined;
  /** The file that a bare line number refers to. */
  source: PlacedSource;
  /** What `list` has shown since the last stop. */
  listed: { readonly first: number; readonly last: number } | undefined;
  private readonly snippets = new Map<string, Snippet>();

  constructor(
    { program, symbols }: Compilation,
    readonly options: RunOptions,
    readonly host: DebugHost,
  ) {
    this.program = program;
    this.argumentCounts = countArguments(symbols);
    this.input = new CommandInput(host);
    this.map = new CodeMap(program);
    this.target = new Target(program, options, this.map);
    this.source = program.sources.find(({ included }) => !included) ?? program.sources[0];
  }

  renewTarget(): void {
    this.target = new Target(this.program, this.options, this.map);
    this.snippets.clear();
  }

  /** Writes after all that the program has printed. */
  write(text: string): void {
    this.target.runtime.streams.stdout.flush();
    this.host.write(text);
  }

  say(...lines: string[]): void {
    this.write(lines.map((line) => `${line}\n`).join(''));
  }

  complain(message: string): void {
    this.target.runtime.streams.stdout.flush();
    this.host.writeError(`error: ${message}\n`);
  }

  /** Reports a failure that is the user's, and returns undefined for it. */
  attempt<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof AwkError)) throw error;
      this.complain(error.message);
      return undefined;
    }
  }

  select(frame: Frame | undefined): void {
    this.frame = frame;
    this.listed = undefined;
    if (frame) this.source = this.map.lineAt(frame.pc).source;
  }

  selectedFrame(): Frame {
    if (!this.frame) throw new AwkError("the program is not running: start it with `run'");
    return this.frame;
  }

  snippet(text: string, kind: SnippetKind): Snippet {
    let snippet = this.snippets.get(`${kind} ${text}`);
    if (!snippet)
      this.snippets.set(`${kind} ${text}`, (snippet = new Snippet(text, kind, this.target)));
    return snippet;
  }

  evaluate(expression: string, frame = this.frame): Cell {
    return this.snippet(expression, 'expression').run(frame);
  }

  reference(text: string): Reference {
    if (!isReference(text))
      throw new AwkError(
        `expected a variable, an element or a field${text === '' ? '' : `, not \`${text}'`}`,
      );
    return parseReference(text, (expression) => this.evaluate(expression));
  }

  /** `x = 42` */
  equation(expression: string): string {
    if (!isReference(expression))
      return `${expression} = ${describeValue(peek(this.evaluate(expression)))}`;
    const reference = this.reference(expression);
    return `${spellReference(reference)} = ${describeReferred(reference, this.target, this.frame)}`;
  }

  /** Leaves out those that have no value here, such as the locals of another function. */
  showDisplays(): void {
    for (const [number, expression] of this.displays) {
      try {
        this.say(`${number}: ${this.equation(expression)}`);
      } catch (error) {
        if (!(error instanceof AwkError)) throw error;
      }
    }
  }

  describePlace({ block, pc }: Frame): string {
    const { source, line } = this.map.lineAt(pc);
    return `${signatureOf(block)} at \`${source.name}':${line}`;
  }

  describeFrame(frame: Frame): string {
    const number = this.target.calls.frames.length - 1 - frame.depth;
    return `#${number}\t${number === 0 ? '' : 'in'} ${this.describePlace(frame)}`;
  }

  describeLine({ source, line }: SourceLine, marks = ''): string {
    return `${(marks ? String(line).padEnd(4) + marks : String(line)).padEnd(8)}${this.map.linesOf(source)[line - 1] ?? ''}`;
  }
}

/** As in gawk, all rules are `main()`. */
export function signatureOf(block: Block): string {
  return block.returns ? titleOf(block).replace(/^function /, '') : 'main()';
}

function countArguments({ scopes }: Symbols): Map<number, number> {
  const counts = new Map<number, number>();
  for (const root of scopes.flatMap((scope) => scope.roots)) {
    walk(root, (node) => {
      if (node.type === 'call' || node.type === 'indirect') counts.set(node.at, node.args.length);
    });
  }
  return counts;
}

const PROMPT = 'tsawk> ';

/** The lines of the files that `source` has opened, and after them those of the host. */
class CommandInput {
  private readonly files: { readonly name: string; readonly lines: string[] }[] = [];

  constructor(private readonly host: DebugHost) {}

  /** Whether the latest line came from a person. */
  get isTyped(): boolean {
    return this.files.length === 0 && this.host.isInteractive;
  }

  include(name: string): void {
    if (name === '') throw new AwkError('the name of a file of commands is missing');
    if (this.files.some((file) => file.name === name))
      throw new AwkError(`the commands in "${name}" are already being run`);
    this.files.push({ name, lines: this.host.readFile(name).split('\n').reverse() });
  }

  next(words: (before: string) => readonly string[]): string | undefined {
    const { files } = this;
    while (files.at(-1)?.lines.length === 0) files.pop();
    return files.at(-1)?.lines.pop() ?? this.host.readLine(PROMPT, words);
  }

  confirm(question: string): boolean {
    return (
      !this.isTyped || /^\s*y/i.test(this.host.readLine(`${question} (y/n)? `, () => []) ?? 'y')
    );
  }
}
