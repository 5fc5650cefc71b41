import { AwkError } from '../runtime/errors';
import type { Location, SourceMap } from './source';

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
