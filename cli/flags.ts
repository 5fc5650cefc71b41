import type * as Meow from 'meow';
import type { GivenOption } from './option-scanner';
import { FLAG_OPTIONS, type FlagKey, type Flags, type Option, OPTIONS } from './options';
import { UsageError } from './usage-error';

/** Turns the options that are flags into their record. Of a repeated option, the last counts. */
export function parseFlags(options: readonly GivenOption[]): Flags {
  const given = new Map(
    options.filter(({ key }) => key in FLAG_OPTIONS).map(({ key, value }) => [key, value]),
  );
  const flags: Record<string, unknown> = {};
  for (const key of Object.keys(FLAG_OPTIONS) as FlagKey[]) {
    flags[key] = OPTIONS[key].argument === undefined ? given.has(key) : given.get(key);
  }
  const valued = [...given].filter(([key, value]) => !isPlain(OPTIONS[key], value));
  if (valued.length > 0)
    Object.assign(flags, parseValues(valued.map(([key, value]) => ({ key, value }))));
  return flags as Flags;
}

/** Loading meow takes longer than a short run, so switches do without it, and so do the valid values that steer everyday runs. */
function isPlain({ argument, optional, choices, group }: Option, value: string): boolean {
  if (value === '') return argument === undefined || optional === true;
  return group !== 'Inspection' && (choices?.includes(value) ?? true);
}

/** meow reads the other values, and checks them against the table. */
function parseValues(options: readonly GivenOption[]): Record<string, unknown> {
  const { default: meow } = require('meow') as typeof Meow;
  const flags = Object.fromEntries(
    options.map(({ key }) => {
      const { choices } = OPTIONS[key];
      return [key, { type: 'string' as const, ...(choices && { choices: [...choices] }) }];
    }),
  );
  // meow takes one pair of quotes off a value, so each value gets a pair to lose.
  const argv = options.map(({ key, value }) => `--${key}="${value}"`);
  try {
    return meow({
      importMeta: { url: 'file:///' } as ImportMeta,
      pkg: { name: 'tsawk' },
      argv,
      flags,
    }).flags;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}
