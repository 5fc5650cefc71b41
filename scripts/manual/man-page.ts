import { EXAMPLES, FORMS } from '../../cli/help';
import { type Option, OPTION_GROUPS, OPTIONS } from '../../cli/options';
import { version } from '../../package.json';
import { COMMANDS, spellCommand } from '../../vm/debug/commands';
import { functionSections, type Section, transcript, variableSection } from './reference';

type Entries = Readonly<Record<string, string>>;

const DESCRIPTION = [
  `tsawk runs an awk program on each record of the files, or of standard input if no file is named or a file is "-".
  An operand NAME=VALUE sets a variable when its turn comes. The language is that of POSIX with the extensions of gawk.
  A program is compiled to bytecode, and its hot parts are translated to JavaScript while it runs.`,
  `A program is a list of rules, each written "pattern { action }", and of functions. A record is a line unless RS says
  otherwise. It is $0, and its fields are $1 to $NF. The action runs for each record that the pattern matches. A rule without
  a pattern matches every record, and a rule without an action prints the record. The patterns BEGIN and END match before
  and after all input, and BEGINFILE and ENDFILE around each file.`,
];

const OPTION_RULES = `A long option may be cut to any start that fits no other. A value in brackets may be left out, so it must be
  attached to its option, as in -Lfatal or --lint=fatal. The options end at "--" or at the first operand.`;

const DEBUGGER = `Under --debug, tsawk reads these commands from standard input. A PLACE is a line number, FILE:LINE, BEGIN, END or the name of a
  function, and an EXPR is any awk expression.`;

const ENVIRONMENT: Entries = {
  AWKPATH: 'The folders in which -f, -i and @include look for a file, separated by colons.',
  AWKLIBPATH: 'The same for -l and @load.',
  'LC_ALL, LC_CTYPE, LANG':
    'If the first of these that is set names UTF-8, text functions count characters. Otherwise they count bytes.',
  'LC_MESSAGES, LANGUAGE':
    'The language of translations. LC_ALL overrides LC_MESSAGES, and LANG is its default.',
  LC_NUMERIC:
    "The locale of printf's flag ', and of the decimal point under --use-lc-numeric and --posix.",
  NO_COLOR: 'Turns off the colours of listings and traces.',
  POSIXLY_CORRECT: 'Acts as --posix.',
  TSAWK_JIT: '"never" acts as --no-jit, and "always" as --jit=always.',
  TZ: 'The time zone of strftime, mktime and parse_time.',
  XDG_CACHE_HOME: 'The cache folder, in the place of ~/.cache.',
};

const EXIT_STATUS: Entries = {
  0: 'The program ran to its end. With "exit N", the status is N.',
  1: 'The program could not be compiled.',
  2: 'The command line was wrong, or an error ended the run.',
  141: 'The reader of standard output went away.',
};

const FILES: Entries = {
  '~/.cache/tsawk/':
    'Compiled code of tsawk itself, which shortens its start. It may be deleted at any time.',
  'docs/': 'In the folder of the package: the rest of the manual.',
  'awklib/': 'In the folder of the package: the libraries for -i and @include.',
  'dist/completions/':
    'In the folder of the package: the completions for bash (tsawk.bash), zsh (_tsawk) and fish (tsawk.fish).',
};

export function manPage(): string {
  return `${[
    `.TH TSAWK 1 "" "tsawk ${version}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    'tsawk \\- scan and process text with awk programs',
    '.SH SYNOPSIS',
    FORMS.map((form) => `.B tsawk\n${withItalics(form)}`).join('\n.br\n'),
    '.SH DESCRIPTION',
    DESCRIPTION.map(prose).join('\n.PP\n'),
    '.SH OPTIONS',
    prose(OPTION_RULES),
    ...OPTION_GROUPS.flatMap((group) => optionSection(group, group)),
    ...optionSection('Options of gawk that change nothing', 'inert'),
    ...optionSection('Options of gawk that are refused', 'refused'),
    '.SH FUNCTIONS',
    'An argument in brackets may be left out.',
    ...functionSections().flatMap((section) => [`.SS ${section.title}`, ...reference(section)]),
    '.SH VARIABLES',
    ...reference(variableSection()),
    '.SH DEBUGGER',
    prose(DEBUGGER),
    ...COMMANDS.map((command) => entry(withItalics(spellCommand(command)), sentence(command.help))),
    '.SH ENVIRONMENT',
    ...entries(ENVIRONMENT),
    '.SH FILES',
    ...entries(FILES),
    '.SH EXIT STATUS',
    ...entries(EXIT_STATUS),
    '.SH EXAMPLES',
    EXAMPLES.map(
      ({ command, purpose }) => `${prose(purpose)}:\n.IP "" 2\n.nf\n${escape(command)}\n.fi`,
    ).join('\n.PP\n'),
    '.SH SEE ALSO',
    '.BR awk (1p),',
    '.BR gawk (1)',
  ].join('\n')}\n`;
}

function optionSection(title: string, group: Option['group']): string[] {
  const options = Object.values(OPTIONS).filter((option) => option.group === group);
  return options.length === 0 ? [] : [`.SS ${title}`, ...options.map(describeOption)];
}

function describeOption({ short, long, argument, optional, choices = [], help }: Option): string {
  const value = (joint: string): string =>
    argument === undefined
      ? ''
      : withItalics(optional ? `[${joint.trim()}${argument}]` : joint + argument);
  const spellings = [
    ...(short ? [bold(`-${short}`) + value(' ')] : []),
    bold(`--${long}`) + value('='),
  ];
  const needsList = choices.some((choice) => choice !== argument && !help.includes(choice));
  return entry(
    spellings.join(', '),
    sentence(help) + (needsList ? ` ${argument} is one of: ${choices.join(', ')}.` : ''),
  );
}

function reference(section: Section): string[] {
  return section.entries.map((item) => {
    const meaning = prose(item.meaning).replace(/\\\(ga(.*?)\\\(ga/g, '\\fB$1\\fR');
    return `.TP\n${bold(item.signature)}\n${meaning}\n.IP\n.nf\n${escape(transcript(item))}\n.fi`;
  });
}

function entries(table: Entries): string[] {
  return Object.entries(table).map(([term, text]) => entry(bold(term), text));
}

function entry(term: string, text: string): string {
  return `.TP\n${term}\n${prose(text)}`;
}

function sentence(phrase: string): string {
  return `${phrase[0].toUpperCase()}${phrase.slice(1)}${phrase.endsWith('.') ? '' : '.'}`;
}

function prose(text: string): string {
  return escape(text.replace(/\s+/g, ' '));
}

function bold(text: string): string {
  return `\\fB${escape(text)}\\fR`;
}

/** Words in capitals stand for something that the user fills in. */
function withItalics(text: string): string {
  return escape(text).replace(/[A-Z][A-Z_]*/g, '\\fI$&\\fR');
}

/**
 * Keeps roff from reading text as a request,
 * and from making typography of what a reader may copy into a shell.
 */
function escape(text: string): string {
  const glyphs: Entries = {
    '\\': '\\e',
    '-': '\\-',
    "'": '\\(aq',
    '"': '\\(dq',
    '`': '\\(ga',
    '^': '\\(ha',
    '~': '\\(ti',
  };
  return text.replace(/[\\'"`^~-]/g, (character) => glyphs[character]).replace(/^\./gm, '\\&.');
}
