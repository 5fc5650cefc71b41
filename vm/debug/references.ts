import { withoutDefaultNamespace } from '../../runtime/names';
import { quoteString } from '../../runtime/text/escapes';
import { AwkArray } from '../../runtime/values/arrays/array';
import { decided } from '../../runtime/values/arrays/untyped';
import type { Cell } from '../../runtime/values/cell';
import type { Value } from '../../runtime/values/scalar';
import { SymbolTable } from '../../runtime/variables/globals';
import type { Frame, Target } from './target';
import { asText, describeValue, peek } from './values';
import { splitOutside } from './words';

/** A variable, an element or a field, with its subscripts or its index already worked out. */
export type Reference =
  | { readonly name: string; readonly keys: readonly string[] }
  | { readonly field: number }
  | { readonly column: string };

const VARIABLE = /^((?:[A-Za-z_]\w*::)?[A-Za-z_]\w*)(\[.*\])?$/;
const FIELD = /^\$(\w+|\(.*\))$/;
const NAMED_FIELD = /^@("(?:\\.|[^"\\])*"|\(.*\))$/;
/** Words of an expression that look like variables. */
const KEYWORDS = ['in', 'getline', 'length'];

/** Whether the text is no more than a variable, an element or a field. */
export function isReference(text: string): boolean {
  return (
    (VARIABLE.test(text) || FIELD.test(text) || NAMED_FIELD.test(text)) &&
    !KEYWORDS.includes(text) &&
    splitOutside(text, /[^\w:$@\])]/).length === 1
  );
}

export function parseReference(text: string, evaluate: (expression: string) => Cell): Reference {
  const index = FIELD.exec(text)?.[1];
  if (index !== undefined) return { field: Math.trunc(evaluate(index).toNumber()) };
  const column = NAMED_FIELD.exec(text)?.[1];
  if (column !== undefined) return { column: evaluate(column).toString() };
  const [, name, brackets = ''] = VARIABLE.exec(text) ?? [];
  const keys = splitOutside(brackets, /\]/).map((opened) => {
    const subscripts = splitOutside(opened.slice(1), /,/);
    return evaluate(`(${subscripts.join(') SUBSEP (')})`).toString();
  });
  return { name: withoutDefaultNamespace(name), keys };
}

export function spellReference(reference: Reference): string {
  if ('column' in reference) return `@${quoteString(reference.column)}`;
  return 'field' in reference
    ? `$${reference.field}`
    : reference.name + reference.keys.map((key) => `[${quoteString(key)}]`).join('');
}

/** Returns nothing for an element that does not exist, and leaves it so. */
export function lookUp(
  reference: Reference,
  target: Target,
  frame: Frame | undefined,
): { value: Value } | undefined {
  const { record, context, globals, program } = target.runtime;
  if ('field' in reference) return { value: asText(peek(record.field(reference.field))) };
  if ('column' in reference) {
    const names = target.runtime.inputFormat?.names;
    const { keyCell, elementCell } = context;
    if (!names?.has(keyCell.setString(reference.column))) return undefined;
    return { value: asText(peek(names.read(elementCell, keyCell))) };
  }
  const { name, keys } = reference;
  let value = peek(
    name === 'SYMTAB' && program.dialect === 'gawk'
      ? new SymbolTable(context, globals).whole()
      : target.variable(name, frame),
  );
  for (const key of keys) {
    if (!(value instanceof AwkArray && value.has(key))) return undefined;
    value = decided(value.get(key));
  }
  return { value };
}

export function describeReferred(
  reference: Reference,
  target: Target,
  frame: Frame | undefined,
): string {
  const found = lookUp(reference, target, frame);
  if (!found) return 'column' in reference ? 'field not in record' : 'element not in array';
  return 'field' in reference && found.value === null
    ? 'uninitialized field'
    : describeValue(found.value);
}
