// The formats of `strftime`: the fields of a time, the parser of a format, and its writer.
import { Byte } from '../bytes';
import type { TextBuffer } from '../memory/text-buffer';
import { wordAt } from '../printf/pieces';
import { putSignedWhole } from '../text/decimal';
import {
  dateOfDay,
  firstDayOfYear,
  floorModulo,
  SECONDS_PER_DAY,
  SECONDS_PER_HOUR,
  weekdayOf,
  yearOfDay,
} from './calendar';
import type { LocalTimeType } from './zone';

const enum Field {
  Second,
  Minute,
  Hour,
  Hour12,
  /** 0 or 1. */
  Afternoon,
  /** From 1, like `Month`. */
  Day,
  Month,
  Year,
  /** Sunday is 0. */
  Weekday,
  /** 0 or 1. */
  WestOfGreenwich,
  /** The size of the offset, as the decimal number hhmm. */
  OffsetDigits,
  /** From here on, the fields are valid only after `setRareFields`. */
  Century,
  ShortYear,
  YearDay,
  IsoWeekday,
  SundayWeek,
  MondayWeek,
  IsoWeek,
  IsoYear,
  ShortIsoYear,
  Count,
}

/**
 * A time as clock and calendar show it. What stays the same from one time to the next is not worked
 * out again.
 */
export class TimeFields {
  readonly values = new Int32Array(Field.Count);
  seconds = NaN;
  abbreviation = '';
  private day = NaN;
  private offset = 0;

  set(seconds: number, { offset, abbreviation }: LocalTimeType): void {
    const { values } = this;
    this.seconds = seconds;
    this.abbreviation = abbreviation;
    const day = Math.floor((seconds + offset) / SECONDS_PER_DAY);
    // Only beyond 2^53 can rounding make this negative.
    const ofDay = Math.max((seconds + offset - day * SECONDS_PER_DAY) | 0, 0);
    const minutes = (ofDay / 60) | 0;
    const hour = (ofDay / SECONDS_PER_HOUR) | 0;
    values[Field.Second] = ofDay - minutes * 60;
    values[Field.Minute] = minutes - hour * 60;
    values[Field.Hour] = hour;
    values[Field.Hour12] = ((hour + 11) % 12) + 1;
    values[Field.Afternoon] = (hour / 12) | 0;
    if (day !== this.day) this.setDay(day);
    if (offset !== this.offset) this.setOffset(offset);
  }

  setRareFields(): void {
    const { values, day } = this;
    const year = values[Field.Year];
    const sinceSunday = values[Field.Weekday];
    const sinceMonday = (sinceSunday + 6) % 7;
    values[Field.Century] = Math.floor(year / 100);
    values[Field.ShortYear] = floorModulo(year, 100);
    values[Field.YearDay] = day - firstDayOfYear(year) + 1;
    values[Field.IsoWeekday] = sinceMonday + 1;
    values[Field.SundayWeek] = (values[Field.YearDay] + 6 - sinceSunday) / 7;
    values[Field.MondayWeek] = (values[Field.YearDay] + 6 - sinceMonday) / 7;
    // An ISO week belongs to the year of its Thursday.
    const thursday = day - sinceMonday + 3;
    const isoYear = yearOfDay(thursday);
    values[Field.IsoWeek] = (thursday - firstDayOfYear(isoYear)) / 7 + 1;
    values[Field.IsoYear] = isoYear;
    values[Field.ShortIsoYear] = floorModulo(isoYear, 100);
  }

  private setDay(day: number): void {
    const { values } = this;
    const { year, month, dayOfMonth } = dateOfDay(day);
    this.day = day;
    values[Field.Day] = dayOfMonth;
    values[Field.Month] = month + 1;
    values[Field.Year] = year;
    values[Field.Weekday] = weekdayOf(day);
  }

  private setOffset(offset: number): void {
    const minutes = Math.floor(Math.abs(offset) / 60);
    this.offset = offset;
    this.values[Field.WestOfGreenwich] = offset < 0 ? 1 : 0;
    this.values[Field.OffsetDigits] = Math.floor(minutes / 60) * 100 + (minutes % 60);
  }
}

// The conversions and flags of glibc's strftime, in the C locale.

const enum Action {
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
class TimeStep {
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

function parseTimeFormat(format: string, upperCase = false): TimeStep[] {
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

/** The most that a plain step and its suffix store. */
const ROOM_PER_STEP = 8;

/** A parsed strftime format. */
export class TimeFormat {
  private readonly steps: readonly TimeStep[];
  private readonly needsRareFields: boolean;

  constructor(readonly text: string) {
    this.steps = parseTimeFormat(text);
    this.needsRareFields = this.steps.some(needsRareFields);
  }

  write(target: TextBuffer, time: TimeFields): void {
    if (this.needsRareFields) time.setRareFields();
    writeSteps(target, this.steps, time);
  }
}

function needsRareFields({ field, parts }: TimeStep): boolean {
  return field >= Field.Century || parts.some(needsRareFields);
}

function writeSteps(target: TextBuffer, steps: readonly TimeStep[], time: TimeFields): void {
  const { view } = target.heap;
  const { values } = time;
  const room = steps.length * ROOM_PER_STEP;
  target.reserve(room);
  let at = target.end;
  for (let i = 0; i < steps.length; i++) {
    const step = steps[i];
    const { action } = step;
    const value = values[step.field];
    if (action === Action.TwoDigits) {
      view.setUint16(at, digitPair(value), true);
      at += 2;
    } else if (action === Action.SpacedDigits) {
      view.setUint16(at, digitPair(value) - (value < 10 ? Byte.Zero - Byte.Space : 0), true);
      at += 2;
    } else if (action === Action.ThreeLetters) {
      view.setInt32(at, step.words[value], true);
      at += 3;
    } else if (action === Action.Year && value >= 1000 && value <= 9999) {
      const century = (value / 100) | 0;
      view.setInt32(at, digitPair(century) | (digitPair(value - century * 100) << 16), true);
      at += 4;
    } else {
      target.end = at;
      if (action <= Action.Number) writeNumber(target, step, value);
      else writePaddedText(target, step, time);
      target.reserve(room);
      at = target.end;
    }
    view.setInt32(at, step.suffix, true);
    at += step.suffixLength;
  }
  target.end = at;
}

/** The two digits of a number below 100, the first in the low byte. */
function digitPair(value: number): number {
  const tens = (value * 103) >> 10;
  return (Byte.Zero + tens) | ((Byte.Zero + value - tens * 10) << 8);
}

function writeNumber(target: TextBuffer, { width, zeroPadded }: TimeStep, value: number): void {
  const before = target.end - target.start;
  putSignedWhole(target, value);
  const length = target.end - target.start - before;
  if (zeroPadded) target.putRepeated(Byte.Zero, width - length, value < 0 ? length - 1 : length);
  else target.putRepeated(Byte.Space, width - length, length);
}

function writePaddedText(target: TextBuffer, step: TimeStep, time: TimeFields): void {
  const before = target.end - target.start;
  switch (step.action) {
    case Action.Name:
      target.putString(step.texts[time.values[step.field]]);
      break;
    case Action.Text:
      target.putString(step.texts[0]);
      break;
    case Action.ZoneName:
      target.putString(step.changeCase(time.abbreviation));
      break;
    case Action.Seconds:
      putSignedWhole(target, time.seconds);
      break;
    default:
      writeSteps(target, step.parts, time);
  }
  const length = target.end - target.start - before;
  if (length < step.width)
    target.putRepeated(step.zeroPadded ? Byte.Zero : Byte.Space, step.width - length, length);
}
