import { Redirect } from '../io/redirect';
import type { Redirection } from './api';
import type { ExtensionHost } from './host';
import { writeText } from './stream-hooks';
import { fromAwkString, toAwkString } from './text';

const MODES: ReadonlyMap<string, Redirect> = new Map([
  ['<', Redirect.Read],
  ['>', Redirect.Write],
  ['>>', Redirect.Append],
  ['|', Redirect.Pipe],
  ['|&', Redirect.Coprocess],
]);

/** Each use looks the stream up again, as the program may close it at any time. */
export function redirectionOf(
  { streams, context, globals }: ExtensionHost,
  operator: string,
  text: string,
): Redirection {
  const mode = MODES.get(operator);
  if (mode === undefined) throw new TypeError(`"${operator}" is not a redirection`);
  const name = toAwkString(text);
  const nameCell = context.newCell().setString(name);
  return {
    write(output) {
      if (mode === Redirect.Read)
        throw new TypeError(`cannot write to "${text}" through ${operator}`);
      writeText(streams.output(mode, nameCell), output);
    },
    read() {
      if (mode === Redirect.Write || mode === Redirect.Append)
        throw new TypeError(`cannot read from "${text}" through ${operator}`);
      const reader = streams.input(mode, nameCell);
      if (!reader)
        throw new Error(`cannot read from "${text}": ${globals.cell('ERRNO').toString()}`);
      return reader.next() ? fromAwkString(context.heap.read(reader.start, reader.end)) : undefined;
    },
    flush: () => streams.flush(name),
    close: () => streams.close(name),
  };
}
