import { withoutDefaultNamespace } from '../../runtime/names';
import { type BuiltinName, builtinNamed } from '../bytecode/routines';
import type { Dialect } from '../options';
import type { Diagnostics } from '../source';
import { GAWK_KEYWORDS, isKeyword, type Token } from './lexer';

/**
 * What an identifier means at one place of a source:
 * namespaces, parameters and built-in functions decide.
 */
export class Names {
  parameters: readonly string[] = [];

  constructor(
    public namespace: string,
    private readonly dialect: Dialect,
    private readonly definedFunctions: ReadonlySet<string>,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** The name in full, as the rest of the compiler knows it. */
  qualify({ text, at }: Token): string {
    if (!text.includes(':')) {
      const isGlobal =
        this.namespace === 'awk' || this.parameters.includes(text) || /^[A-Z]+$/.test(text);
      return isGlobal ? text : `${this.namespace}::${text}`;
    }
    const [space, member] = text.split('::');
    this.checkNotReserved(space, at);
    if (space === 'awk' || !GAWK_KEYWORDS.has(member)) this.checkNotReserved(member, at);
    return space === 'awk' ? member : text;
  }

  /** gawk's own functions give way to a parameter, and to a function of the current namespace. */
  builtin({ text }: Token): BuiltinName | undefined {
    const name = withoutDefaultNamespace(text);
    const builtin = builtinNamed(name);
    if (!builtin) return undefined;
    if (!builtin.isGawkOnly) return name === text ? builtin.name : undefined;
    const isShadowed =
      this.parameters.includes(text) || this.definedFunctions.has(`${this.namespace}::${text}`);
    return this.dialect !== 'gawk' || isShadowed || builtin.yields ? undefined : builtin.name;
  }

  private checkNotReserved(word: string, position: number): void {
    const builtin = builtinNamed(word);
    if (isKeyword(word) || (builtin && !builtin.isGawkOnly)) {
      this.diagnostics.fail(
        `the reserved word \`${word}' cannot be part of a qualified name`,
        position,
      );
    }
  }
}
