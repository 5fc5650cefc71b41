import { AwkError } from '../../runtime/errors';
import { builtinNamed } from '../bytecode/routines';
import type { CompileOptions } from '../options';
import type { Diagnostics } from '../source';
import { type BuiltinCall, type Call, isTarget, type RegexLiteral } from '../syntax/ast';
import { type AnyNode, forEachChild } from '../syntax/nodes';
import type { Scope, Symbols } from './symbols';

/** Refuses what the grammar allows but awk does not. */
export function validate(
  symbols: Symbols,
  options: CompileOptions,
  diagnostics: Diagnostics,
): void {
  const soundRegexes = new Set<string>();
  for (const scope of symbols.allScopes) {
    const validator = new Validator(symbols, scope, options, diagnostics, soundRegexes);
    for (const root of scope.roots) validator.visit(root);
    const clash = scope.definition?.parameters.find(({ name }) => symbols.functions.has(name));
    if (clash && options.dialect === 'posix')
      diagnostics.fail(`the function \`${clash.name}' cannot be a parameter`, clash.at);
  }
}

class Validator {
  private inLoop = false;
  private inSwitch = false;

  constructor(
    private readonly symbols: Symbols,
    private readonly scope: Scope,
    private readonly options: CompileOptions,
    private readonly diagnostics: Diagnostics,
    private readonly soundRegexes: Set<string>,
  ) {}

  readonly visit = (node: AnyNode): void => {
    const problem = this.problemWith(node);
    if (problem) this.diagnostics.fail(problem, node.at);
    const { type } = node;
    if (type === 'name' || type === 'number' || type === 'string') return;
    const { inLoop, inSwitch } = this;
    if (type === 'while' || type === 'do' || type === 'for' || type === 'for-in')
      this.inLoop = true;
    else if (type === 'switch') this.inSwitch = true;
    forEachChild(node, this.visit);
    this.inLoop = inLoop;
    this.inSwitch = inSwitch;
  };

  private problemWith(node: AnyNode): string | false {
    const { inLoop, inSwitch } = this;
    const { phase } = this.scope;
    switch (node.type) {
      case 'name':
        return (
          this.symbols.functions.has(node.name) &&
          !this.isParameter(node.name) &&
          `the function \`${node.name}' is used as a variable, or called with a space before its parenthesis`
        );
      case 'break':
        return !inLoop && !inSwitch && "`break' is not allowed outside a loop or switch";
      case 'continue':
        return !inLoop && "`continue' is not allowed outside a loop";
      case 'return':
        return phase !== undefined && "`return' is not allowed outside a function";
      case 'next':
        return phase !== undefined && phase !== 'main' && `\`next' is not allowed in ${phase}`;
      case 'nextfile':
        return (
          (phase === 'BEGIN' || phase === 'END' || phase === 'ENDFILE') &&
          `\`nextfile' is not allowed in ${phase}`
        );
      case 'getline':
        return (
          !node.from &&
          (phase === 'BEGINFILE' || phase === 'ENDFILE') &&
          `\`getline' needs a redirection in ${phase}`
        );
      case 'arithmetic':
        return dividesByWrittenZero(node, this.options) && 'division by zero';
      case 'call':
        return this.problemWithCall(node);
      case 'builtin':
        return problemWithBuiltin(node, this.options);
      case 'regex':
        return this.problemWithRegex(node);
      case 'indirect':
        return (
          this.symbols.special(node.callee.name) !== undefined &&
          `the special variable \`${node.callee.name}' cannot name the function to call`
        );
      default:
        return false;
    }
  }

  private problemWithCall({ name, args, at }: Call): string | false {
    const callee = this.symbols.functions.get(name);
    if (!callee || this.isParameter(name))
      return (
        (this.isParameter(name) || this.symbols.globals.has(name)) &&
        `the variable \`${name}' is called as a function`
      );
    if (args.length > callee.parameters.length)
      this.diagnostics.warn(
        `function \`${name}' is called with more arguments than it declares`,
        at,
      );
    return false;
  }

  private problemWithRegex({ source, at }: RegexLiteral): string | false {
    const { utf8, dialect } = this.options;
    if (this.soundRegexes.has(source)) return false;
    this.soundRegexes.add(source);
    try {
      const { checkRegex } =
        require('../../runtime/regex/parse/parser') as typeof import('../../runtime/regex/parse/parser');
      checkRegex(source, {
        utf8,
        dialect,
        ignoreCase: false,
        warn: (message) => this.diagnostics.warn(message, at),
      });
      return false;
    } catch (error) {
      if (error instanceof AwkError) return error.message;
      throw error;
    }
  }

  private isParameter(name: string): boolean {
    return this.scope.parametersByName.has(name);
  }
}

/** gawk refuses this even where it would never run, unless the zero is in parentheses. */
function dividesByWrittenZero(
  { operator, right, end }: Extract<AnyNode, { type: 'arithmetic' }>,
  { bignum }: CompileOptions,
): boolean {
  return (
    (operator === '/' || operator === '%') &&
    right.type === 'number' &&
    right.value === 0 &&
    // A big float may be too small for a double.
    !(bignum && /[1-9]/.test(right.text ?? '')) &&
    right.end === end
  );
}

function problemWithBuiltin(
  { name, args }: BuiltinCall,
  { dialect }: CompileOptions,
): string | false {
  const builtin = builtinNamed(name);
  const { required } = builtin;
  const lastIsGawkOnly =
    dialect !== 'gawk' && (name === 'match' || name === 'split' || name === 'close');
  const allowed = builtin.allowed - Number(lastIsGawkOnly);
  if (args.length < required || args.length > allowed) {
    const range =
      allowed === required
        ? required
        : allowed === Infinity
          ? `at least ${required}`
          : `${required} to ${allowed}`;
    return `${name} takes ${range} argument${range === 1 ? '' : 's'}, not ${args.length}`;
  }
  if (name === 'index' && args[1].type === 'regex' && !args[1].typed)
    return 'index looks for plain text, not for a regex';
  const changed = (name === 'sub' || name === 'gsub') && args[2];
  return (
    !!changed &&
    !isTarget(changed) &&
    changed.type !== 'string' &&
    changed.type !== 'number' &&
    `argument 3 of ${name} must be a variable, an array element or a field`
  );
}
