import { expect } from 'chai';
import { existsSync, readFileSync } from 'node:fs';
import { Clock } from '../../../runtime/time/clock';
import { DEFAULT_TIME_FORMAT } from '../../../runtime/time/default-format';
import { findZone, parseTzifZone } from '../../../runtime/time/find-zone';
import { utf8Context, written } from '../printf/support';

const EASTERN = 'EST5EDT,M3.2.0,M11.1.0';
const BERLIN_FILE = '/usr/share/zoneinfo/Europe/Berlin';

describe('Clock', () => {
  let zone, clock;
  const strftime = (format, seconds, utc = false) =>
    written((target) => clock.strftime(target, format, seconds, utc));
  const mktime = (text, utc = false) => clock.mktime(utf8Context.newCell().setString(text), utc);

  beforeEach(() => {
    zone = 'UTC0';
    clock = new Clock(() => zone, utf8Context.newCell());
  });

  it('knows the conversions of the C locale', () => {
    expect(
      strftime(
        '%F %T|%a %A %b %B|%j %e %y %I%p %l%P|%D %R %r|%u %w %U %W %V %G %g %C|%s %z %Z %%%n%t',
        1609556645,
      ),
    ).to.equal(
      '2021-01-02 03:04:05|Sat Saturday Jan January|002  2 21 03AM  3am|01/02/21 03:04 03:04:05 AM|6 6 00 00 53 2020 20 20|1609556645 +0000 UTC %\n\t',
    );
    expect(strftime(DEFAULT_TIME_FORMAT, 0)).to.equal('Thu Jan  1 00:00:00 UTC 1970');
  });

  it('applies flags and widths, and copies what is no conversion', () => {
    expect(strftime('%-d|%_m|%5d|%0e|%^a|%#Z|%5b|%12F|%Ey|%Ed|%q|\xe9%', 1609556645)).to.equal(
      '2| 1|00002|02|SAT|utc|  Jan|  2021-01-02|21|%Ed|%q|\xe9%',
    );
  });

  it('keeps its place while the target grows', () => {
    expect(strftime('%B %H:%M '.repeat(200), 0)).to.equal('January 00:00 '.repeat(200));
  });

  it('formats times far from now, and nothing for those out of range', () => {
    expect(
      [-5.7, -62e9, -63e9, 1e12, 1e17, NaN].map((seconds) => strftime('%F', seconds)),
    ).to.deep.equal(['1969-12-31', '5-04-19', '-27-08-11', '33658-09-27', '', '']);
  });

  it('normalises dates, and rejects short ones', () => {
    const texts = [
      '2020 02 29 12 00 00',
      '2021 13 32 25 00 -1',
      ' +1969\t12 31 0 0 0 x',
      '-1 1 1 0 0 0',
      '2020 02',
      '2021 1 1 0 0.5 0',
      '99999999999 1 1 0 0 0',
    ];
    expect(texts.map((text) => mktime(text))).to.deep.equal([
      1582977600, 1643763599, -86400, -62198755200, -1, -1, -1,
    ]);
  });

  it('follows a change of TZ, unless asked for UTC', () => {
    const shown = [EASTERN, '<+0545>-5:45', '', 'No/Such_Zone', 'Nowhere'].map((setting) => {
      zone = setting;
      return strftime('%R %Z %z', 1600000000);
    });
    expect(shown).to.deep.equal([
      '08:26 EDT -0400',
      '18:11 +0545 +0545',
      '12:26 UTC +0000',
      '12:26  +0000',
      '12:26 Nowhere +0000',
    ]);
    zone = EASTERN;
    expect(strftime('%R %Z', 1600000000, true)).to.equal('12:26 GMT');
    expect(mktime('2020 07 01 00 00 00') - mktime('2020 07 01 00 00 00', true)).to.equal(14400);
  });

  it('changes the clocks at the exact second', () => {
    zone = EASTERN;
    expect(
      [1615705199, 1615705200, 1636264799, 1636264800].map((seconds) => strftime('%T %Z', seconds)),
    ).to.deep.equal(['01:59:59 EST', '03:00:00 EDT', '01:59:59 EDT', '01:00:00 EST']);
  });

  it('reads skipped and repeated times, and the DST field, as glibc does', () => {
    zone = EASTERN;
    const dates = [
      ['2021 03 14 02 30 00', 1615707000],
      ['2021 03 14 02 30 00 0', 1615707000],
      ['2021 03 14 02 30 00 1', 1615703400],
      ['2021 11 07 01 30 00', 1636263000],
      ['2021 11 07 01 30 00 0', 1636266600],
      ['2021 11 07 01 30 00', 1636266600],
      ['2021 01 07 01 30 00 1', 1609997400],
      ['2021 07 07 01 30 00 0', 1625639400],
    ];
    expect(dates.map(([text]) => [text, mktime(text)])).to.deep.equal(dates);
  });
});

describe('zones', () => {
  const describeAt = (zone, seconds) => {
    const { offset, isDst, abbreviation } = zone.periodAt(seconds);
    return [offset, isDst, abbreviation];
  };

  it('come from Intl where there are no files', () => {
    const newYork = findZone('America/New_York', '/no/such/directory');
    expect([1615705199, 1615705200].map((seconds) => describeAt(newYork, seconds))).to.deep.equal([
      [-18000, false, 'EST'],
      [-14400, true, 'EDT'],
    ]);
    expect(describeAt(findZone('Asia/Kathmandu', '/no/such/directory'), 1600000000)).to.deep.equal([
      20700,
      false,
      '+0545',
    ]);
    expect(describeAt(findZone('Nowhere', '/no/such/directory'), 0)).to.deep.equal([
      0,
      false,
      'Nowhere',
    ]);
  });

  it('come from files, whose rule covers the future', function () {
    if (!existsSync(BERLIN_FILE)) this.skip();
    const berlin = findZone(`:${BERLIN_FILE}`);
    expect([-5e9, 0, 1600000000, 1e10].map((seconds) => describeAt(berlin, seconds))).to.deep.equal(
      [
        [3208, false, 'LMT'],
        [3600, false, 'CET'],
        [7200, true, 'CEST'],
        [3600, false, 'CET'],
      ],
    );
  });

  it('do not come from a file that is cut off', function () {
    if (!existsSync(BERLIN_FILE)) this.skip();
    const file = readFileSync(BERLIN_FILE);
    for (const length of [0, 10, 50, file.length - 100])
      expect(parseTzifZone(file.subarray(0, length))).to.equal(undefined);
  });
});
