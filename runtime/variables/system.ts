import type { SystemError } from '../io/system-error';
import type { Dialect } from '../names';
import { type Confinement, demand } from '../permissions';
import { AwkArray } from '../values/arrays/array';
import type { Key } from '../values/arrays/keys';
import type { Globals } from './globals';

/** What the environment was when the run started. */
export interface InitialEnvironment extends Confinement {
  readonly environment: Readonly<Record<string, string>>;
  /** What ENVIRON shows where the environment has no value. Commands do not get these. */
  readonly environmentDefaults?: Readonly<Record<string, string>>;
}

/**
 * ENVIRON, PROCINFO and ERRNO:
 * the variables through which a program and the system around it speak.
 */
export class SystemVariables {
  /** Undefined if the program cannot reach it. */
  readonly procinfo: AwkArray | undefined;
  private readonly environ: AwkArray | undefined;

  constructor(
    private readonly globals: Globals,
    private readonly initial: InitialEnvironment,
    private readonly dialect: Dialect,
  ) {
    const arrayIfUsed = (name: string): AwkArray | undefined =>
      globals.isMentioned(name) ? globals.array(name) : undefined;
    this.procinfo = dialect === 'gawk' ? arrayIfUsed('PROCINFO') : undefined;
    this.environ = arrayIfUsed('ENVIRON');
  }

  /** What commands get. */
  environment(): Readonly<Record<string, string>> {
    const { environ } = this;
    const { environment, environmentDefaults = {} } = this.initial;
    if (!environ || this.dialect === 'posix') return environment;
    const entries = environ.keys().map((key) => [key, textAt(environ, key) ?? ''] as const);
    return Object.fromEntries(
      entries.filter(([name, value]) => environment[name] || value !== environmentDefaults[name]),
    );
  }

  /** TZ may name a file anywhere. */
  timeZone(): string | undefined {
    const { environ, initial } = this;
    const zone = environ ? textAt(environ, 'TZ') : initial.environment.TZ;
    if (initial.sandbox && zone !== initial.environment.TZ && /^:?\/|\.\./.test(zone ?? ''))
      demand('files', initial, `reading the time zone "${zone}"`);
    return zone;
  }

  /** PROCINFO[stream, name], or PROCINFO[name], if it exists. */
  setting(stream: string | undefined, name: string): string | undefined {
    const { procinfo } = this;
    if (!procinfo) return undefined;
    const prefix = stream === undefined ? '' : stream + this.globals.cell('SUBSEP').toString();
    return textAt(procinfo, prefix + name);
  }

  setErrno(error: SystemError | undefined): void {
    if (this.dialect !== 'gawk') return;
    this.globals.cell('ERRNO').setString(error?.reason ?? '');
    this.procinfo?.set('errno', error?.errno ?? 0);
  }
}

function textAt(array: AwkArray, key: Key): string | undefined {
  if (!array.has(key)) return undefined;
  const value = array.get(key);
  return value instanceof AwkArray ? '' : array.context.keyCell.setValue(value).toString();
}
