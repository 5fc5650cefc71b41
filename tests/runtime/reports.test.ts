// Compares the functions for reports with independent answers, on generated input.
import { BlockList, isIP } from 'node:net';
import { expect } from 'chai';
import fc from 'fast-check';
import { makeFolder, tsawk } from '../support/tsawk';

const sample = <T>(arbitrary: fc.Arbitrary<T>, numRuns = 2000): T[] =>
  fc.sample(arbitrary, { numRuns, seed: 1 });

function answers(program: string, lines: readonly string[]): string[] {
  const { stdout, stderr } = tsawk([program], { input: `${lines.join('\n')}\n` });
  expect(stderr).to.equal('');
  return stdout.trimEnd().split('\n');
}

describe('the functions for reports', () => {
  it('parse_time agrees with Date, within a day and across any gap', () => {
    const steps = sample(fc.oneof(fc.nat(20_000), fc.nat(20_000), fc.nat(2 ** 31 - 1)));
    let time = 0;
    const times = steps.map((step) => (time += step));
    const lines = [
      ...times.map((ms) => new Date(ms).toISOString()),
      ...times.map((ms) => new Date(ms).toUTCString()),
      ...times.map((ms, index) => new Date(ms).toISOString().replace('Z', `+0${index % 2}:00`)),
    ];
    expect(answers('{ printf "%.0f\\n", 1000 * parse_time($0) }', lines)).to.deep.equal(
      lines.map((line) => String(Date.parse(line))),
    );
  });

  it('parse_time reads a damaged stamp the same after its intact twin', () => {
    const stamps = [
      '2026-03-03T10:00:07.25+01:00',
      '20260303T100007',
      'Mar  3 10:00:07 2026',
      '2026-03-03 09:00:07 PM',
    ];
    const lines = stamps.flatMap((stamp) =>
      [...stamp].flatMap((_, at) =>
        ['', '7', '77', '.', ' ', 'x'].map(
          (piece) => `${stamp}|${stamp.slice(0, at)}${piece}${stamp.slice(at + 1)}`,
        ),
      ),
    );
    const after = (first: string): string[] =>
      answers(
        `BEGIN { FS = "|" } { parse_time(${first}); printf "%.3f\\n", parse_time($2) }`,
        lines,
      );
    expect(after('$1')).to.deep.equal(after('"1999-01-01 00:00:00"'));
  });

  it('quantile takes the nearest rank', () => {
    const lists = sample(
      fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 1, size: 'large' }),
      300,
    );
    const lines = lists.map((list, index) => `${index % 101} ${list.map((n) => n / 4).join(' ')}`);
    const program = '{ delete n; for (i = 2; i <= NF; i++) n[$i]++; print quantile(n, $1 / 100) }';
    expect(answers(program, lines)).to.deep.equal(
      lists.map((list, index) => {
        const rank = Math.max(1, Math.ceil(((index % 101) * list.length) / 100));
        return String(list.sort((a, b) => a - b)[rank - 1] / 4);
      }),
    );
  });

  it("in_network agrees with Node's BlockList", () => {
    const pieces = fc.constantFrom('0', '1', 'ab', 'ffff', '12345', ':', ':', ':', '::', '1.2.3.4');
    const texts = sample(fc.array(pieces, { minLength: 1, maxLength: 15, size: 'max' }), 6000);
    const addresses = [...sample(fc.ipV6(), 500), ...texts.map((text) => text.join(''))].filter(
      (text) => !/^(?:[0:]*:ffff:|\d+\.)/.test(text),
    );
    const valid = addresses.filter((text) => isIP(text) === 6);
    const pairs = [
      ...addresses.map((text, index) => [text, valid[index % valid.length], index % 9] as const),
      ...valid.map((text, index) => [text, text.replace(/\d$/, '5'), 128 - (index % 6)] as const),
      ...sample(fc.ipV4(), 500).map((text, index) => [text, '128.0.0.0', index % 4] as const),
    ];
    const lines = pairs.map(([address, network, bits]) => `${address} ${network}/${bits}`);
    expect(answers('{ print in_network($1, $2) }', lines)).to.deep.equal(
      pairs.map(([address, network, bits]) => {
        const family = isIP(network) === 4 ? 'ipv4' : 'ipv6';
        const list = new BlockList();
        list.addSubnet(network, bits, family);
        return String(Number(isIP(address) > 0 && list.check(address, family)));
      }),
    );
  });

  it('every output format gives the same rows on threads', () => {
    const rows = Array.from({ length: 3000 }, (_, n) => `{"n":${n},"t":"${1772532000 + n * 7}"}\n`);
    const cwd = makeFolder({ log: rows.join('') });
    for (const to of ['csv', 'logfmt', 'table', 'same']) {
      const args = [
        '--from=json',
        `--to=${to}`,
        '--columns=t,n',
        '{ @"t" = parse_time(@"t") } 1',
        'log',
      ];
      const [serial, parallel] = ['--jobs=1', '--jobs=3'].map((jobs) =>
        tsawk([jobs, ...args], { cwd, env: { TSAWK_BLOCK_BYTES: '2000' } }),
      );
      expect(serial.stdout).to.contain('1772552993');
      expect(parallel).to.deep.equal(serial);
    }
  });
});
