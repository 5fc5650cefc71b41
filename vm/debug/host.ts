import type { ListingPrinter } from '../../compiler/listing/printer';

/** What the debugger needs of the world outside. All strings hold bytes, and a method that fails throws an AwkError. */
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
