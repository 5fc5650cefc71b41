import { readSync } from 'node:fs';
import { AwkError, type Warn } from '../errors';
import { banOn, type Confinement } from '../permissions';
import type { ByteSink, ByteSource } from './channel';
import type { Commands } from './commands';
import { FileSource, type SourceContext } from './descriptors';
import { toolFor } from './file-names';
import type { OpenFile } from './files';
import { archiveError, GzipFiles } from './gzip';
import { SystemError } from './system-error';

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

export interface ArchiveHost extends Confinement {
  readonly warn: Warn;
}

/** Reads compressed files: gzip through Node's zlib, the others through their tools. */
export class Archives {
  private readonly gzipFiles: GzipFiles;

  constructor(
    private readonly host: ArchiveHost,
    private readonly commands: Commands,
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
    let complaints = '';
    const errors: ByteSink = {
      write: (from, at, length) => void (complaints += from.toString('latin1', at, at + length)),
      close: () => 0,
    };
    const child = this.commands.startTool({
      command: [tool, '-dc'],
      connections: [fd, 'pipe', errors],
      name,
      isSteady: stats.isFile(),
    });
    this.context.pool.close(fd);
    const text = child.source as ByteSource;
    return {
      read(into, at, length): number {
        const count = text.read(into, at, length);
        const status = count === 0 ? child.wait() : 0;
        if (status === 0) return count;
        const complaint = complaints.trim().split('\n')[0].trim();
        throw archiveError(name, complaint || `${tool} ended with status ${status}`);
      },
      close(): number {
        text.close();
        child.wait();
        return 0;
      },
    };
  }
}

/**
 * Whether a regular file is empty or plain text, despite its name.
 * An archive that is cut short or damaged is neither.
 */
function isText({ fd, stats }: OpenFile, tool: string): boolean {
  if (!stats.isFile()) return false;
  const bytes = Buffer.allocUnsafe(HEAD_BYTES);
  const head = bytes.toString('latin1', 0, readSync(fd, bytes, 0, HEAD_BYTES, 0));
  if (head === '' || UTF16_MARK.test(head)) return true;
  const signature = SIGNATURES[tool];
  return !signature.startsWith(head.slice(0, signature.length)) && !BINARY.test(head);
}
