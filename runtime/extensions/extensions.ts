// Loads the extensions of a run, and gives each the interface of api.ts.
//
// Invariants:
// - An extension sees JavaScript text and views of arrays, never a cell or the heap. No byte is
//   lost on the way in or out.
// - Every call into an extension goes through its Guard, so whatever it throws becomes an awk
//   error that names the extension.
// - An extension may grow the heap at any call, so no Buffer of the heap is held
//   across one.
// - A run without extensions loads none of this, and pays for no check.
import { AwkError, FATAL_STATUS, runAll } from '../errors';
import { Redirect } from '../io/channel';
import { codeOf, SystemError } from '../io/system-error';
import { banOn } from '../permissions';
import { decode, encode, fromByteStringLossless, toByteStringLossless } from '../text/utf8';
import { AwkArray } from '../values/arrays/array';
import type { Awk, Extension, Redirection, Table } from './api';
import { bundledNamed } from './catalog';
import { Guard, messageOf } from './guard';
import type { ExtensionHost } from './host';
import { type StreamHooks, writeText } from './stream-hooks';
import { bindFunction, checkedName, type ExtensionFunction, VariablesView } from './values';

// A run builds these first, because its streams need them.
export { LayoutRecord } from './stream-hooks';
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
        bundled
          ? bundled.load().default(awk, this.host)
          : loadModule(fromByteStringLossless(id))(awk),
      );
    }
    for (const [name, extension] of Object.entries(options.extensions ?? {}))
      this.setUp(toByteStringLossless(name), program.facts.isOpen, extension);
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
        host.streams.divertStandardOutput(descriptor, toByteStringLossless(name)),
      setErrno: (cause) =>
        host.setErrno(
          codeOf(cause) === undefined
            ? SystemError.plain(toByteStringLossless(messageOf(cause)))
            : SystemError.from(cause),
        ),
      warn: (message) => host.warn(toByteStringLossless(message)),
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

/**
 * Loads a user's extension from its absolute path. Nothing here can wait, so an ES module must be
 * one that Node can `require`.
 */
function loadModule(path: string): Extension {
  if (/\.[cm]?ts$/.test(path) && !(process.features as { typescript?: unknown }).typescript) {
    throw new Error(
      `Node ${process.version} cannot run TypeScript: compile it to JavaScript, or use Node 22.18 or later`,
    );
  }
  const exported = requireModule(path) as { default?: unknown } | undefined;
  const extension = typeof exported === 'function' ? exported : exported?.default;
  if (typeof extension !== 'function')
    throw new Error('the module must export a function, as module.exports or by default');
  return extension as Extension;
}

function requireModule(path: string): unknown {
  const { createRequire } = require('node:module') as typeof import('node:module');
  try {
    return createRequire(path)(path);
  } catch (error) {
    const { code } = (error ?? {}) as NodeJS.ErrnoException;
    if (code === 'ERR_REQUIRE_ASYNC_MODULE')
      throw new Error('a module with a top-level await cannot be loaded', { cause: error });
    if (code !== 'ERR_REQUIRE_ESM') throw error;
    throw new Error(
      `Node ${process.version} cannot load an ES module here: use CommonJS, or Node 20.19, 22.12 or later`,
      { cause: error },
    );
  }
}

const MODES: ReadonlyMap<string, Redirect> = new Map([
  ['<', Redirect.Read],
  ['>', Redirect.Write],
  ['>>', Redirect.Append],
  ['|', Redirect.Pipe],
  ['|&', Redirect.Coprocess],
]);

/** Each use looks the stream up again, as the program may close it at any time. */
function redirectionOf(
  { streams, context, globals }: ExtensionHost,
  operator: string,
  text: string,
): Redirection {
  const mode = MODES.get(operator);
  if (mode === undefined) throw new TypeError(`"${operator}" is not a redirection`);
  const name = toByteStringLossless(text);
  const nameCell = context.newCell().setString(name);
  return {
    write(output) {
      if (mode === Redirect.Read)
        throw new TypeError(`cannot write to "${text}" through ${operator}`);
      writeText(streams.output(mode, nameCell), output);
    },
    read() {
      if (mode === Redirect.Write || mode === Redirect.Append)
        throw new TypeError(`cannot read from "${text}" through ${operator}`);
      const reader = streams.input(mode, nameCell);
      if (!reader)
        throw new Error(`cannot read from "${text}": ${globals.cell('ERRNO').toString()}`);
      return reader.next()
        ? fromByteStringLossless(context.heap.read(reader.start, reader.end))
        : undefined;
    },
    flush: () => streams.flush(name),
    close: () => streams.close(name),
  };
}
