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

export const enum Field {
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

/** A time as clock and calendar show it. What stays the same from one time to the next is not worked out again. */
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
