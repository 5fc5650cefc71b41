import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ByteSource, Redirect } from '../../../runtime/io/channel';
import { Streams } from '../../../runtime/io/streams';
import { Heap } from '../../../runtime/memory/heap';
import { Cell } from '../../../runtime/values/cell';
import { ScalarContext } from '../../../runtime/values/context';

export const context = new ScalarContext(new Heap(), { utf8: true });

class LineReader {
  released = false;
  private text = '';
  private readonly chunk = Buffer.alloc(65536);

  constructor(private readonly source: ByteSource) {}

  line() {
    while (!this.text.includes('\n')) {
      const count = this.source.read(this.chunk, 0, this.chunk.length);
      if (count === 0) return undefined;
      this.text += this.chunk.toString('latin1', 0, count);
    }
    const line = this.text.slice(0, this.text.indexOf('\n'));
    this.text = this.text.slice(line.length + 1);
    return line;
  }

  release() {
    this.released = true;
  }
}

export function collector() {
  const sink = {
    text: '',
    write: (from, at, length) => void (sink.text += from.toString('latin1', at, at + length)),
    close: () => 0,
  };
  return sink;
}

/**
 * Streams with awk's statements as methods. The keys of `procinfo` are `name` and `stream,name`.
 */
export class Run {
  readonly procinfo = {};
  readonly environment = { PATH: process.env.PATH };
  readonly warnings = [];
  errno;
  readonly streams: Streams<LineReader>;

  constructor(options = {}) {
    this.streams = new Streams({
      context,
      sandbox: false,
      warn: (message) => this.warnings.push(message),
      environment: () => this.environment,
      setting: (stream, name) => this.procinfo[stream === undefined ? name : `${stream},${name}`],
      setErrno: (error) => (this.errno = error),
      openReader: (source) => new LineReader(source),
      ...options,
    });
  }

  print(text, operator?, name?) {
    const mode = {
      '>': Redirect.Write,
      '>>': Redirect.Append,
      '|': Redirect.Pipe,
      '|&': Redirect.Coprocess,
    }[operator];
    const output = operator
      ? this.streams.output(mode, new Cell(context).setString(name))
      : this.streams.stdout;
    output.buffer.putString(`${text}\n`);
    output.commit();
  }

  getline(operator, name) {
    const mode = { '<': Redirect.Read, '|': Redirect.Pipe, '|&': Redirect.Coprocess }[operator];
    const reader = this.streams.input(mode, new Cell(context).setString(name));
    return reader ? reader.line() : -1;
  }
}

/** Gives each test of a suite an empty working directory. */
export function inScratchDirectory() {
  const home = process.cwd();
  let directory;
  beforeEach(() => process.chdir((directory = mkdtempSync(join(tmpdir(), 'tsawk-io-')))));
  afterEach(() => {
    process.chdir(home);
    rmSync(directory, { recursive: true });
  });
}

export function caught(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}
