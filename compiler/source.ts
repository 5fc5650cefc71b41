import { AwkError } from '../runtime/errors';

/** A piece of program text, as bytes. */
export interface Source {
  /** A file's path, or "cmd. line". */
  readonly name: string;
  readonly text: string;
  /** Where the search for a file found it. */
  readonly path?: string;
  /** Came from `@include` or `-i`. */
  readonly included?: boolean;
}

/**
 * A source with its place in the program.
 * One number, a position, names both a source and an offset in it.
 */
export interface PlacedSource extends Source {
  readonly base: number;
}

export interface Location {
  readonly source: string;
  readonly line: number;
  /** Counts bytes, from 1. */
  readonly column: number;
  readonly lineText: string;
}

/** Turns positions into lines and columns. */
export class SourceMap {
  private readonly lineStarts = new Map<PlacedSource, number[]>();

  constructor(readonly sources: PlacedSource[] = []) {}

  add(source: Source): PlacedSource {
    const last = this.sources.at(-1);
    const placed = { ...source, base: last ? last.base + last.text.length + 1 : 0 };
    this.sources.push(placed);
    return placed;
  }

  sourceAt(position: number): PlacedSource {
    return this.sources.findLast(({ base }) => base <= position) ?? this.sources[0];
  }

  locate(position: number): Location {
    const source = this.sourceAt(position);
    const starts = this.linesOf(source);
    const offset = position - source.base;
    let line = 0;
    for (let beyond = starts.length; beyond - line > 1;) {
      const middle = (line + beyond) >> 1;
      if (starts[middle] <= offset) line = middle;
      else beyond = middle;
    }
    const lineText = source.text.slice(starts[line], (starts[line + 1] ?? Infinity) - 1);
    return { source: source.name, line: line + 1, column: offset - starts[line] + 1, lineText };
  }

  private linesOf(source: PlacedSource): number[] {
    let starts = this.lineStarts.get(source);
    if (!starts) {
      starts = [0];
      for (let at = source.text.indexOf('\n'); at >= 0; at = source.text.indexOf('\n', at + 1))
        starts.push(at + 1);
      this.lineStarts.set(source, starts);
    }
    return starts;
  }
}

/** Counts characters, from 1. */
export function columnOf({ lineText, column }: Location): number {
  return lineText.slice(0, column - 1).replace(/[\x80-\xbf]/g, '').length + 1;
}

/** A program that cannot be compiled. */
export class CompileError extends AwkError {
  constructor(
    message: string,
    readonly location: Location,
  ) {
    super(message);
  }
}

export type WarnAt = (message: string, location: Location) => void;

/** How every stage of the compiler reports on a position. */
export class Diagnostics {
  private readonly warned = new Set<string>();

  constructor(
    private readonly map: SourceMap,
    private readonly onWarning: WarnAt,
  ) {}

  fail(message: string, position: number): never {
    throw new CompileError(message, this.map.locate(position));
  }

  /** Gives each message once. */
  warn(message: string, position: number): void {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    this.onWarning(message, this.map.locate(position));
  }
}
