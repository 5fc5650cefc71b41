// `dcgettext` and `dcngettext`, on GNU gettext's `.mo` files.
import { readFileSync, statSync } from 'node:fs';
import { AwkError } from '../errors';
import { systemPath } from '../io/file-names';
import { quoteString } from '../text/escapes';
import { localeName } from '../text/locale';
import { toByteString } from '../text/utf8';
import { parsePluralRule, type PluralRule } from './plural-forms';

const MAGIC = 0x950412de;
const CATEGORY = /^LC_(?:ALL|COLLATE|CTYPE|MESSAGES|MONETARY|NUMERIC|TIME)$/;
const ENGLISH_RULE: PluralRule = (n) => Number(n !== 1);

/** The offsets of the 32-bit words that a file starts with. */
const enum Head {
  Revision = 4,
  Count = 8,
  Originals = 12,
  Translations = 16,
}

interface Catalogue {
  /** By the singular of the original. */
  readonly forms: ReadonlyMap<string, readonly string[]>;
  readonly rule: PluralRule;
}

/** Where to look for a message. */
export interface Domain {
  readonly directory: string;
  readonly name: string;
  readonly category: string;
}

export class Translator {
  private readonly catalogues = new Map<string, readonly Catalogue[]>();

  constructor(
    private readonly environment: Readonly<Record<string, string>>,
    private readonly utf8: boolean,
  ) {}

  /** Undefined if no catalogue has the message. With a `count`, it is the plural form for that. */
  translate(caller: string, message: string, domain: Domain, count?: number): string | undefined {
    for (const { forms, rule } of this.cataloguesOf(caller, domain)) {
      const found = forms.get(message);
      if (found) return found[count === undefined ? 0 : rule(count)] || found[0] || undefined;
    }
    return undefined;
  }

  private cataloguesOf(
    caller: string,
    { directory, name, category }: Domain,
  ): readonly Catalogue[] {
    const key = `${category}\0${directory}\0${name}`;
    let catalogues = this.catalogues.get(key);
    if (catalogues) return catalogues;
    if (!CATEGORY.test(category))
      throw new AwkError(`${caller}: ${quoteString(category)} is not a locale category`);
    catalogues = this.languages(category)
      .flatMap(variantsOf)
      .flatMap((locale) => this.read(`${directory}/${locale}/${category}/${name}.mo`) ?? []);
    this.catalogues.set(key, catalogues);
    return catalogues;
  }

  /**
   * LANGUAGE is a list of preferences, which counts only outside the C locale and up to a C in it.
   */
  private languages(category: string): string[] {
    const locale = localeName(this.environment, category);
    const isC = (name: string): boolean => name === 'C' || name === 'POSIX';
    if (isC(locale)) return [];
    const languages = (this.environment.LANGUAGE || locale).split(':').filter(Boolean);
    const end = languages.findIndex(isC);
    return end < 0 ? languages : languages.slice(0, end);
  }

  /** A file that is missing or damaged is no catalogue. */
  private read(path: string): Catalogue | undefined {
    try {
      const file = systemPath(path);
      return statSync(file).isFile() ? parseCatalogue(readFileSync(file), this.utf8) : undefined;
    } catch {
      return undefined;
    }
  }
}

/** The folders to try for `language_TERRITORY.codeset@modifier`, the most exact first. */
function variantsOf(locale: string): string[] {
  const [, language, territory = '', codeset = '', modifier = ''] =
    /^([^_.@]*)(_[^.@]*)?(\.[^@]*)?(@.*)?$/s.exec(locale) ?? [];
  const plainCodeset = codeset.toLowerCase().replace(/[^.a-z\d]/g, '');
  const variants = [modifier, ''].flatMap((third) =>
    [territory, ''].flatMap((first) =>
      [codeset, plainCodeset, ''].map((second) => language + first + second + third),
    ),
  );
  return [...new Set(variants)];
}

/** Throws a RangeError if a table lies outside the file. */
function parseCatalogue(file: Buffer, utf8: boolean): Catalogue | undefined {
  const isBigEndian = file.readUInt32BE(0) === MAGIC;
  const word = (at: number): number =>
    isBigEndian ? file.readUInt32BE(at) : file.readUInt32LE(at);
  if (word(0) !== MAGIC || word(Head.Revision) >>> 16 > 1) return undefined;
  const forms = new Map<string, string[]>();
  let bytesRead = 0;
  for (let index = 0; index < word(Head.Count); index++) {
    const [original, translation] = [Head.Originals, Head.Translations].map((table) => {
      const [length, start] = [word(word(table) + 8 * index), word(word(table) + 8 * index + 4)];
      // Texts that overlap could fill the memory from a small file.
      const isSound = file[start + length] === 0 && (bytesRead += length) <= 4 * file.length;
      return isSound ? file.toString('latin1', start, start + length).split('\0') : undefined;
    });
    if (!original || !translation) return undefined;
    forms.set(original[0], translation);
  }
  const [header] = forms.get('') ?? [''];
  forms.delete('');
  const charset = /charset=([\w-]+)/.exec(header)?.[1];
  if (utf8 && charset !== undefined) convertToUtf8(forms, charset);
  const rule = /^Plural-Forms:.*\bplural\s*=([^;\n]*)/m.exec(header)?.[1];
  return { forms, rule: parsePluralRule(rule ?? '') ?? ENGLISH_RULE };
}

function convertToUtf8(forms: Map<string, string[]>, charset: string): void {
  if (/^(?:utf-?8|ascii|charset)$/i.test(charset)) return;
  const decoder = new TextDecoder(charset);
  const convert = (text: string): string =>
    toByteString(decoder.decode(Buffer.from(text, 'latin1')));
  for (const [original, texts] of forms) forms.set(original, texts.map(convert));
}
