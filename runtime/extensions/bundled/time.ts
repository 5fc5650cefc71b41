import { toByteString } from '../../text/utf8';
import { SECONDS_PER_DAY } from '../../time/calendar';
import { LocalZones } from '../../time/clock';
import { TimeScanner } from '../../time/scanner';
import { Part, TimePattern } from '../../time/strptime';
import type { LocalZone } from '../../time/zone';
import type { Awk } from '../api';
import type { RunAccess } from '../host';

/**
 * C's `strptime` and then `mktime`. Text after the last conversion is ignored, and so is a zone.
 * What the text leaves out is zero in C's `struct tm`: the year 1900, January, and the day before
 * the first.
 */
export function parseTime(text: string, format: string, zone: LocalZone): number | undefined {
  const bytes = Buffer.from(text);
  const scanner = new TimeScanner();
  const pattern = new TimePattern(toByteString(format), true);
  scanner.begin(bytes, 0, bytes.length);
  if (!pattern.read(scanner)) return undefined;
  if (pattern.has(Part.Epoch)) return pattern.get(Part.Epoch);
  const day = pattern.dayIn(pattern.year(1900), 0);
  return zone.toUniversal(day * SECONDS_PER_DAY + pattern.secondOfDay(), -1, 0);
}

export default function time(awk: Awk, run: RunAccess): void {
  const neverSignalled = new Int32Array(new SharedArrayBuffer(4));
  const zones = new LocalZones(() => run.timeZone());

  awk.defineFunction('gettimeofday', [], () => {
    // The precise clock does not follow changes to the system's, and Date has only milliseconds.
    const [precise, coarse] = [performance.timeOrigin + performance.now(), Date.now()];
    return (Math.abs(precise - coarse) < 2 ? precise : coarse) / 1000;
  });

  awk.defineFunction('sleep', ['number'], (seconds) => {
    if (!(seconds >= 0)) {
      awk.setErrno('sleep: argument is negative');
      return -1;
    }
    // As fflush("") does, so that nothing printed is held back during the wait.
    awk.redirection('>', '').flush();
    if (run.stop) run.stop.sleep(seconds * 1000);
    else Atomics.wait(neverSignalled, 0, 0, seconds * 1000);
    return 0;
  });

  awk.defineFunction(
    'strptime',
    ['string', 'string'],
    (text, format) => parseTime(text, format, zones.current()) ?? -1,
  );
}
