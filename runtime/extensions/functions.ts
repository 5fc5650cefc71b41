import { arrayIn, asArray, isUntyped, valueIn } from '../arrays/nature';
import { AwkError } from '../errors';
import { type Cell, State } from '../values/cell';
import type { ParameterKinds } from './api';
import type { Guard } from './guard';
import { fromAwkString } from './text';
import { ArrayView, exported, importInto } from './values';

/** Leaves its value in `result`, and returns that. */
export type ExtensionFunction = (result: Cell, args: readonly Cell[]) => Cell;

type Converter = (args: readonly Cell[], index: number) => unknown;

/** Makes a JavaScript function callable from awk. */
export function bindFunction(
  name: string,
  parameters: readonly (keyof ParameterKinds)[],
  body: (...args: unknown[]) => unknown,
  guard: Guard,
): ExtensionFunction {
  if (!Array.isArray(parameters) || typeof body !== 'function')
    throw new TypeError(`\`${name}' needs a list of parameters and a function`);
  const converters = parameters.map((kind) => converterFor(kind, name));
  const required = parameters.findLastIndex((kind) => kind !== 'rest' && !kind.endsWith('?')) + 1;
  return (result, args) => {
    if (args.length < required)
      throw new AwkError(
        `${name} takes at least ${required} argument${required === 1 ? '' : 's'}, not ${args.length}`,
      );
    const values = converters.map((convert, index) => convert(args, index));
    try {
      return importInto(result, body(...values) ?? null);
    } catch (thrown) {
      throw guard.explain(`function ${name}`, thrown);
    }
  };
}

function converterFor(kind: keyof ParameterKinds, name: string): Converter {
  const scalar = (cell: Cell, index: number): Cell => {
    if (arrayIn(cell)) throw new AwkError(`argument ${index + 1} of ${name} must not be an array`);
    // An untyped variable arrives with an undecided array, and stays untyped.
    return cell.state === State.Array ? cell.context.keyCell.setValue(null) : cell;
  };
  const array = (cell: Cell, index: number): ArrayView => {
    if (!arrayIn(cell) && !isUntyped(cell))
      throw new AwkError(`argument ${index + 1} of ${name} must be an array`);
    return new ArrayView(asArray(cell, `argument ${index + 1} of ${name}`));
  };
  switch (kind) {
    case 'string':
    case 'string?':
      return (args, index) => args[index] && fromAwkString(scalar(args[index], index).toString());
    case 'number':
    case 'number?':
      return (args, index) => args[index] && scalar(args[index], index).toNumber();
    case 'array':
    case 'array?':
      return (args, index) => args[index] && array(args[index], index);
    case 'value':
      return (args, index) => exported(valueIn(args[index]));
    case 'rest':
      return (args, index) => args.slice(index).map((cell) => exported(valueIn(cell)));
    default:
      throw new TypeError(`\`${name}' has a parameter of the unknown kind "${kind}"`);
  }
}
