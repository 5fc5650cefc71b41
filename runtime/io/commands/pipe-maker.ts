export interface Pipe {
  readonly readEnd: number;
  readonly writeEnd: number;
}

export interface PipeMaker {
  make(): Promise<Pipe>;
  /** Resolves when no process of the maker's is left. */
  stop(): Promise<void>;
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
  const { spawn, spawnSync } = load('node:child_process') as typeof import('node:child_process');
  const { O_RDONLY, O_WRONLY, O_RDWR } = fs.constants;
  // A here-document is a pipe in most shells, and costs no process.
  const supplyScript = `exec 3<&0
    offer() { cd -P /proc/self && echo "$PWD/fd/4" && read -r taken <&3; } 4<&0
    while if [ -p /dev/stdin ]; then offer; else : | offer; fi <<END\nEND\ndo :; done`;
  let supplier: ReturnType<typeof startSupplier> | undefined;

  function startSupplier(): { nextOffer(): Promise<string>; taken(): void; stop(): Promise<void> } {
    const shell = spawn('/bin/sh', ['-c', supplyScript], { stdio: ['pipe', 'pipe', 'ignore'], env: {}, cwd: '/' });
    const ended = new Promise<void>((resolve) => shell.on('error', () => resolve()).on('exit', () => resolve()));
    shell.stdin?.on('error', () => {});
    const offers = shell.stdout?.[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined> | undefined;
    return {
      nextOffer: async () => (await offers?.next())?.value?.toString().trim() ?? '',
      taken: () => shell.stdin.write('\n'),
      stop() {
        shell.stdin?.destroy();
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

  function makeFifo(): Pipe {
    const { tmpdir } = load('node:os') as typeof import('node:os');
    const folder = fs.mkdtempSync(`${tmpdir()}/tsawk-`);
    try {
      const path = `${folder}/pipe`;
      const { error } = spawnSync('mkfifo', [path], { stdio: 'ignore' });
      if (error) throw error;
      // With both ends held, opening either one does not wait for the other.
      const bothEnds = fs.openSync(path, O_RDWR);
      try {
        return openEnds(path);
      } finally {
        fs.closeSync(bothEnds);
      }
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }

  async function stop(): Promise<void> {
    await supplier?.stop();
    supplier = undefined;
  }

  async function make(): Promise<Pipe> {
    if (!throughProc) return makeFifo();
    try {
      supplier ??= startSupplier();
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
