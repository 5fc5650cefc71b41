import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { type Command, commandsFor } from '../../perf/commands';
import { againstOneThread, compare, type Entry, speedRatio } from '../../perf/compare';
import { formatResult, summariseGroups } from '../../perf/report';
import { parseSettings } from '../../perf/settings';
import { describeCrossing } from '../../perf/sweep';
import { groupTable, withSection } from '../../perf/tables';
import { findWorkloads } from '../../perf/workloads';
import { makeFolder, ROOT } from '../support/tsawk';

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

  it('takes small outputs from the timed runs, which go in turns', async () => {
    const log = join(makeFolder(), 'log');
    await compare([shell('tsawk', `printf t >> '${log}'`), shell('peer', `printf p >> '${log}'`)], {
      runs: 3,
    });
    expect(readFileSync(log, 'utf8')).to.equal('ttptptp');
  });

  it('checks a large output of a peer once for each fingerprint', async () => {
    const digestFolder = makeFolder();
    const log = join(digestFolder, 'log');
    const faultOf = async (last: number, fingerprint: string) => {
      const peer = { ...shell('peer', `printf p >> '${log}'; seq 20000`), fingerprint };
      const commands = [shell('tsawk', `printf t >> '${log}'; seq ${last}`), peer];
      return (await compare(commands, { runs: 1, digestFolder })).entries[0].fault;
    };
    expect([
      await faultOf(20000, 'a'),
      await faultOf(20001, 'a'),
      await faultOf(20000, 'b'),
    ]).to.eql([undefined, 'output differs', undefined]);
    expect(readFileSync(log, 'utf8')).to.equal('tptp' + 'ttp' + 'tptp');
  });

  it('gives a peer another fingerprint when the program or the input changes', () => {
    const root = makeFolder({ 'g/a.awk': '# peers: gawk\n1', in: 'a\n' });
    const fingerprint = () =>
      commandsFor(findWorkloads(root)[0], [join(root, 'in')], parseSettings([])).at(-1).fingerprint;
    const seen = [fingerprint(), fingerprint()];
    for (const file of ['g/a.awk', 'in']) {
      appendFileSync(join(root, file), '\n');
      seen.push(fingerprint());
    }
    expect(seen.map((each) => seen.indexOf(each))).to.eql([0, 0, 2, 3]);
  });

  it('lets the first peer settle a difference, though it is not timed', async () => {
    const faults = async (right: string) => {
      const commands = [shell('tsawk', 'echo t'), shell('peer', 'echo p'), shell('arbiter', right)];
      return (await compare(commands, { runs: 1 })).entries.map(({ fault }) => fault);
    };
    expect(await faults('echo t')).to.eql([undefined, 'output differs']);
    expect(await faults('echo p')).to.eql(['output differs', undefined]);
    const [workload] = findWorkloads(makeFolder({ 'g/a.awk': '1' }));
    const commands = commandsFor(workload, [], parseSettings(['--peers=mawk']));
    expect(commands.map(({ name, role }) => `${name} ${role}`)).to.eql([
      'tsawk tsawk',
      'mawk peer',
      'gawk arbiter',
    ]);
  });

  it('gives no ratio for another output, order aside where it is free', async () => {
    const commands = [shell('tsawk', 'echo a; echo b'), shell('peer', 'echo b; echo a')];
    const ordered = await compare(commands, { runs: 1 });
    expect([ordered.entries[0].fault, ordered.ratio]).to.eql(['output differs', undefined]);
    expect((await compare(commands, { runs: 1, unordered: true })).ratio).to.be.a('number');
  });

  it('skips a peer that is missing or fails', async () => {
    const { entries, ratio } = await compare(
      [shell('tsawk', 'true'), shell('peer', 'true', 'no-such-awk'), shell('peer', 'false')],
      { runs: 1 },
    );
    expect([...entries.map(({ fault }) => fault), ratio]).to.eql([
      undefined,
      'not installed',
      'failed',
      undefined,
    ]);
  });

  it('rates against the fastest peer, and takes geometric means by group', () => {
    const entries = [entry('tsawk', 2), entry('peer', 8), entry('peer', 4), entry('unrated', 1)];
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

  it('lets a group run the programs of another, from a pipe and against one thread', async () => {
    const root = makeFolder({
      'a/csv-count.awk': 'END { print NR, FILENAME == ARGV[1] }',
      'b/defaults': '# programs: ^a/\n# baseline: one thread\n# reads: a pipe\n# scale: 4\n',
      in: '1\n2\n',
    });
    const [, workload] = findWorkloads(root);
    expect(workload).to.deep.include({ group: 'b', name: 'csv-count', scale: 4, peers: [] });
    const commands = commandsFor(workload, [join(root, 'in')], parseSettings([]));
    const { entries } = await compare([...commands, shell('peer', 'echo 2 0')], { runs: 1 });
    expect(entries.map(({ name, fault }) => fault ?? name)).to.eql(['tsawk', 'tsawk-1', 'sh']);
  });

  it('rates against one thread, and adds an allowance to a peer', () => {
    const entries = [entry('tsawk', 2), entry('serial', 3)];
    entries[1].timing.peakMegabytes = 25;
    expect(againstOneThread({ entries })).to.include({ ratio: 1.5, memoryRatio: 2 });
    expect(speedRatio([entry('tsawk', 2), entry('peer', 3)], 1)).to.equal(2);
  });

  it('finds the size from which tsawk stays ahead', () => {
    const crossing = (...ratios: number[]) =>
      describeCrossing(ratios.map((ratio, index) => ({ megabytes: 100 ** index, ratio })));
    expect(crossing(0.5, 2)).to.include('at about 10 MB');
    expect(crossing(2, 0.5, 2)).to.include('at about 1000 MB');
    expect(crossing(0.2, 0.5)).to.include('does not overtake mawk up to 100 MB');
    expect(crossing(2, 3)).to.include('from the smallest size');
  });

  it('writes the table of one group, and has a place for each', () => {
    const entries = [entry('tsawk', 2), entry('peer', 8)];
    const table = groupTable([{ group: 'a', name: 'w', inputBytes: 0, entries, ratio: 4 }]);
    expect(table.split('\n')).to.eql([
      '| workload | peer s | tsawk s | ratio | CPU s | peak MB |',
      '|---|---|---|---|---|---|',
      '| w | 8.00 | 2.00 | 4.00 | 1.50 | 50 |',
      '| **mean** |  |  | **4.00** |  |  |',
    ]);
    const page = '<!-- bench: a -->\nold\n<!-- end -->\n<!-- bench: b -->\nold\n<!-- end -->';
    expect(withSection(page, 'b', 'new')).to.equal(page.replace(/old(?=\n.*$)/, '\nnew\n'));
    const manual = readFileSync(join(ROOT, 'docs/performance.md'), 'utf8');
    for (const { group } of findWorkloads(join(ROOT, 'perf/workloads')))
      expect(withSection(manual, group, 'a new table')).to.include('a new table');
  });

  it('refuses a size that is no number', () => {
    expect(() => parseSettings(['--size=big'])).to.throw('--size needs a positive number');
  });
});
