// What extensions need of the run that they serve.
import type { StandardChannels } from '../io/channel';
import type { Streams } from '../io/streams';
import type { SystemError } from '../io/system-error';
import type { Confinement } from '../permissions';
import type { RecordReader } from '../records/reader';
import type { Stop } from '../stop';
import type { AwkArray } from '../values/arrays/array';
import type { ScalarContext } from '../values/context';
import type { Globals } from '../variables/globals';
import type { Extension } from './api';

/** What a bundled extension gets besides the public interface. */
export interface RunAccess {
  readonly options: { readonly standard?: StandardChannels };
  readonly stop: Stop | undefined;
  timeZone(): string | undefined;
}

/** What it takes to read and write the program's variables. */
export interface VariablesHost {
  readonly context: ScalarContext;
  readonly globals: Globals;
  isFunction(name: string): boolean;
}

export interface ExtensionHost extends RunAccess, VariablesHost {
  readonly options: RunAccess['options'] &
    Confinement & { readonly extensions?: Readonly<Record<string, Extension>> };
  readonly program: {
    readonly utf8: boolean;
    readonly extensionIds: readonly string[];
    readonly facts: { readonly isOpen: boolean; readonly identifiers: ReadonlyMap<string, string> };
  };
  readonly streams: Streams<RecordReader>;
  readonly procinfo: AwkArray | undefined;
  /** Whether the program can reach a global variable. */
  mentions(name: string): boolean;
  setErrno(error: SystemError | undefined): void;
  warn(message: string): void;
}
