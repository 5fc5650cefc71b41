import { decode, Op } from '../../compiler/bytecode/opcodes';
import {
  type Block,
  blocksOf,
  isWrapperName,
  type Probe,
  type Program,
} from '../../compiler/bytecode/program';
import { type PlacedSource, SourceMap } from '../../compiler/source';
import { AwkError } from '../../runtime/errors';
import { withoutDefaultNamespace } from '../../runtime/names';

export interface SourceLine {
  readonly source: PlacedSource;
  readonly line: number;
}

/** An instruction with which a statement, a pattern or a round of a loop begins. */
export interface StopPoint extends SourceLine {
  readonly address: number;
  readonly block: Block;
  readonly startsRule: boolean;
}

/** Where a program can stop, and how addresses, lines and functions relate. */
export class CodeMap {
  readonly functions: readonly Block[];
  private readonly map: SourceMap;
  private readonly blocks: readonly Block[];
  private readonly points = new Map<number, StopPoint>();
  private readonly texts = new Map<PlacedSource, string[]>();

  constructor(private readonly program: Program) {
    this.map = new SourceMap([...program.sources]);
    this.blocks = blocksOf(program);
    this.functions = program.functions.filter(({ name }) => !isWrapperName(name));
    for (const block of this.blocks) this.addPoints(block);
  }

  get sources(): readonly PlacedSource[] {
    return this.program.sources;
  }

  pointAt(address: number): StopPoint | undefined {
    return this.points.get(address);
  }

  blockAt(address: number): Block {
    return this.blocks.find(({ end }) => address < end) ?? this.blocks[0];
  }

  lineAt(address: number): SourceLine {
    return this.points.get(address) ?? this.lineOf(this.program.positions[address]);
  }

  linesOf(source: PlacedSource): readonly string[] {
    let lines = this.texts.get(source);
    if (!lines) this.texts.set(source, (lines = source.text.replace(/\r?\n$/, '').split(/\r?\n/)));
    return lines;
  }

  /** `LINE`, `FILE:LINE`, `FUNCTION`, or a phase such as `END`. */
  findLine(location: string, current: PlacedSource): SourceLine {
    const [, file, digits] = /^(?:(.+):)?(\d+)$/.exec(location) ?? [];
    if (digits === undefined) return this.lineAt(this.blockNamed(location).start);
    const source = file === undefined ? current : this.sourceNamed(file);
    const [line, { length }] = [Number(digits), this.linesOf(source)];
    if (line < 1 || line > length)
      throw new AwkError(
        `line ${line} is out of range: \`${source.name}' has ${length} line${length === 1 ? '' : 's'}`,
      );
    return { source, line };
  }

  /**
   * A line without code stands for the next one that has some. It has a point for each block that
   * it is a part of.
   */
  findPoints(location: string, current: PlacedSource): StopPoint[] {
    const points = [...this.points.values()];
    if (!/(^|:)\d+$/.test(location)) {
      const block = this.blockNamed(location);
      return points.filter((point) => point.block === block).slice(0, 1);
    }
    const { source, line } = this.findLine(location, current);
    const later = points.filter((point) => point.source === source && point.line >= line);
    if (later.length === 0)
      throw new AwkError(`there is no code at or after line ${line} of \`${source.name}'`);
    const nearest = later.reduce((least, point) => Math.min(least, point.line), Infinity);
    const onLine = later.filter((point) => point.line === nearest);
    return onLine.filter((point, index) => point.block !== onLine[index - 1]?.block);
  }

  private blockNamed(name: string): Block {
    const isMeant = (candidate: Block): boolean => candidate.name === withoutDefaultNamespace(name);
    const block = this.functions.find(isMeant) ?? this.blocks.find(isMeant);
    if (!block) throw new AwkError(`the program has no function or rule \`${name}'`);
    return block;
  }

  private sourceNamed(name: string): PlacedSource {
    const { sources } = this;
    const source =
      sources.find((candidate) => candidate.name === name) ??
      sources.find(
        (candidate) =>
          `/${candidate.name}`.endsWith(`/${name}`) || `${candidate.name}.awk` === name,
      );
    if (!source) throw new AwkError(`\`${name}' is not a source file of the program`);
    return source;
  }

  private lineOf(position: number): SourceLine {
    return { source: this.map.sourceAt(position), line: this.map.locate(position).line };
  }

  private addPoints(block: Block): void {
    const { code, positions, probes } = this.program;
    const instructions = decode(code, block.start, block.end);
    const loopTops = new Map(
      instructions
        .filter(({ opcode }) => opcode === Op.Loop)
        .map(({ address, target }) => [positions[address], target]),
    );
    let startsRule = false;
    const add = (address: number, { at }: Probe): void => {
      this.points.set(address, { ...this.lineOf(at), address, block, startsRule });
      startsRule = false;
    };
    const isEmpty = !probes.some(
      ({ kind, address }) => address > block.start && address < block.end && kind !== 'block',
    );
    for (const { opcode, address, next, operands } of instructions) {
      if (opcode !== Op.Probe) continue;
      const probe = probes[operands[0]];
      const { kind } = probe;
      startsRule ||= kind === 'rule';
      // A rule without a pattern does nothing before its first statement, and `while` nothing
      // before its test.
      const hasOwnCode =
        kind === 'rule'
          ? code[next] !== Op.Probe
          : kind === 'function'
            ? isEmpty
            : kind !== 'block' && kind !== 'while';
      if (hasOwnCode) add(address, probe);
      if (kind === 'while' || kind === 'for' || kind === 'for-in')
        add(loopTops.get(probe.at) ?? address, probe);
    }
  }
}
