export interface Pipe {
  readonly readEnd: number;
  readonly writeEnd: number;
}

export interface PipeMaker {
  make(): Promise<Pipe>;
  /** Resolves when no process of the maker's is left. */
  stop(): Promise<void>;
}

interface Supplier {
  /** A path under which a new pipe can be opened, until `taken` is called. */
  nextOffer(): Promise<string>;
  taken(): void;
  stop(): Promise<unknown>;
}

/**
 * Makes real pipes, which Node cannot: its own are sockets, on which a command cannot open /dev/stdin.
 *
 * With `throughProc`, an idle shell holds out one new pipe after another, and Linux lets us open it under /proc.
 * That touches no file system, and the shell ends when we do, however we end. Otherwise, or if that fails, a FIFO
 * is made, opened and removed.
 *
 * This runs in a service thread, and must stay self-contained.
 */
export function createPipeMaker(load: NodeJS.Require, throughProc: boolean): PipeMaker {
  const fs = load('node:fs') as typeof import('node:fs');
  const { spawn } = load('node:child_process') as typeof import('node:child_process');
  const { once } = load('node:events') as typeof import('node:events');
  const { O_RDONLY, O_WRONLY, O_RDWR } = fs.constants;
  // A here-document is a pipe in most shells, and costs no process.
  const supplyScript = `exec 3<&0
    offer() { cd -P /proc/self && echo "$PWD/fd/4" && read -r taken <&3; } 4<&0
    while if [ -p /dev/stdin ]; then offer; else : | offer; fi <<END\nEND\ndo :; done`;
  let supplier: Supplier | undefined;

  async function startSupplier(): Promise<Supplier> {
    const shell = spawn('/bin/sh', ['-c', supplyScript], {
      stdio: ['pipe', 'pipe', 'ignore'],
      env: {},
      cwd: '/',
    });
    await once(shell, 'spawn');
    const ended = once(shell, 'exit');
    shell.stdin.on('error', () => {});
    const offers = shell.stdout[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
    return {
      nextOffer: async () => (await offers.next()).value?.toString().trim() ?? '',
      taken: () => shell.stdin.write('\n'),
      stop() {
        shell.stdin.destroy();
        shell.stdout.destroy();
        return ended;
      },
    };
  }

  function openEnds(path: string): Pipe {
    const readEnd = fs.openSync(path, O_RDONLY);
    try {
      return { readEnd, writeEnd: fs.openSync(path, O_WRONLY) };
    } catch (error) {
      fs.closeSync(readEnd);
      throw error;
    }
  }

  async function makeFifo(): Promise<Pipe> {
    const { tmpdir } = load('node:os') as typeof import('node:os');
    const folder = fs.mkdtempSync(`${tmpdir()}/tsawk-`);
    try {
      const path = `${folder}/pipe`;
      await once(spawn('mkfifo', [path], { stdio: 'ignore' }), 'exit');
      // With both ends held, opening either one does not wait for the other.
      const bothEnds = fs.openSync(path, O_RDWR);
      try {
        return openEnds(path);
      } finally {
        fs.closeSync(bothEnds);
      }
    } finally {
      fs.rmSync(`${folder}/pipe`, { force: true });
      fs.rmdirSync(folder);
    }
  }

  async function stop(): Promise<void> {
    await supplier?.stop();
    supplier = undefined;
  }

  async function make(): Promise<Pipe> {
    if (!throughProc) return makeFifo();
    try {
      supplier ??= await startSupplier();
      const pipe = openEnds(await supplier.nextOffer());
      supplier.taken();
      return pipe;
    } catch (error) {
      await stop();
      if ((error as NodeJS.ErrnoException).code === 'EMFILE') throw error;
      return makeFifo();
    }
  }

  return { make, stop };
}
