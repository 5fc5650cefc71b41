import { expect } from 'chai';
import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { Clock } from '../../../runtime/time/clock';
import { differencesFromGawk, utf8Context, written } from '../printf/support';

const sample = (arbitrary) =>
  fc.sample(arbitrary, { seed: 1, unbiased: true, numRuns: Number(process.env.SAMPLES ?? 300) });
const between = (min, max) => fc.integer({ min, max });

const ZONES = [
  'UTC',
  'America/New_York',
  'Europe/Dublin',
  'Australia/Lord_Howe',
  'Asia/Kathmandu',
  'NZST-12NZDT,M9.5.0,M4.1.0/3',
  'AAA3BBB1,J60/-1,300/26:30',
];

const conversion = fc
  .tuple(
    fc.subarray([...'_-0^#'], { maxLength: 2 }),
    fc.constantFrom('', '', 1, 2, 3, 12),
    fc.constantFrom('', '', '', 'E', 'O'),
    fc.constantFrom(...'aAbBcCdDeFgGhHIjklmMpPrRStTuUVwWxXyYzZ%q'),
  )
  .map(([flags, ...rest]) => `%${flags.join('')}${rest.join('')}`)
  // glibc changes the case of this one invalid conversion.
  .filter((text) => !/#.*E[bh]/.test(text));

describe('Clock, compared with gawk on glibc', () => {
  before(function () {
    const probe = spawnSync('gawk', ['BEGIN { printf "%s", strftime("%^a%_3H", 0, 1) }'], {
      encoding: 'latin1',
    });
    if (probe.stdout !== 'THU  0') this.skip();
  });

  for (const zone of ZONES) {
    // glibc does not apply a rule before 1970.
    const earliestYear = zone.includes(',') ? 1974 : 1870;

    it(`formats times in ${zone}`, () => {
      const clock = new Clock(() => zone, utf8Context.newCell());
      const rows = sample(
        fc.tuple(
          conversion.map((text) => `<${text}> %F %T %Z %z %V`),
          between((earliestYear - 1970) * 32e6, 5e9),
        ),
      );
      const strftime = (format, seconds) =>
        written((target) => clock.strftime(target, format, seconds, false));
      expect(
        differencesFromGawk('{ print strftime($1, $2) }', rows, strftime, { TZ: zone }),
      ).to.deep.equal([]);
    });

    it(`reads dates in ${zone}`, () => {
      const clock = new Clock(() => zone, utf8Context.newCell());
      const date = fc.tuple(
        between(Math.max(earliestYear, 1990), 2100),
        between(-14, 26),
        between(-40, 70),
        between(-30, 50),
        between(-70, 70),
        between(-70, 70),
        fc.constantFrom('', '', -1, 0, 1),
      );
      const rows = sample(date).map((parts) => [parts.join(' ')]);
      const mktime = (text) => String(clock.mktime(utf8Context.newCell().setString(text), false));
      expect(differencesFromGawk('{ print mktime($1) }', rows, mktime, { TZ: zone })).to.deep.equal(
        [],
      );
    });
  }
});
