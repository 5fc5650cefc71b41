import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Option, OPTIONS, PROGRAM_OPTIONS } from '../../cli/options';
import { ROOT } from '../files';

const OFFERED = Object.values(OPTIONS).filter(
  ({ group }) => group !== 'inert' && group !== 'refused',
);
const ACCUMULATING: readonly Option[] = Object.values(PROGRAM_OPTIONS);

export function bashCompletion(): string {
  const valued = OFFERED.filter(({ argument }) => argument !== undefined);
  const cases = valued.map((option) => {
    // An optional value follows only an equals sign.
    const patterns = [`--${option.long}=`, ...(option.optional ? [] : spellings(option))];
    return `    ${patterns.join('|')}) ${takesFile(option) ? 'return' : `words=${quote(wordsFor(option).join(' '))}`} ;;`;
  });
  return `# Completion of tsawk for bash. With no reply, bash completes the names of files.
_tsawk() {
  local current=\${COMP_WORDS[COMP_CWORD]} option=\${COMP_WORDS[COMP_CWORD-1]} words
  COMPREPLY=()
  # bash makes three words of --name=value.
  if [[ $current == = ]]; then
    option+== current=
  elif [[ $option == = ]]; then
    option=\${COMP_WORDS[COMP_CWORD-2]}=
  fi
  case $option in
${cases.join('\n')}
    *)
      [[ $current == -* ]] || return 0
      words=${quote(OFFERED.flatMap(spellings).join(' '))} ;;
  esac
  compopt +o default 2>/dev/null
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _tsawk tsawk
`;
}

export function zshCompletion(): string {
  const specs = OFFERED.flatMap((option) =>
    spellings(option).map((spelling) => {
      const { argument, optional, help } = option;
      const repetition = ACCUMULATING.includes(option) ? '*' : `(${spellings(option).join(' ')})`;
      const attachment =
        argument === undefined
          ? ''
          : spelling.startsWith('--')
            ? optional
              ? '=-'
              : '='
            : optional
              ? '-'
              : '+';
      const words = wordsFor(option);
      const action = takesFile(option) ? '_files' : words.length > 0 ? `(${words.join(' ')})` : ' ';
      const value = argument === undefined ? '' : `${optional ? '::' : ':'}${argument}:${action}`;
      return quote(
        `${repetition}${spelling}${attachment}[${help.replace(/[[\]\\]/g, '\\$&')}]${value}`,
      );
    }),
  );
  return `#compdef tsawk\n\n${['_arguments -s -S', ...specs, quote('*:file:_files')].join(' \\\n  ')}\n`;
}

export function fishCompletion(): string {
  const lines = OFFERED.map((option) => {
    const { short, long, argument, optional, help } = option;
    const words = wordsFor(option);
    return [
      'complete -c tsawk',
      ...(short ? [`-s ${short}`] : []),
      `-l ${long}`,
      ...(argument === undefined || optional ? [] : ['-r']),
      ...(argument === undefined ? [] : [takesFile(option) ? '-F' : '-f']),
      ...(words.length > 0 ? [`-a ${quoteForFish(words.join(' '))}`] : []),
      `-d ${quoteForFish(help)}`,
    ].join(' ');
  });
  return `# Completion of tsawk for fish.\n${lines.join('\n')}\n`;
}

function spellings({ short, long }: Option): string[] {
  return [...(short ? [`-${short}`] : []), `--${long}`];
}

function takesFile({ argument }: Option): boolean {
  return argument === 'FILE';
}

/** Each shell expands its list of words once more, so they are escaped for that. */
function wordsFor(option: Option): readonly string[] {
  const words =
    option === OPTIONS.include
      ? readdirSync(join(ROOT, 'awklib')).map((name) => name.replace(/\.awk$/, ''))
      : (option.choices ?? []);
  return words.map((word) => word.replace(/[^\w.,+-]/g, '\\$&'));
}

function quote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function quoteForFish(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
