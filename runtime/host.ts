import type { ErrorPlace } from './errors';
import type { Extension } from './extensions/api';
import type { FieldUses, FormatOptions } from './formats/input-format';
import type { StandardChannels } from './io/channel';
import type { LoadedKernel } from './kernel/load';
import type { Dialect } from './names';
import type { FileRuleRunner } from './records/main-input';
import type { FieldNeeds } from './records/record';
import type { Stop } from './stop';
import type { Cell } from './values/cell';
import type { InitialEnvironment } from './variables/system';

/** What a run gets from whoever starts it. All strings hold bytes. */
export interface RuntimeOptions extends FormatOptions, InitialEnvironment {
  /** ARGV[0] */
  readonly name: string;
  readonly operands: readonly string[];
  /** Carried out before BEGIN, as `-v` is. */
  readonly assignments?: readonly { readonly name: string; readonly value: string }[];
  /** PROCINFO["argv"] */
  readonly commandLine?: readonly string[];
  readonly noOperandAssignments?: boolean;
  readonly decompress?: boolean;
  readonly progress?: boolean;
  /** The run is the command's, so a terminal on the process's standard output is its own. */
  readonly ownsProcess?: boolean;
  readonly nonDecimalData?: boolean;
  /** Numbers have the locale's decimal point, as they do under `--posix`. */
  readonly useLcNumeric?: boolean;
  readonly lint?: 'warn' | 'fatal';
  readonly standard?: StandardChannels;
  /**
   * Set up after those that the program loads, in the sandbox too.
   * To use variables, they need a program that was compiled as `open`.
   */
  readonly extensions?: Readonly<Record<string, Extension>>;
  /** Off for the plain TypeScript kernel. */
  readonly simd?: boolean;
  /** Memory that no other run is using, in place of a new reservation. */
  readonly memory?: LoadedKernel;
  /** To be stopped in a loop, the program must be compiled as `stoppable`. */
  readonly stop?: Stop;
  /** The whole line of a warning, which the run then writes to its standard error. */
  readonly describeWarning: (message: string, place: ErrorPlace | undefined) => string;
}

/** What the runtime needs of the program that it serves. */
export interface RunningProgram extends FileRuleRunner {
  readonly dialect: Dialect;
  readonly bignum: boolean;
  readonly utf8: boolean;
  readonly facts: FieldNeeds & {
    readonly isOpen: boolean;
    readonly identifiers: ReadonlyMap<string, string>;
    readonly modified: ReadonlySet<string>;
    readonly fieldUses: FieldUses;
  };
  readonly numberCount: number;
  /** The names of bundled extensions, and the paths of others. */
  readonly extensionIds: readonly string[];
  /** Every function that can be called, apart from those of extensions. */
  functions(): ReadonlyMap<string, 'user' | 'builtin'>;
  /** The result is valid until more awk code runs. */
  call(name: string, args: readonly Cell[]): Cell;
  /** The source line that is running. */
  place(): ErrorPlace | undefined;
}
