import { Byte } from '../bytes';
import type { Regex } from '../regex/regex';
import type { MainInput } from './main-input';
import type { CurrentRecord } from './record';

/**
 * Tests records against one regex. If every match must contain some literal, one search runs on through the rest of
 * the input chunk, and all records before its next hit are answered without a look at them.
 */
export class RecordMatcher {
  private epoch = -1;
  private candidate = 0;

  constructor(
    private readonly regex: Regex,
    private readonly record: CurrentRecord,
    private readonly input: MainInput,
  ) {}

  matches(): boolean {
    const { regex, record } = this;
    const { start, end, heap } = record.whole();
    const { base, filled } = this.input.reader;
    if (!regex.hasPrefilter || start < base || end > filled) return regex.test(start, end);
    if (this.candidate < start || this.epoch !== record.epoch) {
      const found = regex.findCandidate(start, filled);
      this.candidate = found < 0 ? filled : found;
      this.epoch = record.epoch;
    }
    if (this.candidate >= end) return false;
    // No literal holds a newline, so one that starts in a line also ends in it.
    return (regex.prefilterIsExact && heap.bytes[end] === Byte.Newline) || regex.test(start, end);
  }
}
