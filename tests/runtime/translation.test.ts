import { expect } from 'chai';
import { makeFolder, TIERS, tsawk } from '../support/tsawk';

/** A `.mo` file, as GNU gettext's manual lays it out. */
function catalogue(messages: Record<string, string>, isBigEndian = false): Buffer {
  const texts = [...Object.keys(messages), ...Object.values(messages)];
  const count = texts.length / 2;
  const words = [0x950412de, 0, count, 28, 28 + 8 * count, 0, 0];
  let at = 28 + 16 * count;
  for (const { length } of texts) words.push(length, (at += length + 1) - length - 1);
  const head = Buffer.alloc(4 * words.length);
  words.forEach((word, index) => head.writeUInt32LE(word, 4 * index));
  const body = Buffer.from(`${texts.join('\0')}\0`, 'latin1');
  return Buffer.concat([isBigEndian ? head.swap32() : head, body]);
}

const POLISH = {
  '': 'Content-Type: text/plain; charset=ISO-8859-2\nPlural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\n',
  'file\0files': 'plik\0pliki\0plik\xf3w',
  'hello %s\n': 'cze\xb6\xe6 %s\n',
};
const PROGRAM = `BEGIN { TEXTDOMAIN = "app"; bindtextdomain("mo"); printf _"hello %s\\n", _"you"
  for (n = split("22 12 5 1", count); n; n--) print dcngettext("file", "files", count[n]) }`;
const env = { LC_ALL: 'pl_PL.UTF-8', LANGUAGE: undefined };

describe('translation', () => {
  it('finds the catalogue of the language, in either byte order, with its charset and plurals', () => {
    for (const tier of TIERS) {
      const cwd = makeFolder({
        'mo/pl/LC_MESSAGES/app.mo': catalogue(POLISH, tier === 'never'),
        'mo/pl_PL.utf8/LC_MESSAGES/app.mo': catalogue({ you: 'ty' }),
      });
      expect(tsawk([PROGRAM], { cwd, env, tier }).stdout).to.equal(
        'cześć ty\nplik\nplików\nplików\npliki\n',
      );
    }
  });

  it('follows LANGUAGE, except in the C locale', () => {
    const cwd = makeFolder({ 'mo/pl/LC_MESSAGES/app.mo': catalogue({ you: 'ty' }) });
    const greeting = (LC_ALL: string): string =>
      tsawk([PROGRAM], { cwd, env: { LC_ALL, LANGUAGE: 'xx:pl' } }).stdout.split('\n')[0];
    expect(['C.UTF-8', 'C'].map(greeting)).to.eql(['hello ty', 'hello you']);
  });

  it('gives the original for a catalogue that is cut off, and survives any changed byte or rule', () => {
    const whole = catalogue(POLISH);
    const rules = ['n/0', '(', 'n ? 1', '9', `${'('.repeat(5000)}n`, 'process.exit(3)'];
    const files = [
      ...Array.from(whole, (_, length) => whole.subarray(0, length)),
      ...Array.from(whole, (_, at) => Buffer.from(whole).fill(0xff, at, at + 1)),
      ...rules.map((rule) => catalogue({ ...POLISH, '': `Plural-Forms: plural=${rule};` })),
    ];
    const cwd = makeFolder(
      Object.fromEntries(files.map((file, index) => [`pl/LC_MESSAGES/${index}.mo`, file])),
    );
    const program = `BEGIN { for (i = 0; i < ${files.length}; i++) { bindtextdomain(".", i); print dcngettext("file", "files", 3, i) } }`;
    const { stdout, stderr } = tsawk([program], { cwd, env });
    const lines = stdout.trimEnd().split('\n');
    expect(stderr).to.equal('');
    expect(new Set(lines.slice(0, whole.length))).to.eql(new Set(['files']));
    expect(lines.slice(-rules.length)).to.eql(['plik', 'pliki', 'pliki', 'plik', 'pliki', 'pliki']);
  });

  it('reaches other threads', () => {
    const cwd = makeFolder({
      'mo/pl/LC_MESSAGES/app.mo': catalogue({ you: 'ty' }),
      input: 'line\n'.repeat(20_000),
    });
    const program = 'BEGIN { bindtextdomain("mo", TEXTDOMAIN = "app") } { print _"you" }';
    const { stdout } = tsawk(['--jobs=3', program, 'input'], {
      cwd,
      env: { ...env, TSAWK_BLOCK_BYTES: '2000', TSAWK_PART_LOG: 'parts' },
    });
    expect(stdout).to.equal('ty\n'.repeat(20_000));
    expect(tsawk(['/merged/', 'parts'], { cwd }).stdout).not.to.equal('');
  });
});
