// meow parses the flags and checks their values against the table of options. It is given them in
// full spelling, after `scanOptions` has applied awk's own rules for abbreviations, attached values
// and the end of the options.
import type * as Meow from 'meow';
import type { GivenOption } from './option-scanner';
import {
  FLAG_OPTIONS,
  type Flags,
  type Option,
  type OptionKey,
  OPTIONS,
  UsageError,
} from './options';

const FLAGS: readonly [string, Option][] = Object.entries(FLAG_OPTIONS);

/** Turns the options that are flags into their record. Of a repeated option, the last counts. */
export function parseFlags(options: readonly GivenOption[]): Flags {
  const given = new Map(
    options.filter(({ key }) => key in FLAG_OPTIONS).map(({ key, value }) => [key, value]),
  );
  // A command line with POSIX's options alone has no flags, and need not wait for meow to load.
  const parsed = given.size > 0 ? parseWithMeow(given) : {};
  const flags: Record<string, unknown> = {};
  for (const [key, option] of FLAGS) {
    const value = parsed[key] ?? (option.argument === undefined ? false : undefined);
    flags[key] =
      option.range && typeof value === 'string' ? countIn(option, option.range, value) : value;
  }
  return flags as Flags;
}

function parseWithMeow(given: ReadonlyMap<OptionKey, string>): Record<string, unknown> {
  const { default: meow } = require('meow') as typeof Meow;
  try {
    return meow({
      importMeta: { url: 'file:///' } as ImportMeta,
      pkg: { name: 'tsawk' },
      autoHelp: false,
      autoVersion: false,
      argv: [...given].flatMap(([key, value]) => spell(key, value)),
      flags: Object.fromEntries([...given.keys()].map((key) => [key, describe(OPTIONS[key])])),
    }).flags;
  } catch (error) {
    throw new UsageError(reword((error as Error).message));
  }
}

/**
 * meow reads `--no-jit` as a negation, so flags go by their keys.
 * It takes a pair of quotes off a value, so each gets one to lose.
 */
function spell(key: OptionKey, value: string): string[] {
  const { argument, isList } = OPTIONS[key];
  if (argument === undefined) return [`--${key}`];
  return (isList ? value.split(',') : [value]).map((item) => `--${key}="${item}"`);
}

function describe({ argument, optional, choices, isList }: Option): Meow.AnyFlag {
  if (argument === undefined) return { type: 'boolean' };
  const allowed = choices && { choices: optional ? [...choices, ''] : [...choices] };
  return { type: 'string', isMultiple: isList ?? false, ...allowed } as Meow.AnyFlag;
}

/** Puts meow's first complaint in the style of the other messages. */
function reword(message: string): string {
  const [, long, value] =
    /^Unknown values? for flag `--([\w-]+)`: `([^]*?)`[,.] /.exec(message) ?? [];
  const choices = FLAGS.find(([, option]) => option.long === long)?.[1].choices;
  return choices ? `option --${long}: '${value}' is not one of ${choices.join(', ')}` : message;
}

function countIn({ long }: Option, [least, most]: readonly [number, number], text: string): number {
  const count = /^\s*\+?\d{1,15}\s*$/.test(text) ? Number(text) : NaN;
  if (count >= least && count <= most) return count;
  const bounds = most < Infinity ? ` from ${least} to ${most}` : '';
  throw new UsageError(`option --${long} needs a count${bounds}, not '${text}'`);
}
