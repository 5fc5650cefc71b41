import { OPTION_KEYS, type OptionKey, OPTIONS, UsageError } from './options';
import { closestWord } from '../runtime/text/spelling';

export interface GivenOption {
  readonly key: OptionKey;
  /** Empty for a switch, and for an optional value that was left out. */
  readonly value: string;
}

export interface ScannedArguments {
  readonly options: readonly GivenOption[];
  readonly rest: readonly string[];
  /**
   * The values of `-W` that name no option.
   * Scripts written for mawk pass such, and gawk carries on too.
   */
  readonly ignored: readonly string[];
}

class UnknownOptionError extends UsageError {}

/** Separates the options from what follows them. General parsers get awk's rules for that wrong. */
export function scanOptions(args: readonly string[]): ScannedArguments {
  const options: GivenOption[] = [];
  const ignored: string[] = [];
  let next = 0;
  const takeValue = (spelling: string): string => {
    if (next === args.length) throw new UsageError(`option ${spelling} needs a value`);
    return args[next++];
  };
  while (next < args.length && args[next].startsWith('-') && args[next] !== '-') {
    const start = next;
    const word = args[next++];
    if (word === '--') break;
    try {
      options.push(
        ...(word.startsWith('--')
          ? [scanLong(word.slice(2), takeValue)]
          : scanShort(word, takeValue, ignored)),
      );
    } catch (error) {
      // A `#!` script is given its own options after the program.
      if (!(error instanceof UnknownOptionError && options.some(givesProgram))) throw error;
      return { options, rest: args.slice(start), ignored };
    }
    if (options.at(-1)?.key === 'exec') break;
  }
  return { options, rest: args.slice(next), ignored };
}

export function givesProgram({ key }: GivenOption): boolean {
  return key === 'file' || key === 'source' || key === 'exec';
}

type TakeValue = (spelling: string) => string;

function scanShort(word: string, takeValue: TakeValue, ignored: string[]): GivenOption[] {
  const options: GivenOption[] = [];
  for (let at = 1; at < word.length; at++) {
    const letter = word[at];
    const attached = word.slice(at + 1);
    if (letter === 'W') {
      const text = attached || takeValue('-W');
      if (keysStartingWith(text.split('=')[0]).length > 0) options.push(scanLong(text, takeValue));
      else ignored.push(text);
      return options;
    }
    const key = OPTION_KEYS.find((candidate) => OPTIONS[candidate].short === letter);
    if (key === undefined) throw unknownOption(word, word.slice(1));
    const { argument, optional } = OPTIONS[key];
    if (argument !== undefined)
      return [
        ...options,
        { key, value: attached || optional ? attached : takeValue(`-${letter}`) },
      ];
    options.push({ key, value: '' });
  }
  return options;
}

function scanLong(text: string, takeValue: TakeValue): GivenOption {
  const equals = text.indexOf('=');
  const key = findLong(equals < 0 ? text : text.slice(0, equals));
  const { long, argument, optional } = OPTIONS[key];
  if (equals < 0)
    return { key, value: argument === undefined || optional ? '' : takeValue(`--${long}`) };
  if (argument === undefined) throw new UnknownOptionError(`option --${long} takes no value`);
  return { key, value: text.slice(equals + 1) };
}

function keysStartingWith(name: string): OptionKey[] {
  return OPTION_KEYS.filter((key) => name !== '' && OPTIONS[key].long.startsWith(name));
}

function findLong(name: string): OptionKey {
  const matches = keysStartingWith(name);
  if (matches.length === 0) throw unknownOption(`--${name}`, name);
  const exact = matches.find((key) => OPTIONS[key].long === name);
  if (exact !== undefined) return exact;
  const ofGawk = matches.filter((key) => !OPTIONS[key].own);
  const preferred = ofGawk.length > 0 ? ofGawk : matches;
  if (preferred.length === 1) return preferred[0];
  throw new UnknownOptionError(
    `option --${name} is ambiguous: ${matches.map((key) => `--${OPTIONS[key].long}`).join(', ')}`,
  );
}

function unknownOption(spelling: string, name: string): UsageError {
  const guess = closestWord(
    name,
    OPTION_KEYS.map((key) => OPTIONS[key].long),
  );
  return new UnknownOptionError(
    `unknown option ${spelling}${guess === undefined ? '' : `; did you mean --${guess}?`}`,
  );
}
