import { expect } from 'chai';
import { parseTime } from '../../../runtime/extensions/bundled/time';
import { findZone } from '../../../runtime/time/find-zone';
import { LocalZone } from '../../../runtime/time/zone';

const CASES: [text: string, format: string, expected: string | undefined][] = [
  ['Tue Feb 14 09:05:07 2023', '%c', '2023-02-14T09:05:07'],
  ['10/Oct/2000:13:55:36 -0700', '%d/%b/%Y:%T %z', '2000-10-10T13:55:36'],
  ['20230214 and more', '%Y%m%d', '2023-02-14T00:00:00'],
  ['2/3/69 12:00:01 PM', '%D %r', '1969-02-03T12:00:01'],
  ['19 05 060%', '%C %Ey %j%%', '1905-03-01T00:00:00'],
  ['2023 07 sunday', '%Y %U %A', '2023-02-12T00:00:00'],
  ['2023 07 7', '%Y %W %u', '2023-02-19T00:00:00'],
  ['1700000000', '%s', '2023-11-14T22:13:20'],
  ['10:30', '%R', '1899-12-31T10:30:00'],
  ['24:00', '%R', undefined],
  ['Smarch', '%b', undefined],
  ['', '%Y', undefined],
  ['1', '%q', undefined],
];

describe('strptime', () => {
  for (const [text, format, expected] of CASES) {
    it(`reads "${text}" by ${format}`, () => {
      expect(parseTime(text, format, new LocalZone(findZone('UTC0')))).to.equal(
        expected && Date.parse(`${expected}Z`) / 1000,
      );
    });
  }
});
