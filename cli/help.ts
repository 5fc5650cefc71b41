import { version } from '../package.json';
import { type Option, OPTION_GROUPS, OPTIONS } from './options';

/** The ways to call the command, after its name. */
export const FORMS = [
  "[OPTION]... 'PROGRAM' [FILE | NAME=VALUE]...",
  '[OPTION]... -f PROGRAM_FILE [FILE | NAME=VALUE]...',
];

export const EXAMPLES: readonly { readonly command: string; readonly purpose: string }[] = [
  {
    command: "tsawk -F: '{ print $1 }' /etc/passwd",
    purpose: 'Print the first field of each line',
  },
  {
    command: "tsawk '$9 >= 500 { print $7 }' access.log",
    purpose: 'Print the paths of the requests that failed',
  },
  {
    command: "tsawk '{ n[$1]++ } END { for (k in n) print k, n[k] }' access.log",
    purpose: 'Count the requests of each client',
  },
  {
    command: 'tsawk --csv --header \'{ sum += @"price" } END { print sum }\' sales.csv',
    purpose: 'Add up a column of a CSV file',
  },
  {
    command: 'tsawk --from=json \'@"level" == "error" { print @"msg" }\' app.jsonl',
    purpose: 'Pick messages from JSON lines',
  },
  {
    command: 'tsawk -v limit=80 \'length > limit { print FILENAME ":" FNR }\' *.c',
    purpose: 'Find long lines',
  },
  { command: 'tsawk --debug -f report.awk access.log', purpose: 'Step through a program' },
];

const SYNOPSIS = `Usage: ${FORMS.map((form) => `tsawk ${form}\n`).join('       ')}`;

/** What follows the message of a `UsageError`. Like the other texts, it ends with a newline. */
export function usageText(): string {
  return `${SYNOPSIS}Run 'tsawk --help' for the options.\n`;
}

export function versionText(): string {
  return `tsawk ${version}\nAn awk for POSIX and gawk programs, under the MIT licence.\n`;
}

export function helpText(): string {
  const options = Object.values(OPTIONS);
  const width = Math.max(...options.map((option) => spell(option).length));
  const groups = OPTION_GROUPS.map((group) => {
    const lines = options
      .filter((option) => option.group === group)
      .map((option) => `  ${spell(option).padEnd(width)} ${option.help}\n`);
    return `${group}:\n${lines.join('')}`;
  });
  const purpose = 'Runs an awk program on each record of the files, or of standard input.\n';
  // The rest are for the man page, so that this fits two screens.
  const examples = `Examples:\n${EXAMPLES.slice(0, -3)
    .map(({ command }) => `  ${command}\n`)
    .join('')}`;
  return [SYNOPSIS + purpose, ...groups, examples, "Run 'man tsawk' for more.\n"].join('\n');
}

function spell({ short, long, argument, optional }: Option): string {
  const value = argument === undefined ? '' : optional ? `[=${argument}]` : `=${argument}`;
  return `${short === undefined ? '   ' : `-${short},`} --${long}${value}`;
}
