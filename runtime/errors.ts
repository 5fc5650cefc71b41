/**
 * A fault of the awk program or of its input.
 * It ends the run with a message, never with a stack trace.
 */
export class AwkError extends Error {
  /** The source line and the input record, filled in by the VM as the error passes through it. */
  place: ErrorPlace | undefined;
  /** A guess at the mistake behind it, which the command line adds. */
  hint: string | undefined;
}

/** The exit status after an AwkError of a run. */
export const FATAL_STATUS = 2;

/** A fault that no line of the program is to blame for, so its message names no such place. */
export class InputError extends AwkError {}

export interface ErrorPlace {
  readonly source: string;
  readonly line: number;
  readonly input?: { readonly file: string; readonly record: number };
}

/**
 * Reports something doubtful without stopping the run.
 * Like every awk string, the message holds bytes.
 */
export type Warn = (message: string) => void;

/** A message, with the line of the program before it and the input record after it. */
export function messageAt(message: string, place: ErrorPlace | undefined): string {
  if (!place) return message;
  const { source, line, input } = place;
  const record = input
    ? ` (record ${input.record} of ${input.file === '-' ? 'standard input' : input.file})`
    : '';
  return `${source}:${line}: ${message}${record}`;
}

/** Takes every step, and then throws the first failure. */
export function runAll(steps: readonly (() => unknown)[]): void {
  const failures: unknown[] = [];
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}
