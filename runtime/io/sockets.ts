// gawk's /inet special files. The sockets live in a service thread,
// and the run reaches them through a relay.
//
//   /inet/tcp/0/host/80       a client
//   /inet/tcp/80/0/0          a server, which takes one client and then stops listening
//   /inet/tcp/80/host/81      a client from port 80 if the host answers, and otherwise a server
import { readFileSync } from 'node:fs';
import type { Socket as Datagrams } from 'node:dgram';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { AwkError } from '../errors';
import type { Stop } from '../stop';
import type { ByteSink, ByteSource } from './channel';
import type { SourceContext } from './descriptors';
import { NETWORK_NAME } from './file-names';
import { createRelayService, Relay, type RelayReply, type RelayRequest } from './relay';
import { ServiceThread, type ThreadScope } from './service-thread';
import { system } from './system';
import { denialOf, SystemError } from './system-error';
import type { Environment } from './system/system';

const DEFAULT_ATTEMPTS = 20;
const DEFAULT_PAUSE_MS = 1;
const HIGHEST_PORT = 65535;
/** How often a wait looks whether the run was stopped. */
const STOP_CHECK_MS = 20;

interface Address {
  /** 0 for either. */
  readonly family: 0 | 4 | 6;
  readonly protocol: 'tcp' | 'udp';
  readonly localPort: number;
  /** Undefined for a server. */
  readonly remote: { readonly host: string; readonly port: number } | undefined;
}

interface OpenRequest {
  readonly kind: 'open';
  readonly address: Address;
  readonly attempts: number;
  readonly pauseMs: number;
  /** The relay's streams, for each direction that is wanted. */
  readonly reading: number | undefined;
  readonly writing: number | undefined;
}

interface Opened {
  readonly kind: 'opened';
  readonly failure: string | undefined;
}

export interface SocketOptions {
  readonly read: boolean;
  readonly write: boolean;
  readonly isNonfatal: boolean;
  readonly environment: Environment;
}

export interface Connection {
  readonly source: ByteSource | undefined;
  readonly sink: ByteSink | undefined;
  /** Each write is a datagram, so prints must not be gathered. */
  readonly keepsBoundaries: boolean;
}

export class Sockets {
  private readonly thread: ServiceThread<OpenRequest | RelayRequest, Opened | RelayReply>;
  private readonly relay: Relay;
  private opened: Opened | undefined;

  constructor(
    context: SourceContext,
    private readonly earlyStop?: Stop,
  ) {
    // Our thread would not be held to this. Older releases of Node have no such permission.
    if (process.permission?.has('net') === false && hasNetPermission())
      throw new AwkError(`cannot use the network: ${denialOf('Net')}`);
    this.thread = ServiceThread.start(context.pool, socketService, createRelayService);
    const link = {
      send: (request: RelayRequest) => this.thread.send(request),
      waitUntil: (isReady: () => boolean, limitMs?: number) => this.waitUntil(isReady, limitMs),
    };
    this.relay = new Relay(link, context, earlyStop);
  }

  /** Waits until there is a connection, or throws a SystemError. */
  open(name: string, { read, write, isNonfatal, environment }: SocketOptions): Connection {
    const { relay } = this;
    const action = `cannot open "${name}"`;
    const address = parseAddress(name, action);
    const [reading, writing] = [read, write].map((wanted) => (wanted ? relay.open() : undefined));
    const attempts = isNonfatal ? 1 : positive(environment.GAWK_SOCK_RETRIES, DEFAULT_ATTEMPTS);
    const pauseMs = positive(environment.GAWK_MSEC_SLEEP, DEFAULT_PAUSE_MS);
    const previous = this.opened;
    this.thread.send({ kind: 'open', address, attempts, pauseMs, reading, writing });
    this.waitUntil(() => this.opened !== previous);
    const failure = this.opened?.failure;
    if (failure !== undefined) {
      for (const stream of [reading, writing]) if (stream !== undefined) relay.close(stream);
      throw SystemError.of(failure === 'ENOTFOUND' ? 'EAI_NONAME' : failure, action);
    }
    return {
      source: reading === undefined ? undefined : relay.source(reading, name),
      sink: writing === undefined ? undefined : relay.sink(writing),
      keepsBoundaries: address.protocol === 'udp',
    };
  }

  stop(): void {
    this.thread.stop();
  }

  private waitUntil(isReady: () => boolean, limitMs = Infinity): boolean {
    const { thread, earlyStop } = this;
    const handle = (reply: Opened | RelayReply): void =>
      reply.kind === 'opened' ? void (this.opened = reply) : this.relay.handle(reply);
    if (!earlyStop) return thread.handleUntil(isReady, handle, limitMs);
    for (let left = limitMs; left > 0; left -= STOP_CHECK_MS) {
      if (thread.handleUntil(isReady, handle, Math.min(left, STOP_CHECK_MS))) return true;
      earlyStop.check();
    }
    return false;
  }
}

function hasNetPermission(): boolean {
  return process.allowedNodeEnvironmentFlags.has('--allow-net');
}

function positive(text: string | undefined, fallback: number): number {
  const number = parseInt(text ?? '', 10);
  return number > 0 ? number : fallback;
}

function parseAddress(name: string, action: string): Address {
  const [, family, protocol, local, host, remote] = NETWORK_NAME.exec(name) as RegExpExecArray;
  const [localPort, port] = [local, remote].map((service) => {
    const number = /^\d+$/.test(service) ? Number(service) : portOfService(service, protocol);
    if (number <= HIGHEST_PORT) return number;
    throw SystemError.of('EINVAL', `${action}: "${service}" is neither a port nor a known service`);
  });
  if (host === '0' ? localPort === 0 : port === 0)
    throw SystemError.of(
      'EINVAL',
      `${action}: a ${host === '0' ? 'server' : 'client'} needs a port`,
    );
  return {
    family: Number(family) as Address['family'],
    protocol: protocol as Address['protocol'],
    localPort,
    remote: host === '0' ? undefined : { host, port },
  };
}

/** Node cannot ask the system for this. Gives NaN for a name that is not known. */
function portOfService(service: string, protocol: string): number {
  let lines: string[];
  try {
    lines = readFileSync(system.servicesFile, 'latin1').split('\n');
  } catch {
    return NaN;
  }
  for (const line of lines) {
    const [name, port = '', ...aliases] = line.replace(/#.*/, '').trim().split(/\s+/);
    if (port.endsWith(`/${protocol}`) && [name, ...aliases].includes(service))
      return parseInt(port, 10);
  }
  return NaN;
}

/** The thread's half. It travels there as source text, and must stay self-contained. */
function socketService(
  { load, reply }: ThreadScope<Opened | RelayReply>,
  createRelay: typeof createRelayService,
): (request: OpenRequest | RelayRequest) => void {
  const net = load('node:net') as typeof import('node:net');
  const dgram = load('node:dgram') as typeof import('node:dgram');
  const dns = load('node:dns/promises') as typeof import('node:dns/promises');
  const stream = load('node:stream') as typeof import('node:stream');
  const { once } = load('node:events') as typeof import('node:events');
  /** Datagrams that come while so much is unread are dropped, as the system would drop them. */
  const MOST_UNREAD = 4 * 1024 * 1024;
  const relay = createRelay(reply);
  const anyAddress = (family: number): string => (family === 6 ? '::' : '0.0.0.0');

  async function connect(host: string, port: number, localPort: number): Promise<Socket> {
    const local = localPort ? { localPort } : {};
    const socket = net.connect({ host, port, ...local, allowHalfOpen: true, noDelay: true });
    await once(socket, 'connect');
    return socket;
  }

  async function accept({ family, localPort }: Address): Promise<Socket> {
    const server = net.createServer({ allowHalfOpen: true, noDelay: true });
    server.maxConnections = 1;
    try {
      const [socket] = await once(server.listen(localPort, anyAddress(family)), 'connection');
      return socket as Socket;
    } finally {
      server.close();
    }
  }

  async function openTcp(address: Address): Promise<Duplex> {
    const { family, localPort, remote } = address;
    if (!remote) return accept(address);
    let failure: unknown;
    for (const found of await dns.lookup(remote.host, { family, all: true })) {
      try {
        return await connect(found.address, remote.port, localPort);
      } catch (error) {
        failure = error;
      }
    }
    if (localPort === 0) throw failure;
    return accept(address);
  }

  /** A server waits for a datagram, and from then on talks to its sender alone. */
  async function openUdp({ family, localPort, remote }: Address): Promise<Duplex> {
    const found = remote && (await dns.lookup(remote.host, { family, all: true }));
    const peer = found?.find((each) => each.family === 4) ?? found?.[0];
    const socket = dgram.createSocket((peer?.family ?? family) === 6 ? 'udp6' : 'udp4');
    const duplex = asStream(socket);
    try {
      await once(socket.bind(localPort), 'listening');
      if (remote) socket.connect(remote.port, peer?.address);
      else socket.once('message', (_, sender) => socket.connect(sender.port, sender.address));
      await once(socket, 'connect');
    } catch (error) {
      duplex.destroy();
      throw error;
    }
    socket.on('error', (error) => duplex.destroy(error));
    return duplex;
  }

  function asStream(socket: Datagrams): Duplex {
    const duplex = new stream.Duplex({
      read() {},
      write: (bytes: Buffer, _, done) => socket.send(bytes, done),
      destroy: (error, done) => socket.close(() => done(error)),
    });
    socket.on('message', (bytes) => duplex.readableLength < MOST_UNREAD && duplex.push(bytes));
    return duplex;
  }

  async function openWithRetries({ address, attempts, pauseMs }: OpenRequest): Promise<Duplex> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await (address.protocol === 'tcp' ? openTcp(address) : openUdp(address));
      } catch (error) {
        const { syscall } = error as NodeJS.ErrnoException;
        if (attempt >= attempts || syscall === 'getaddrinfo') throw error;
        await new Promise((resume) => setTimeout(resume, pauseMs));
      }
    }
  }

  async function open(request: OpenRequest): Promise<void> {
    const { reading, writing } = request;
    const socket = await openWithRetries(request);
    let ends = [reading, writing].filter((one) => one !== undefined).length;
    if (reading !== undefined)
      relay.attach(reading, socket, 'read', () => --ends === 0 && socket.destroy());
    if (writing !== undefined)
      relay.attach(writing, socket, 'write', () =>
        --ends === 0 ? socket.destroy() : socket.end(),
      );
  }

  return (request) => {
    if (request.kind !== 'open') return relay.handle(request);
    open(request).then(
      () => reply({ kind: 'opened', failure: undefined }),
      (error: NodeJS.ErrnoException) => reply({ kind: 'opened', failure: error.code ?? 'EINVAL' }),
    );
  };
}
