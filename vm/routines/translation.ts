import type { Translator } from '../../runtime/builtins/translation';
import { CATALOGUE_FOLDERS } from '../../runtime/names';
import { banOn } from '../../runtime/permissions';
import type { Runtime } from '../../runtime/runtime';
import type { Cell } from '../../runtime/values/cell';
import type { Implementations } from './signatures';

export type TranslationRoutine = 'dcgettext' | 'dcngettext' | 'bindtextdomain';

const SYSTEM_CATALOGUES = '/usr/share/locale';

export function translationRoutines({
  context,
  globals,
  options,
}: Runtime): Pick<Implementations, TranslationRoutine> {
  let translator: Translator | undefined;

  const nameOf = (domain?: Cell): string => (domain ?? globals.cell('TEXTDOMAIN')).toString();
  const directoryOf = (name: string): string =>
    String(globals.array(CATALOGUE_FOLDERS).get(name) ?? SYSTEM_CATALOGUES);

  function translate(
    caller: TranslationRoutine,
    message: Cell,
    domain?: Cell,
    category?: Cell,
    count?: number,
  ): string | undefined {
    const name = nameOf(domain);
    const directory = directoryOf(name);
    const isSystems = directory === SYSTEM_CATALOGUES && !name.includes('/');
    if (!isSystems && options.allow && banOn('files', options)) return undefined;
    translator ??= new (
      require('../../runtime/builtins/translation') as typeof import('../../runtime/builtins/translation')
    ).Translator(options.environment, context.utf8);
    const place = { directory, name, category: category?.toString() ?? 'LC_MESSAGES' };
    return translator.translate(caller, message.toString(), place, count);
  }

  return {
    dcgettext: (result, text, domain?: Cell, category?: Cell) =>
      result.setString(translate('dcgettext', text, domain, category) ?? text.toString()),
    dcngettext: (result, singular, plural, number, domain?: Cell, category?: Cell) => {
      const count = Math.trunc(number);
      return result.setString(
        translate('dcngettext', singular, domain, category, Math.abs(count)) ??
          (count === 1 ? singular : plural).toString(),
      );
    },
    bindtextdomain: (result, directory, domain?: Cell) => {
      const name = nameOf(domain);
      if (directory.toString() !== '')
        globals.array(CATALOGUE_FOLDERS).set(name, directory.toString());
      return result.setString(directoryOf(name));
    },
  };
}
