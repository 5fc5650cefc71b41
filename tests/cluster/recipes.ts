// `npm run test:cluster`: the recipes of docs/clusters.md, as they stand there, on real daemons.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { filesOf } from '../support/pages';
import { makeFolder, ROOT, tsawk, TSAWK } from '../support/tsawk';
import { Daemons, NODES, until } from './daemons';

const RECIPES = filesOf(readFileSync(join(ROOT, 'docs/clusters.md'), 'utf8'));

const log = (lines: number, seed: number) =>
  Array.from({ length: lines }, (_, index) => {
    const host = (index * seed) % 5003;
    return `10.0.${host >> 8}.${host & 255} - - [10/Oct/2020:13:55:36 +0000] "GET / HTTP/1.1" 200 ${index}\n`;
  }).join('');
const LOGS = {
  'logs/access.log': log(200_000, 7),
  'logs/access.log.1': log(50_000, 11),
  'logs/access.log.2.gz': gzipSync(log(30_000, 13)),
};

/**
 * The `tsawk` of the tasks. It notes which node runs which shard, and lowers the size that is worth
 * a thread. If the file `stall` exists, shard 3 hangs with half a part written, until it is killed.
 */
const WRAPPER = `#!/bin/sh
case $1 in --shard=*) echo "$1 \${SLURMD_NODENAME:-\${SSH_CONNECTION##* }}" >> ran; esac
export TSAWK_BLOCK_BYTES=16384
if [ "$1" = --shard=3/8 ] && rm stall 2> /dev/null; then
  '${process.execPath}' '${TSAWK}' "$@" | head -c 1000
  echo "$$ $SLURM_ARRAY_JOB_ID" > stalled.new && mv stalled.new stalled
  exec sleep 100
fi
exec '${process.execPath}' '${TSAWK}' "$@"
`;

const bin = makeFolder({ tsawk: WRAPPER });
chmodSync(join(bin, 'tsawk'), 0o755);

/** A user's folder, with the recipes and the logs. */
class Project {
  private readonly cwd = makeFolder({ ...RECIPES, ...LOGS, nodes: `${NODES.join('\n')}\n` });

  constructor(private readonly daemons: Daemons) {}

  async sh(...args: string[]) {
    const { cwd, daemons } = this;
    const child = spawn('sh', args, { cwd, env: daemons.env, stdio: ['ignore', 'ignore', 'pipe'] });
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
    return { stderr, status };
  }

  has = (name: string) => existsSync(join(this.cwd, name));
  read = (name: string) => readFileSync(join(this.cwd, name), 'utf8');

  /** Call it before the recipe starts. */
  async stalledTask() {
    writeFileSync(join(this.cwd, 'stall'), '');
    await until('shard 3 to hang', () => this.has('stalled'));
    const [pid, array] = this.read('stalled').trim().split(' ');
    return { pid: Number(pid), array };
  }

  expectSerialReport(shardsRun: string) {
    const args = ['--jobs=1', '-f', 'report.awk', ...Object.keys(LOGS)];
    const { stdout } = tsawk(args, { cwd: this.cwd });
    expect(stdout.split('\n')).to.have.length.above(5000);
    expect(this.read('report.txt')).to.equal(stdout);
    const runs = [...this.read('ran').matchAll(/=(\d)\/8 (.+)/g)];
    expect(runs.map(([, shard]) => shard).sort()).to.eql([...shardsRun]);
    expect(new Set(runs.map(([, , node]) => node)).size).to.equal(NODES.length);
  }
}

function describeOn(title: string, start: 'startSlurm' | 'startSsh', tests: (on: Daemons) => void) {
  describe(title, () => {
    const daemons = new Daemons(`${bin}:${process.env.PATH}`);
    before(() => daemons[start]());
    after(() => daemons.stop());

    it('listens on the loopback address alone', () => {
      for (const port of daemons.ports)
        expect(daemons.ask('ss', '-Hltn', `sport = :${port}`)).to.match(/^LISTEN[ \d]+ 127\..*\n$/);
    });
    tests(daemons);
  });
}

const SUCCESS = { stderr: '', status: 0 };

describeOn('a Slurm job array with a dependent merge', 'startSlurm', (daemons) => {
  const allJobs = () => until('the jobs to end', () => daemons.ask('squeue', '-h') === '');

  it('gives the report of a serial run', async () => {
    const project = new Project(daemons);
    expect(await project.sh('slurm.sh')).to.eql(SUCCESS);
    await allJobs();
    expect(project.read('merge.log')).to.equal('');
    project.expectSerialReport('12345678');
  });

  it('names a task that was killed, and gives the report once that has run again', async () => {
    const project = new Project(daemons);
    const [{ array }] = await Promise.all([project.stalledTask(), project.sh('slurm.sh')]);
    daemons.ask('scancel', `${array}_3`);
    await allJobs();
    expect(project.read('merge.log')).to.include('shard 3 of 8 is missing');
    expect(project.has('report.txt')).to.equal(false);
    expect(await project.sh('slurm.sh', '3')).to.eql(SUCCESS);
    await allJobs();
    project.expectSerialReport('123345678');
  });
});

describeOn('GNU parallel over ssh', 'startSsh', (daemons) => {
  it('gives the report of a serial run', async () => {
    const project = new Project(daemons);
    expect(await project.sh('ssh.sh')).to.eql(SUCCESS);
    project.expectSerialReport('12345678');
  });

  it('fails if a task is killed, and then runs only that one again', async () => {
    const project = new Project(daemons);
    const killing = project.stalledTask().then(({ pid }) => process.kill(pid, 'SIGKILL'));
    const [{ status }] = await Promise.all([project.sh('ssh.sh'), killing]);
    expect(status).to.equal(1);
    expect(project.has('report.txt')).to.equal(false);
    expect(await project.sh('ssh.sh')).to.eql(SUCCESS);
    project.expectSerialReport('123345678');
  });
});
