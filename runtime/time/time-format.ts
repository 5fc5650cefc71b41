import { Byte } from '../bytes';
import { putSignedWhole } from '../printf/digits';
import type { TextBuffer } from '../memory/text-buffer';
import { Action, parseTimeFormat, type TimeStep } from './parse-time-format';
import { Field, type TimeFields } from './time-fields';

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
