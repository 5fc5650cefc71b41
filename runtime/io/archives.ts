import { readSync } from 'node:fs';
import { AwkError, type Warn } from '../errors';
import { banOn, type Confinement } from '../permissions';
import type { ByteSource } from './channel';
import { type Child, type Launcher, statusOf } from './commands/launcher';
import { directInvocation } from './commands/shell';
import { FileSource, type SourceContext, WaitingSource } from './descriptors';
import type { OpenFile } from './files';
import { archiveError, GzipFiles } from './gzip';
import { SystemError } from './system-error';

const TOOLS: Readonly<Record<string, string>> = { gz: 'gzip', bz2: 'bzip2', xz: 'xz', zst: 'zstd' };

/** How each tool's files begin. */
const SIGNATURES: Readonly<Record<string, string>> = {
  gzip: '\x1f\x8b',
  bzip2: 'BZh',
  xz: '\xfd7zXZ',
  zstd: '\x28\xb5\x2f\xfd',
};
const HEAD_BYTES = 4096;
/** The control characters that neither text nor a coloured log has. */
const BINARY = /[\0-\x06\x0e-\x1a\x1c-\x1e]/;
const UTF16_MARK = /^(\xff\xfe|\xfe\xff)/;

export function isCompressedName(name: string): boolean {
  return toolFor(name) !== undefined;
}

export function toolFor(name: string): string | undefined {
  const suffix = /\.(gz|bz2|xz|zst)$/i.exec(name)?.[1].toLowerCase();
  return suffix && TOOLS[suffix];
}

export interface ArchiveHost extends Confinement {
  readonly warn: Warn;
  environment(): Record<string, string>;
}

/** Reads compressed files: gzip through Node's zlib, the others through their tools. */
export class Archives {
  private readonly gzipFiles: GzipFiles;

  constructor(
    private readonly host: ArchiveHost,
    private readonly launcher: Launcher,
    private readonly context: SourceContext,
  ) {
    this.gzipFiles = new GzipFiles(context);
  }

  /** Takes over the descriptor of a file whose name is a compressed one. */
  open(name: string, file: OpenFile): ByteSource {
    const tool = toolFor(name) ?? 'gzip';
    try {
      if (isText(file, tool)) {
        if (file.stats.size > 0) this.host.warn(`"${name}" is not compressed: read as it is`);
        return new FileSource(file.fd, name, this.context);
      }
      return tool === 'gzip' ? this.gzipFiles.open(name, file) : this.openThrough(tool, name, file);
    } catch (error) {
      this.context.pool.close(file.fd);
      if (error instanceof AwkError && !(error instanceof SystemError)) throw error;
      const { code, reason } = SystemError.from(error);
      throw archiveError(
        name,
        code === 'ENOENT' ? `${tool} is not installed, or not on the PATH` : reason,
      );
    }
  }

  stop(): void {
    this.gzipFiles.stop();
  }

  private openThrough(tool: string, name: string, { fd, stats }: OpenFile): ByteSource {
    const ban = banOn('commands', this.host);
    if (ban) throw archiveError(name, `running ${tool} is not allowed ${ban}`);
    const child = this.launcher.start(directInvocation(tool, ['-dc'], this.host.environment()), [
      fd,
      'pipe',
      'capture',
    ]);
    this.context.pool.close(fd);
    const text = new (stats.isFile() ? FileSource : WaitingSource)(
      child.ends[1],
      name,
      this.context,
    );
    return {
      read(into, at, length): number {
        const count = text.read(into, at, length);
        if (count === 0) checkExit(child, tool, name);
        return count;
      },
      close(): number {
        text.close();
        child.wait();
        return 0;
      },
    };
  }
}

/** Whether a regular file is empty or plain text, despite its name. An archive that is cut short or damaged is neither. */
function isText({ fd, stats }: OpenFile, tool: string): boolean {
  if (!stats.isFile()) return false;
  const bytes = Buffer.allocUnsafe(HEAD_BYTES);
  const head = bytes.toString('latin1', 0, readSync(fd, bytes, 0, HEAD_BYTES, 0));
  if (head === '' || UTF16_MARK.test(head)) return true;
  const signature = SIGNATURES[tool];
  return !signature.startsWith(head.slice(0, signature.length)) && !BINARY.test(head);
}

function checkExit(child: Child, tool: string, name: string): void {
  const exit = child.wait();
  const status = statusOf(exit);
  if (status === 0) return;
  const complaint = Buffer.from(exit.captured[2] ?? [])
    .toString('latin1')
    .trim()
    .split('\n')[0]
    .trim();
  throw archiveError(name, complaint || `${tool} ended with status ${status}`);
}
