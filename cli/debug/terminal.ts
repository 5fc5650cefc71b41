import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { PassThrough, Writable } from 'node:stream';
import { ReadStream, WriteStream } from 'node:tty';
import { toByteString } from '../../runtime/text/utf8';
import { writeOutput } from '../write';
import { readByte } from './lines';

const HISTORY_SIZE = 1000;

/**
 * Line editing, history and completion.
 * The event loop never turns, so Node's readline is handed each key by a direct call.
 */
export class Terminal {
  /**
   * For switching modes only. Node makes the descriptor non-blocking,
   * so it gets one that the program does not share.
   */
  private readonly modes = new ReadStream(openSync('/dev/tty', 'r'));
  private readonly columns = new WriteStream(openSync('/dev/tty', 'w')).columns;
  private history: string[] = [];

  constructor(private readonly fd: number) {}

  /** Undefined for Ctrl-D. */
  readLine(prompt: string, words: (before: string) => readonly string[]): string | undefined {
    const keys = new PassThrough();
    const editor = createInterface({
      input: keys,
      output: this.screen(),
      terminal: true,
      prompt,
      history: this.history,
      historySize: HISTORY_SIZE,
      completer: (line: string): [string[], string] => {
        const [start] = /\w*$/.exec(line) ?? [''];
        return [
          words(line.slice(0, line.length - start.length)).filter((word) => word.startsWith(start)),
          start,
        ];
      },
    });
    let answer: { line?: string } | undefined;
    editor.on('history', (history) => (this.history = history));
    editor.on('line', (line) => (answer ??= { line: toByteString(line) }));
    editor.on('close', () => (answer ??= {}));
    editor.on('SIGINT', () => {
      writeOutput('^C\n');
      editor.write(null, { ctrl: true, name: 'e' });
      editor.write(null, { ctrl: true, name: 'u' });
    });
    editor.on('SIGTSTP', () => this.suspend(() => editor.prompt(true)));
    this.modes.setRawMode(true);
    try {
      editor.prompt();
      while (!answer) {
        const byte = readByte(this.fd);
        if (byte === undefined) editor.close();
        else keys.emit('data', Buffer.of(byte));
      }
    } finally {
      this.modes.setRawMode(false);
      editor.close();
    }
    if (answer.line === undefined) writeOutput('\n');
    return answer.line;
  }

  private suspend(redraw: () => void): void {
    this.modes.setRawMode(false);
    process.kill(0, 'SIGTSTP');
    this.modes.setRawMode(true);
    redraw();
  }

  private screen(): Writable {
    const write = (chunk: Buffer, _encoding: string, done: () => void): void => {
      writeOutput(chunk.toString('latin1'));
      done();
    };
    return Object.assign(new Writable({ write }), { columns: this.columns || 80 });
  }
}
