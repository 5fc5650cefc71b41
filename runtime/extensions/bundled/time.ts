import { findZone } from '../../time/find-zone';
import { LocalZone } from '../../time/local-zone';
import type { Awk } from '../api';
import type { RunAccess } from '../host';
import { parseTime } from './text/parse-time';

export default function time(awk: Awk, run: RunAccess): void {
  const neverSignalled = new Int32Array(new SharedArrayBuffer(4));
  const zones = new Map<string | undefined, LocalZone>();

  function localZone(): LocalZone {
    const setting = run.timeZone();
    const zone = zones.get(setting) ?? new LocalZone(findZone(setting));
    zones.set(setting, zone);
    return zone;
  }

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
    (text, format) => parseTime(text, format, localZone()) ?? -1,
  );
}
