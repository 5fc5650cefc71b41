// `parse_unit`: durations in seconds, and sizes in bytes.
import { toByteString } from '../text/utf8';
import type { Cell } from '../values/cell';

/** A unit is `factor` times ten to the `exponent`. Moving the point keeps `1.1kB` exactly 1100. */
interface Unit {
  readonly factor: number;
  readonly exponent: number;
  readonly isDuration: boolean;
}

const DURATIONS: readonly (readonly [names: string, factor: number, exponent: number])[] = [
  ['ns nsec nanosecond nanoseconds', 1, -9],
  ['us µs μs usec microsecond microseconds', 1, -6],
  ['ms msec millis millisecond milliseconds', 1, -3],
  ['s sec secs second seconds', 1, 0],
  ['m min mins minute minutes', 60, 0],
  ['h hr hrs hour hours', 3600, 0],
  ['d day days', 86400, 0],
  ['w week weeks', 604800, 0],
];

/** By name in lower case, except for `M`, which alone differs from its small letter. */
const UNITS = new Map<string, Unit>();
for (const [names, factor, exponent] of DURATIONS)
  for (const name of toByteString(names).split(' '))
    UNITS.set(name, { factor, exponent, isDuration: true });
for (const name of ['b', 'byte', 'bytes']) UNITS.set(name, sizeUnit(1, 0));
[...'kmgtpe'].forEach((prefix, index) => {
  for (const name of [prefix === 'm' ? 'M' : prefix, `${prefix}b`])
    UNITS.set(name, sizeUnit(1, 3 * (index + 1)));
  for (const name of [`${prefix}i`, `${prefix}ib`])
    UNITS.set(name, sizeUnit(1024 ** (index + 1), 0));
});

function sizeUnit(factor: number, exponent: number): Unit {
  return { factor, exponent, isDuration: false };
}

const SIGN = /^[ \t]*([-+]?)/;
const TERM = /(\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d{1,3}))?(?: |\xc2\xa0)?([a-zA-Z\x80-\xff]*)[ \t]*/y;

/** Text that is no quantity gives an unset value, which adds nothing to a sum or a tally. */
export function parseUnit(result: Cell, text: Cell): Cell {
  return result.setValue(text.isPureNumber ? text.number : quantityOf(text.toString()));
}

/** Only a duration may have several terms, as `1m30s` has. */
function quantityOf(text: string): number | null {
  const [{ length: start }, sign] = SIGN.exec(text) ?? [''];
  let sum = 0;
  let at = start;
  do {
    TERM.lastIndex = at;
    const term = TERM.exec(text);
    if (!term) return null;
    const [{ length }, digits, power = '0', name] = term;
    const unit = name === '' ? sizeUnit(1, 0) : (UNITS.get(name) ?? UNITS.get(name.toLowerCase()));
    if (!unit || (!unit.isDuration && start + length < text.length)) return null;
    sum += Number(`${digits}e${Number(power) + unit.exponent}`) * unit.factor;
    at += length;
  } while (at < text.length);
  return sign === '-' ? 0 - sum : sum;
}
