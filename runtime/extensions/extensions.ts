import { AwkArray } from '../arrays/array';
import { AwkError, FATAL_STATUS } from '../errors';
import { runAll } from '../run-all';
import { codeOf, SystemError } from '../io/system-error';
import { banOn } from '../permissions';
import type { Awk, Extension, Table } from './api';
import type { ExtensionHost } from './host';
import { bundledNamed } from './catalog';
import { bindFunction, type ExtensionFunction } from './functions';
import { Guard, messageOf } from './guard';
import { loadModule } from './modules';
import { redirectionOf } from './redirection';
import type { StreamHooks } from './stream-hooks';
import { decode, encode, fromAwkString, toAwkString } from './text';
import { checkedName, VariablesView } from './values';

// A run builds these first, because its streams need them.
export { LayoutRecord } from './layout-record';
export { StreamHooks } from './stream-hooks';

/** The extensions of one run, and all that they have registered. */
export class Extensions {
  readonly functions = new Map<string, ExtensionFunction>();
  /** The latest first. */
  private readonly exitCallbacks: ((status: number) => void)[] = [];

  constructor(
    private readonly host: ExtensionHost,
    readonly interceptor: StreamHooks,
  ) {}

  load(): void {
    const { program, options } = this.host;
    const ban = banOn('extensions', options);
    for (const id of program.extensionIds) {
      if (ban) throw new AwkError(`cannot load "${id}": extensions are not allowed ${ban}`);
      const bundled = bundledNamed(id);
      this.setUp(id, true, (awk) =>
        bundled ? bundled.load().default(awk, this.host) : loadModule(fromAwkString(id))(awk),
      );
    }
    for (const [name, extension] of Object.entries(options.extensions ?? {}))
      this.setUp(toAwkString(name), program.facts.isOpen, extension);
  }

  /** Closes the streams, calls the exit callbacks, and closes what those have opened. */
  finish(status: number): void {
    const { streams } = this.host;
    let finalStatus = FATAL_STATUS;
    runAll([
      () => {
        streams.finish();
        finalStatus = status;
      },
      ...this.exitCallbacks.splice(0).map((callback) => () => callback(finalStatus)),
      () => streams.finish(),
    ]);
  }

  private setUp(name: string, reachesVariables: boolean, extension: Extension): void {
    const guard = new Guard(name);
    guard.run('cannot be loaded', () => {
      const result: unknown = extension(this.interfaceFor(guard, reachesVariables));
      if (result instanceof Promise) throw new Error('its function must not be async');
    });
  }

  private interfaceFor(guard: Guard, reachesVariables: boolean): Awk {
    const { host, interceptor } = this;
    const variables = new VariablesView(host);
    return {
      utf8: host.program.utf8,
      get variables(): Table {
        if (!reachesVariables)
          throw new Error('variables cannot be used, as the program was not compiled as open');
        return variables;
      },
      defineFunction: (qualifiedName, parameters, body) => {
        const name = checkedName(qualifiedName);
        this.define(
          name,
          bindFunction(name, parameters, body as (...args: unknown[]) => unknown, guard),
        );
      },
      addInputParser: (offer) => void interceptor.parsers.push({ guard, offer }),
      addOutputWrapper: (offer) => void interceptor.wrappers.push({ guard, offer }),
      addTwoWayProcessor: (offer) => void interceptor.processors.push({ guard, offer }),
      onExit: (callback) =>
        void this.exitCallbacks.unshift((status) =>
          guard.run('exit callback', () => callback(status)),
        ),
      redirection: (operator, name) => redirectionOf(host, operator, name),
      divertOutput: (descriptor, name) =>
        host.streams.divertStandardOutput(descriptor, toAwkString(name)),
      setErrno: (cause) =>
        host.setErrno(
          codeOf(cause) === undefined
            ? SystemError.plain(toAwkString(messageOf(cause)))
            : SystemError.from(cause),
        ),
      warn: (message) => host.warn(toAwkString(message)),
      encode,
      decode,
    };
  }

  private define(name: string, body: ExtensionFunction): void {
    const { host } = this;
    const { program, globals } = host;
    if (host.isFunction(name)) throw new Error(`the function \`${name}' is already defined`);
    if (globals.has(name) || program.facts.identifiers.has(name))
      throw new Error(`its function \`${name}' is used as a variable`);
    this.functions.set(name, body);
    if (host.mentions('FUNCTAB')) {
      const table = globals.array('FUNCTAB');
      table.isSealed = false;
      table.set(name, name);
      table.isSealed = true;
    }
    const identifiers = host.procinfo?.get('identifiers');
    if (identifiers instanceof AwkArray) identifiers.set(name, 'extension');
  }
}
