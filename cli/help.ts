import { version } from '../package.json';
import { type Option, OPTION_GROUPS, OPTIONS } from './options';

const SYNOPSIS = `Usage: tsawk [OPTION]... 'PROGRAM' [FILE | NAME=VALUE]...
       tsawk [OPTION]... -f PROGRAM_FILE [FILE | NAME=VALUE]...
`;

const EXAMPLES = `Examples:
  tsawk -F: '{ print $1 }' /etc/passwd
  tsawk '$9 >= 500 { print $7 }' access.log
  tsawk '{ n[$1]++ } END { for (k in n) print k, n[k] }' access.log
  tsawk -v limit=80 'length > limit { print FILENAME ":" FNR }' *.c
`;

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
    const lines = options.filter((option) => option.group === group).map((option) => `  ${spell(option).padEnd(width)} ${option.help}\n`);
    return `${group}:\n${lines.join('')}`;
  });
  const purpose = 'Runs an awk program on each record of the files, or of standard input.\n';
  return [SYNOPSIS, purpose, ...groups, EXAMPLES].join('\n');
}

function spell({ short, long, argument, optional }: Option): string {
  const value = argument === undefined ? '' : optional ? `[=${argument}]` : `=${argument}`;
  return `${short === undefined ? '   ' : `-${short},`} --${long}${value}`;
}
