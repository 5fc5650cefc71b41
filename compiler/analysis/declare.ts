import { AwkError } from '../../runtime/errors';
import { withoutDefaultNamespace } from '../../runtime/names';
import { isWrapperName, wrapperName } from '../bytecode/program';
import { type Builtin, builtinNamed, ROUTINE_NAMES } from '../bytecode/routines';
import type { CompileOptions, ExtensionFacts } from '../options';
import type { Diagnostics, SourceMap } from '../source';
import type { Call, FunctionDefinition, IndirectCall, Name, SyntaxTree } from '../syntax/ast';
import { contains, walk } from '../syntax/nodes';
import { Scope, Symbols } from './symbols';

/** Sorts the items of a program into scopes. */
export function declare(
  { items }: SyntaxTree,
  options: CompileOptions,
  diagnostics: Diagnostics,
): Symbols {
  const symbols = new Symbols(options.dialect === 'gawk');
  for (const item of items) {
    if (item.type === 'function') {
      checkNames(item, symbols, diagnostics);
      symbols.functions.set(
        item.name,
        new Scope(item.name, undefined, item, symbols.functions.size),
      );
    } else if (item.type === 'rule') {
      const scope = symbols.phases.get(item.phase) ?? new Scope(item.phase, item.phase);
      symbols.phases.set(item.phase, scope);
      scope.rules.push(item);
    }
  }
  const readsInput = [...symbols.phases.keys()].some((phase) => phase !== 'BEGIN');
  if (readsInput && !symbols.phases.has('main'))
    symbols.phases.set('main', new Scope('main', 'main'));
  return symbols;
}

function checkNames(
  { name, parameters, at }: FunctionDefinition,
  symbols: Symbols,
  diagnostics: Diagnostics,
): void {
  if (symbols.special(name))
    diagnostics.fail(`the special variable \`${name}' cannot name a function`, at);
  for (const parameter of parameters) {
    if (parameter.name === name)
      diagnostics.fail(`function \`${name}' cannot have a parameter of its own name`, parameter.at);
    if (symbols.special(parameter.name))
      diagnostics.fail(
        `the special variable \`${parameter.name}' cannot be a parameter`,
        parameter.at,
      );
  }
}

/** Call this once the extensions are known. */
export function declareBuiltins(
  { calls }: SyntaxTree,
  symbols: Symbols,
  options: CompileOptions,
): void {
  if (options.dialect === 'gawk') adoptOwnBuiltins(calls, symbols, options);
  declareWrappers(calls, symbols);
}

/** What makes a run call functions, or list them, by names that are computed. */
const BY_NAME = /asort|PROCINFO|FUNCTAB|SYMTAB/;

/** Marks the functions that no rule can reach, as most of those of an included library. */
export function markUnusedFunctions({ calls }: SyntaxTree, symbols: Symbols, map: SourceMap): void {
  const isOpen = symbols.isOpen || calls.some(({ type }) => type === 'indirect');
  if (symbols.functions.size === 0 || isOpen || map.sources.some(({ text }) => BY_NAME.test(text)))
    return;
  const used = new Set(symbols.phases.values());
  for (const scope of used) {
    for (const root of scope.roots)
      walk(root, (node) => {
        if (node.type === 'call') used.add(symbols.functions.get(node.name) ?? scope);
      });
  }
  for (const scope of symbols.functions.values())
    scope.isUnused = !used.has(scope) && !isWrapperName(scope.name);
}

/**
 * Our own functions give way to the program's, so only now can a call turn out to mean one of them.
 * If an extension may define the name, the run decides between that and a wrapper.
 */
function adoptOwnBuiltins(
  calls: SyntaxTree['calls'],
  symbols: Symbols,
  { externalFunctions = [] }: CompileOptions,
): void {
  const hasUnknownFunctions = symbols.extensions.some(({ globals }) => !globals);
  const external = externalFunctions.map(withoutDefaultNamespace);
  for (const node of calls) {
    const builtin =
      node.type === 'call' && !symbols.functions.has(node.name) && builtinNamed(node.name);
    if (!builtin || !builtin.yields || external.includes(builtin.name)) continue;
    if (hasUnknownFunctions) declareWrapper(symbols, builtin, node);
    else Object.assign(node, { type: 'builtin' });
  }
}

/**
 * An indirect call reaches a built-in function through a small awk function,
 * so it needs no rules of its own.
 */
function declareWrappers(calls: SyntaxTree['calls'], symbols: Symbols): void {
  const callsByArity = new Map<number, IndirectCall>();
  for (const call of calls) if (call.type === 'indirect') callsByArity.set(call.args.length, call);
  for (const call of callsByArity.values()) {
    for (const builtin of ROUTINE_NAMES.map((name) => builtinNamed(name)))
      if (builtin) declareWrapper(symbols, builtin, call);
  }
}

function declareWrapper(symbols: Symbols, builtin: Builtin, call: Call | IndirectCall): void {
  // The text that sub and gsub change is passed by value, so they can work only on $0.
  const allowed = builtin.name === 'sub' || builtin.name === 'gsub' ? 2 : builtin.allowed;
  const required = builtin.name === 'length' ? 1 : builtin.required;
  if (call.args.length < required || call.args.length > allowed) return;
  const definition = wrapperOf(builtin, call);
  if (symbols.functions.has(definition.name)) return;
  symbols.functions.set(
    definition.name,
    new Scope(definition.name, undefined, definition, symbols.functions.size),
  );
}

function wrapperOf({ name }: Builtin, { args, at, end }: Call | IndirectCall): FunctionDefinition {
  const place = { at, end };
  const parameters = args.map((_, index): Name => ({
    type: 'name',
    name: `argument ${index + 1}`,
    ...place,
  }));
  const value = { type: 'builtin', name, args: parameters, ...place } as const;
  const body = { type: 'block', body: [{ type: 'return', value, ...place }], ...place } as const;
  return { type: 'function', name: wrapperName(name, args.length), parameters, body, ...place };
}

/**
 * Finds the extensions of `-l` and `@load`, notes which variables they can reach,
 * and returns what the run is to load.
 */
export function declareExtensions(
  { items }: SyntaxTree,
  symbols: Symbols,
  options: CompileOptions,
  diagnostics: Diagnostics,
): string[] {
  const extensions = (options.extensions ?? []).map((name) => find(name, options));
  for (const item of items) {
    if (item.type !== 'directive' || item.keyword !== 'load') continue;
    try {
      extensions.push(find(item.argument, options));
    } catch (error) {
      if (!(error instanceof AwkError)) throw error;
      diagnostics.fail(error.message, item.at);
    }
  }
  symbols.extensions.push(...extensions);
  for (const { globals, openingFunctions } of extensions) {
    symbols.isOpen ||=
      globals === undefined ||
      (openingFunctions !== undefined && mayCall(symbols, openingFunctions));
    // What may be an array has every use checked, so nothing is assumed of these.
    for (const name of globals ?? []) symbols.global(name).mayBeArray = true;
  }
  return [...new Set(extensions.map(({ id }) => id))];
}

function find(name: string, { dialect, findExtension }: CompileOptions): ExtensionFacts {
  if (dialect !== 'gawk')
    throw new AwkError(`cannot load "${name}": extensions are not allowed under --${dialect}`);
  if (!findExtension) throw new AwkError(`cannot load "${name}": extensions are not allowed here`);
  return findExtension(name);
}

function mayCall({ scopes }: Symbols, names: readonly string[]): boolean {
  return scopes
    .flatMap((scope) => scope.roots)
    .some((root) =>
      contains(
        root,
        (node) => node.type === 'indirect' || (node.type === 'call' && names.includes(node.name)),
      ),
    );
}
