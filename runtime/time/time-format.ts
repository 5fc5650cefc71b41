import { putDigits, putSignedWhole } from '../format/digits';
import { insertRepeated } from '../format/layout';
import { digitCount, type TextBuffer } from '../memory/text-buffer';
import { Action, parseTimeFormat, type TimeStep } from './parse-time-format';
import { Field, type TimeFields } from './time-fields';

const SPACE = 32, MINUS = 45, ZERO = 48;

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

function needsRareFields({ action, field, parts }: TimeStep): boolean {
  return action !== Action.Byte && (field >= Field.Century || parts.some(needsRareFields));
}

function writeSteps(target: TextBuffer, steps: readonly TimeStep[], time: TimeFields): void {
  const { bytes } = target.heap;
  const { values } = time;
  for (let i = 0; i < steps.length; i++) {
    const step = steps[i];
    if (step.action === Action.Byte) {
      target.putByte(step.field);
    } else if (step.action === Action.TwoDigits) {
      const value = values[step.field];
      const tens = (value / 10) | 0;
      target.reserve(2);
      bytes[target.end] = ZERO + tens;
      bytes[target.end + 1] = ZERO + value - tens * 10;
      target.end += 2;
    } else if (step.action === Action.Number) {
      writeNumber(target, step, values[step.field]);
    } else {
      writePaddedText(target, step, time);
    }
  }
}

function writeNumber(target: TextBuffer, { width, zeroPadded }: TimeStep, value: number): void {
  const size = Math.abs(value);
  const count = digitCount(size);
  const missing = width - count - (value < 0 ? 1 : 0);
  if (!zeroPadded) target.putRepeated(SPACE, missing);
  if (value < 0) target.putByte(MINUS);
  putDigits(target, size, zeroPadded && missing > 0 ? count + missing : count);
}

function writePaddedText(target: TextBuffer, step: TimeStep, time: TimeFields): void {
  const before = target.end - target.start;
  switch (step.action) {
    case Action.Name: target.putString(step.texts[time.values[step.field]]); break;
    case Action.Text: target.putString(step.texts[0]); break;
    case Action.ZoneName: target.putString(step.changeCase(time.abbreviation)); break;
    case Action.Seconds: putSignedWhole(target, time.seconds); break;
    default: writeSteps(target, step.parts, time);
  }
  const length = target.end - target.start - before;
  if (length < step.width) insertRepeated(target, length, step.zeroPadded ? ZERO : SPACE, step.width - length);
}
