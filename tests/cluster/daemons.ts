// Real Slurm and ssh daemons on the loopback address.
// All that they read and write lies in one folder.
import { type ChildProcess, execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync, mkdirSync, openSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeFolder, TIME_LIMIT_MS } from '../support/tsawk';

export const NODES = ['node1', 'node2'];
/** Debian's sshd does not start without this empty folder. */
const SSHD_JAIL = '/run/sshd';

export async function until(what: string, isDone: () => unknown): Promise<void> {
  for (const deadline = Date.now() + TIME_LIMIT_MS; !isDone(); await sleep(200))
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

export class Daemons {
  /** What the clients need to find them. */
  readonly env: NodeJS.ProcessEnv;
  readonly ports: number[] = [];
  private readonly folder = makeFolder();
  private readonly running: { name: string; child: ChildProcess }[] = [];
  private hasMadeJail = false;

  /** Tasks get `path` as their PATH. */
  constructor(private readonly path: string) {
    this.env = { PATH: `${path}:/usr/sbin:/sbin`, HOME: this.folder, LC_ALL: 'C.UTF-8' };
  }

  async startSlurm(): Promise<void> {
    const { folder } = this;
    const host = hostname().split('.')[0];
    // Slurm listens either on every address or on that of the host's name.
    const { address } = await lookup(hostname(), 4);
    if (!address.startsWith('127.'))
      throw new Error(`/etc/hosts must give ${hostname()} a loopback address, not ${address}`);
    const [controller, ...nodes] = await this.takePorts(1 + NODES.length);
    const socket = join(folder, 'munge.socket');
    await this.start('munged', () => existsSync(socket), [
      ...['munged', '--foreground', '--force', `--socket=${socket}`],
      `--key-file=${this.write('munge.key', randomBytes(128))}`,
      ...['pid', 'seed', 'log'].map((kind) => `--${kind}-file=${folder}/munge.${kind}`),
    ]);
    const { username } = userInfo();
    const settings = [
      'ClusterName=tsawk',
      `SlurmctldHost=${host}(${address})`,
      `SlurmctldPort=${controller}`,
      'CommunicationParameters=NoCtldInAddrAny,NoInAddrAny',
      `SlurmUser=${username}`,
      `SlurmdUser=${username}`,
      `AuthInfo=socket=${socket}`,
      `StateSaveLocation=${folder}/state`,
      `SlurmctldPidFile=${folder}/slurmctld.pid`,
      `SlurmdPidFile=${folder}/%n.pid`,
      `SlurmdSpoolDir=${folder}/%n`,
      'ProctrackType=proctrack/pgid',
      'TaskPlugin=task/none',
      'MpiDefault=none',
      'MailProg=/bin/true',
      'SlurmdParameters=config_overrides',
      'SchedulerParameters=batch_sched_delay=0,sched_interval=1',
      ...NODES.map(
        (node, index) =>
          `NodeName=${node} NodeHostname=${host} NodeAddr=${address} Port=${nodes[index]} CPUs=2`,
      ),
      'PartitionName=all Nodes=ALL Default=YES State=UP',
    ];
    this.env.SLURM_CONF = this.write('slurm.conf', `${settings.join('\n')}\n`);
    const isUp = () => this.ask('scontrol', 'ping').includes('UP');
    await this.start('slurmctld', isUp, ['slurmctld', '-D']);
    for (const node of NODES) {
      const isIdle = () => this.ask('sinfo', '-h', '-n', node, '-o', '%T') === 'idle\n';
      await this.start(node, isIdle, ['slurmd', '-D', '-N', node]);
    }
  }

  /** One server stands for all nodes, with a port for each. */
  async startSsh(): Promise<void> {
    const { folder } = this;
    const ports = await this.takePorts(NODES.length);
    for (const key of ['host', 'user'])
      execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(folder, key)]);
    const server = [
      ...ports.map((port) => `ListenAddress 127.0.0.1:${port}`),
      `HostKey ${folder}/host`,
      `AuthorizedKeysFile ${folder}/user.pub`,
      'AuthenticationMethods publickey',
      'StrictModes no',
      'PidFile none',
      `SetEnv "PATH=${this.path}" HOME=${folder} LC_ALL=C.UTF-8`,
    ];
    const knownHosts = this.write('known', `nodes ${readFileSync(join(folder, 'host.pub'))}`);
    const client = [
      'HostName 127.0.0.1',
      'HostKeyAlias nodes',
      `UserKnownHostsFile ${knownHosts}`,
      `IdentityFile ${folder}/user`,
      'IdentitiesOnly yes',
      'BatchMode yes',
      ...NODES.map((node, index) => `Host ${node}\nPort ${ports[index]}`),
    ];
    const config = this.write('ssh_config', client.join('\n'));
    this.env.PARALLEL_SSH = `ssh -F ${config}`;
    this.hasMadeJail = mkdirSync(SSHD_JAIL, { recursive: true }) !== undefined;
    const answers = () => this.ask('ssh', '-F', config, NODES[0], 'echo up') === 'up\n';
    const sshd = ['/usr/sbin/sshd', '-D', '-e', '-f', this.write('sshd_config', server.join('\n'))];
    await this.start('sshd', answers, sshd);
  }

  /** Runs a client, and returns its output. */
  ask(command: string, ...args: string[]): string {
    const options = { env: this.env, encoding: 'utf8', timeout: TIME_LIMIT_MS } as const;
    const { stdout, error } = spawnSync(command, args, options);
    if (error) throw error;
    return stdout;
  }

  async stop(): Promise<void> {
    try {
      // A task would outlive its slurmd.
      if (this.running.some(({ name, child }) => name === NODES[0] && isAlive(child))) {
        this.ask('scancel', '--partition=all');
        await until('the jobs to end', () => this.ask('squeue', '-h') === '');
      }
    } finally {
      for (const { child } of this.running.splice(0).reverse())
        if (isAlive(child) && child.kill()) await once(child, 'exit');
      if (this.hasMadeJail) rmdirSync(SSHD_JAIL);
    }
  }

  private async start(name: string, isReady: () => boolean, [command, ...args]: string[]) {
    const log = join(this.folder, `${name}.out`);
    const fd = openSync(log, 'w');
    const child = spawn(command, args, { env: this.env, stdio: ['ignore', fd, fd] });
    await once(child, 'spawn').catch(() => {
      throw new Error(`cannot start ${command}: docs/clusters.md lists the packages to install`);
    });
    this.running.push({ name, child });
    await until(`${name} to start`, () => !isAlive(child) || isReady());
    if (!isAlive(child)) throw new Error(`${name} has ended:\n${readFileSync(log, 'utf8')}`);
  }

  private async takePorts(count: number): Promise<number[]> {
    const ports = await freePorts(count);
    this.ports.push(...ports);
    return ports;
  }

  private write(name: string, contents: string | Buffer): string {
    const path = join(this.folder, name);
    writeFileSync(path, contents, { mode: 0o600 });
    return path;
  }
}

function isAlive({ exitCode, signalCode }: ChildProcess): boolean {
  return exitCode === null && signalCode === null;
}
