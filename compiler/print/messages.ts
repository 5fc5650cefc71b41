// `--gen-pot`: the translatable texts of a program, as a template for GNU gettext.
import { quoteString } from '../../runtime/text/escapes';
import type { Compilation } from '../compile';
import { walk } from '../syntax/nodes';

const LINE_LENGTH = 70;

interface Message {
  readonly places: Set<string>;
  plural: string | undefined;
}

/** A text stands once, with all its places, because `msgfmt` refuses a second entry. */
export function listMessages({ symbols, map }: Compilation): string {
  const messages = new Map<string, Message>();
  for (const root of symbols.scopes.flatMap(({ roots }) => roots).sort((a, b) => a.at - b.at)) {
    walk(root, (node) => {
      if (node.type !== 'builtin' || !/^dcn?gettext$/.test(node.name)) return;
      const [text, plural] = node.args.map((arg) =>
        arg.type === 'string' ? arg.value : undefined,
      );
      if (!text || (node.name === 'dcngettext' && plural === undefined)) return;
      const message = messages.get(text) ?? { places: new Set(), plural: undefined };
      const { source, line } = map.locate(node.at);
      if (source !== 'cmd. line') message.places.add(`#: ${source}:${line}\n`);
      if (node.name === 'dcngettext') message.plural ??= plural;
      messages.set(text, message);
    });
  }
  return [...messages].map(([text, message]) => entryOf(text, message)).join('');
}

function entryOf(text: string, { places, plural }: Message): string {
  const rest =
    plural === undefined
      ? 'msgstr ""'
      : `msgid_plural ${wrapped(plural)}\nmsgstr[0] ""\nmsgstr[1] ""`;
  return `${[...places].join('')}msgid ${wrapped(text)}\n${rest}\n\n`;
}

/**
 * Breaks a long string between its characters. The opening quote counts for the first line only.
 */
function wrapped(text: string): string {
  const pieces = quoteString(text).match(/\\\d{3}|\\.|[\xc0-\xff][\x80-\xbf]*|[^]/g) ?? [];
  const lines = [''];
  pieces.forEach((piece, index) => {
    if (lines[lines.length - 1].length >= LINE_LENGTH && index < pieces.length - 1) lines.push('');
    lines[lines.length - 1] += piece;
  });
  return lines.join('"\n"');
}
