import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { type Command, commandsFor } from '../../perf/commands';
import { compare, type Entry, speedRatio } from '../../perf/compare';
import { formatResult, summariseGroups } from '../../perf/report';
import { parseSettings } from '../../perf/settings';
import { findWorkloads } from '../../perf/workloads';
import { makeFolder } from '../support/tsawk';

const shell = (role: Command['role'], script: string, name = 'sh'): Command => ({
  name,
  role,
  argv: ['sh', '-c', script],
});
const entry = (role: Entry['role'], seconds: number): Entry => ({
  name: role,
  role,
  fault: undefined,
  timing: { seconds, margin: 3, cpuSeconds: 1.5, peakMegabytes: 50 },
});

describe('the benchmark', () => {
  it('reads the settings of a workload over those of its group', () => {
    const [join2, plain] = findWorkloads(
      makeFolder({
        'g/defaults': '# peers: gawk\n# flags: -b\n',
        'g/a.awk':
          '# inputs: csv log\n# flags: -k\n# versus cut: cut -f1 "$@"\nEND { for (k in n) print k }',
        'g/prose-b.awk': '1',
      }),
    );
    expect(plain).to.deep.include({
      inputs: ['prose'],
      peers: ['gawk'],
      flags: ['-b'],
      unordered: false,
    });
    expect(join2).to.deep.include({ inputs: ['csv', 'log'], unordered: true });
    expect(
      commandsFor(join2, ['in'], parseSettings(['--flags=--no-jit', '--awk=busybox awk'])).map(
        ({ argv }) => argv.slice(-6),
      ),
    ).to.deep.include.members([
      ['gawk', '-k', '-f', join2.path, 'in'],
      ['sh', '-c', 'cut -f1 "$@"', 'cut', 'in'],
      ['busybox', 'awk', '-k', '-f', join2.path, 'in'],
    ]);
  });

  it('checks once, and then times the commands in turns', async () => {
    const log = join(makeFolder(), 'log');
    await compare(
      [shell('tsawk', `printf t >> '${log}'`), shell('peer', `printf p >> '${log}'`)],
      false,
      3,
    );
    expect(readFileSync(log, 'utf8')).to.match(/^(tp|pt)tptptp$/);
  });

  it('gives no ratio for another output, order aside where it is free', async () => {
    const commands = [shell('tsawk', 'echo a; echo b'), shell('peer', 'echo b; echo a')];
    const ordered = await compare(commands, false, 1);
    expect([ordered.entries[0].fault, ordered.ratio]).to.eql(['output differs', undefined]);
    expect((await compare(commands, true, 1)).ratio).to.be.a('number');
  });

  it('skips a peer that is missing or fails', async () => {
    const { entries, ratio } = await compare(
      [shell('tsawk', 'true'), shell('peer', 'true', 'no-such-awk'), shell('peer', 'false')],
      false,
      1,
    );
    expect([...entries.map(({ fault }) => fault), ratio]).to.eql([
      undefined,
      'not installed',
      'failed',
      undefined,
    ]);
  });

  it('rates against the fastest peer, and takes geometric means by group', () => {
    const entries = [entry('tsawk', 2), entry('peer', 8), entry('peer', 4), entry('guest', 1)];
    expect(speedRatio(entries)).to.equal(2);
    const result = (group: string, ratio?: number) => ({
      group,
      name: 'w',
      inputBytes: 1e9,
      entries,
      ratio,
    });
    const [summary, ...others] = summariseGroups([
      result('a', 2),
      result('a', 8),
      result('a'),
      result('b'),
    ]);
    expect(summary.meanRatio).to.be.closeTo(4, 1e-9);
    expect([summary.workloads, summary.lowestRatio, others]).to.eql([2, 2, []]);
    expect(formatResult(result('a', 2)).split('\n')[0].split(/ +/)).to.eql([
      'a/w',
      'tsawk',
      '2.000',
      '±3%',
      '500',
      '1.50',
      '50',
      '2.00',
    ]);
  });

  it('refuses a size that is no number', () => {
    expect(() => parseSettings(['--size=big'])).to.throw('--size needs a positive number');
  });
});
