// The conversions and flags of glibc's strftime, in the C locale.
import { wordAt } from '../printf/layout';
import { Field } from './time-fields';

export const enum Action {
  /** The first four are the plain forms of the common conversions, which take one store each. */
  TwoDigits,
  SpacedDigits,
  Year,
  /** The one of the step's `words` that the field selects. */
  ThreeLetters,
  Number,
  /** The one of the step's `texts` that the field selects. */
  Name,
  Text,
  ZoneName,
  Seconds,
  /** A conversion such as `%T` that has a width: its `parts` are padded as one. */
  Group,
}

/** All steps have one shape, so that the loop over them stays monomorphic. */
export class TimeStep {
  texts: readonly string[] = [];
  words: readonly number[] = [];
  parts: readonly TimeStep[] = [];
  changeCase: CaseChange = keepCase;
  width = 0;
  zeroPadded = false;
  /** Up to four bytes of literal text that follow the conversion. */
  suffix = 0;
  suffixLength = 0;

  constructor(
    readonly action: Action,
    readonly field: number = 0,
  ) {}
}

type CaseChange = (text: string) => string;

interface Flags {
  /** The last of the flags `_`, `-` and `0`, if any. */
  readonly padding: string;
  readonly upperCase: boolean;
  readonly swapCase: boolean;
  readonly width: number;
}

export const WEEKDAYS = [
  'Sunday',
  'Monday',
  'Tuesday',
  'Wednesday',
  'Thursday',
  'Friday',
  'Saturday',
];
export const MONTHS = [
  '',
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
];

const NUMBERS: Readonly<
  Record<string, readonly [field: Field, digits: number, padding?: string] | undefined>
> = {
  C: [Field.Century, 1],
  d: [Field.Day, 2],
  e: [Field.Day, 2, '_'],
  g: [Field.ShortIsoYear, 2],
  G: [Field.IsoYear, 1],
  H: [Field.Hour, 2],
  I: [Field.Hour12, 2],
  j: [Field.YearDay, 3],
  k: [Field.Hour, 2, '_'],
  l: [Field.Hour12, 2, '_'],
  m: [Field.Month, 2],
  M: [Field.Minute, 2],
  S: [Field.Second, 2],
  u: [Field.IsoWeekday, 1],
  U: [Field.SundayWeek, 2],
  V: [Field.IsoWeek, 2],
  w: [Field.Weekday, 1],
  W: [Field.MondayWeek, 2],
  y: [Field.ShortYear, 2],
  Y: [Field.Year, 1],
};

const ABBREVIATIONS: Readonly<Record<string, string | undefined>> = {
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
};

/** The conversions that take a modifier, which changes nothing in the C locale. */
const TAKING_E = 'cCnpPrRstTuxXyYzZ%';
const TAKING_O = 'bBCdegGhHIjklmMnpPrRsStTuUVwWyzZ%';

const keepCase: CaseChange = (text) => text;
const toUpperCase: CaseChange = (text) =>
  text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
const toLowerCase: CaseChange = (text) => text.toLowerCase();

export function parseTimeFormat(format: string, upperCase = false): TimeStep[] {
  const steps: TimeStep[] = [];
  for (const [text, flags, width, modifier, conversion] of format.matchAll(
    /%([-_0^#]*)(\d*)([EO]?)(.?)|[^%]+/gs,
  )) {
    if (!text.startsWith('%')) {
      addLiteral(steps, text);
      continue;
    }
    const parsed: Flags = {
      padding: flags.replace(/[#^]/g, '').slice(-1),
      upperCase: upperCase || flags.includes('^'),
      swapCase: flags.includes('#'),
      width: Math.min(Number(width), 2 ** 30 - 1),
    };
    const isValid =
      modifier === '' || (modifier === 'E' ? TAKING_E : TAKING_O).includes(conversion);
    const converted = isValid ? conversionSteps(conversion, parsed) : undefined;
    steps.push(
      ...(converted ?? [
        padded(textStep(Action.Text, 0, [parsed.upperCase ? toUpperCase(text) : text]), parsed),
      ]),
    );
  }
  return steps;
}

function addLiteral(steps: TimeStep[], text: string): void {
  const last = steps.at(-1);
  if (last === undefined || text.length > 4) {
    steps.push(textStep(Action.Text, 0, [text]));
  } else {
    last.suffix = wordAt(text, 0);
    last.suffixLength = text.length;
  }
}

function conversionSteps(conversion: string, flags: Flags): TimeStep[] | undefined {
  const number = NUMBERS[conversion];
  if (number !== undefined) return [numberStep(flags, ...number)];
  if (conversion === 'z') {
    return [
      padded(textStep(Action.Name, Field.WestOfGreenwich, ['+', '-']), flags),
      numberStep(flags, Field.OffsetDigits, 4),
    ];
  }
  const expansion = ABBREVIATIONS[conversion];
  if (expansion !== undefined) {
    const group = new TimeStep(Action.Group);
    const parts = parseTimeFormat(expansion, flags.upperCase);
    group.parts = parts;
    return flags.width === 0 ? parts : [padded(group, flags)];
  }
  const step = wordStep(conversion, flags);
  return step && [padded(step, flags)];
}

function wordStep(conversion: string, { upperCase, swapCase, width }: Flags): TimeStep | undefined {
  const nameCase = upperCase || swapCase ? toUpperCase : keepCase;
  switch (conversion) {
    case 'a':
      return shortNameStep(Field.Weekday, WEEKDAYS.map(nameCase), width);
    case 'A':
      return textStep(Action.Name, Field.Weekday, WEEKDAYS.map(nameCase));
    case 'b':
    case 'h':
      return shortNameStep(Field.Month, MONTHS.map(nameCase), width);
    case 'B':
      return textStep(Action.Name, Field.Month, MONTHS.map(nameCase));
    case 'p':
      return textStep(Action.Name, Field.Afternoon, swapCase ? ['am', 'pm'] : ['AM', 'PM']);
    case 'P':
      return textStep(Action.Name, Field.Afternoon, ['am', 'pm']);
    case 'n':
      return textStep(Action.Text, 0, ['\n']);
    case 't':
      return textStep(Action.Text, 0, ['\t']);
    case '%':
      return textStep(Action.Text, 0, ['%']);
    case 's':
      return new TimeStep(Action.Seconds);
    case 'Z':
      return zoneNameStep(swapCase ? toLowerCase : nameCase);
    default:
      return undefined;
  }
}

function numberStep(flags: Flags, field: Field, digits: number, usualPadding = '0'): TimeStep {
  const padding = flags.padding || usualPadding;
  const width = Math.max(flags.width, padding === '-' ? 0 : digits);
  const step = new TimeStep(numberAction(field, digits, width, padding), field);
  step.width = width;
  step.zeroPadded = padding === '0';
  return step;
}

function numberAction(field: Field, digits: number, width: number, padding: string): Action {
  if (digits === 2 && width === 2) return padding === '0' ? Action.TwoDigits : Action.SpacedDigits;
  return field === Field.Year && width <= 4 ? Action.Year : Action.Number;
}

function shortNameStep(field: Field, names: readonly string[], width: number): TimeStep {
  const step = textStep(
    width > 3 ? Action.Name : Action.ThreeLetters,
    field,
    names.map((name) => name.slice(0, 3)),
  );
  step.words = step.texts.map((text) => wordAt(text, 0));
  return step;
}

function textStep(action: Action, field: number, texts: readonly string[]): TimeStep {
  const step = new TimeStep(action, field);
  step.texts = texts;
  return step;
}

function zoneNameStep(changeCase: CaseChange): TimeStep {
  const step = new TimeStep(Action.ZoneName);
  step.changeCase = changeCase;
  return step;
}

function padded(step: TimeStep, { width, padding }: Flags): TimeStep {
  step.width = width;
  step.zeroPadded = padding === '0';
  return step;
}
