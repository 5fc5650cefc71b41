// Reads an nginx `log_format` or an Apache `LogFormat`, as it stands in the configuration.
import { Byte } from '../../bytes';
import { AwkError } from '../../errors';
import { quoteString } from '../../text/escapes';
import { fromByteString } from '../../text/utf8';
import type { LineLog } from './log-format';
import { type Shape, type Template, templateLog, type Variable } from './template';

/** A digit, or the dash of a missing value. */
const NUMERIC = [0, Byte.Plus, Byte.Nine] as const;

export const SHAPES = {
  text: { isText: true },
  word: {},
  number: { check: NUMERIC },
  port: { isPort: true },
  list: { isList: true },
  request: { isText: true, isRequest: true },
  path: { isText: true, firstByte: Byte.Slash },
  query: { firstByte: Byte.Question },
  localTime: { sample: '03/Mar/2026:10:00:00 +0000', check: [2, Byte.Slash, Byte.Slash] },
  isoTime: { sample: '2026-03-03T10:00:00', check: [10, Byte.CapitalT, Byte.CapitalT] },
  /** `stdout` or `stderr` */
  stream: { check: [2, Byte.LetterD, Byte.LetterD] },
} as const satisfies Record<string, Shape>;

/** The first that fits a variable counts, and the others are text. */
const NGINX_SHAPES: readonly (readonly [names: RegExp, shape: Shape])[] = [
  [/^request$/, SHAPES.request],
  [/^time_local$/, SHAPES.localTime],
  [/^time_iso8601$/, SHAPES.isoTime],
  [
    /^(status|(body_)?bytes_sent|request_(time|length)|msec|connection(_requests)?|pid)$/,
    SHAPES.number,
  ],
  [/^(remote|server|realip_remote|proxy_protocol)_port$/, SHAPES.port],
  [/^upstream_(addr|status|\w+_time|response_length|bytes_\w+)$|x_forwarded_for$/, SHAPES.list],
  [/^(remote_addr|server_(addr|protocol)|host|scheme|request_(method|id))$/, SHAPES.word],
  [/^(request_|document_)?uri$/, SHAPES.path],
  [/^is_args$/, { ...SHAPES.query, isMark: true }],
];

type Meaning = readonly [name: string, shape: Shape];

/** Those of the combined log have the names of `--from=clf`. */
const APACHE_DIRECTIVES: Readonly<Record<string, Meaning>> = {
  a: ['client', SHAPES.word],
  A: ['server_address', SHAPES.word],
  b: ['bytes', SHAPES.number],
  B: ['bytes', SHAPES.number],
  D: ['microseconds', SHAPES.number],
  f: ['filename', SHAPES.text],
  h: ['host', SHAPES.word],
  H: ['protocol', SHAPES.word],
  I: ['bytes_received', SHAPES.number],
  k: ['keepalives', SHAPES.number],
  l: ['ident', SHAPES.word],
  L: ['log_id', SHAPES.word],
  m: ['method', SHAPES.word],
  O: ['bytes_sent', SHAPES.number],
  p: ['port', SHAPES.port],
  P: ['pid', SHAPES.number],
  q: ['query', SHAPES.query],
  r: ['request', SHAPES.request],
  R: ['handler', SHAPES.word],
  s: ['status', SHAPES.number],
  S: ['bytes_transferred', SHAPES.number],
  t: ['time', SHAPES.localTime],
  T: ['seconds', SHAPES.number],
  u: ['user', SHAPES.text],
  U: ['path', SHAPES.path],
  v: ['server', SHAPES.word],
  V: ['server_name', SHAPES.word],
  X: ['connection_status', SHAPES.word],
  '^FB': ['first_byte_microseconds', SHAPES.number],
};
/** Headers, cookies, variables and notes, whose name stands in braces. */
const NAMED_DIRECTIVES = /^([ioCenxc]|\^t[io])$/;
const TIME_UNITS: Readonly<Record<string, string>> = { ms: 'milliseconds', us: 'microseconds' };
const HEADER_COLUMNS = new Map([
  ['referer', 'referrer'],
  ['user-agent', 'agent'],
]);
/** A column that takes the name of another, which the format lacks. */
const STAND_INS = new Map([
  ['client', 'host'],
  ['bytes_sent', 'bytes'],
]);
/** What the conversions of `strftime` give at the least. Any other gives one byte or more. */
const TIME_SAMPLES: Readonly<Record<string, string>> = {
  T: '0:0:0',
  X: '0:0:0',
  R: '0:0',
  F: '0-0-0',
  D: '0/0/0',
};
const TWO_DIGITS = /[dmHMSyIe]/;

/** What a directive stands for. Apache's time brings its brackets along. */
interface Piece {
  readonly meaning?: Meaning;
  readonly before?: string;
  readonly after?: string;
}

type Refuse = (cause: string) => never;

interface Dialect {
  readonly directive: RegExp;
  read(found: RegExpExecArray, refuse: Refuse): Piece;
}

const NGINX: Dialect = {
  directive: /\$(?:\{(\w+)\}|(\w*))/g,
  read([, braced, name = braced], refuse) {
    if (name === '') refuse('"$" must be followed by a name, or by one in braces');
    return {
      meaning: [name, NGINX_SHAPES.find(([names]) => names.test(name))?.[1] ?? SHAPES.text],
    };
  },
};

const APACHE: Dialect = {
  directive: /%[<>!\d,]*(?:\{([^}]*)\})?[<>]?(\^\w\w|[^]?)/g,
  read([text, argument, letter], refuse) {
    if (letter === '%') return { after: '%' };
    if (letter === '{') refuse('this "{" is never closed');
    if (letter === 't') return readTime(argument);
    if (letter === 'T' && Object.hasOwn(TIME_UNITS, argument))
      return { meaning: [TIME_UNITS[argument], SHAPES.number] };
    if (NAMED_DIRECTIVES.test(letter)) {
      if (!argument) refuse(`${text} needs a name, as in %{Referer}${letter}`);
      const name = argument.toLowerCase();
      const shape = name === 'x-forwarded-for' ? SHAPES.list : SHAPES.text;
      return { meaning: [HEADER_COLUMNS.get(name) ?? name, shape] };
    }
    if (!Object.hasOwn(APACHE_DIRECTIVES, letter))
      refuse(`${quoteString(text)} is no directive of Apache's`);
    return { meaning: APACHE_DIRECTIVES[letter] };
  },
};

/** Our own templates are nginx's, with the shape of a field that is no word: `${status:number}`. */
const OWN: Dialect = {
  directive: /\$(?:\{(\w+):(\w+)\}|(\w+))/g,
  read: ([, braced, shape = 'word', name = braced]) => ({
    meaning: [name, SHAPES[shape as keyof typeof SHAPES]],
  }),
};

function readTime(argument: string | undefined): Piece {
  const layout = argument?.replace(/^(begin|end)(:|$)/, '') ?? '';
  if (layout === '') return { before: '[', meaning: APACHE_DIRECTIVES.t, after: ']' };
  if (/^[mu]?sec(_frac)?$/.test(layout)) return { meaning: [layout, SHAPES.number] };
  const sample = layout.replace(/%([^])/g, (_, letter: string) =>
    letter === 'Y'
      ? '0000'
      : /[abh]/.test(letter)
        ? 'Mar'
        : TWO_DIGITS.test(letter)
          ? '00'
          : (TIME_SAMPLES[letter]?.replaceAll('0', '00') ?? '0'),
  );
  return { meaning: ['time', { sample }] };
}

/** The log of `--log-format`. Throws an AwkError that names the position of a fault. */
export function customLog(given: string): LineLog {
  const format = withoutQuoting(given);
  const hasVariables =
    /\$[{a-zA-Z_]/.test(format.text) && !/%[<>]?([hatrs]\b|\{)/.test(format.text);
  const dialect =
    hasVariables || (!format.text.includes('%') && format.text.includes('$')) ? NGINX : APACHE;
  const template = parseTemplate(format.text, dialect, (offset, cause) => {
    const position =
      [...fromByteString(given.slice(0, format.offsets[offset] ?? given.length))].length + 1;
    throw new AwkError(`--log-format, at character ${position}: ${cause}`);
  });
  const taken = new Set<string>();
  const has = (name: string): boolean => template.variables.some((other) => other.name === name);
  const aliases = new Map(dialect === APACHE ? [...HEADER_COLUMNS, ...STAND_INS] : []);
  const variables = template.variables.map((variable) => {
    const standIn = aliases.get(variable.name);
    const stem = standIn !== undefined && !has(standIn) ? standIn : variable.name;
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
    taken.add(name);
    return { ...variable, name };
  });
  return templateLog({
    title: 'in the format of --log-format',
    templates: [{ ...template, variables }],
    aliases,
  });
}

/** A line may end anywhere in the `optional` part, between two fields. */
export function ownTemplate(required: string, optional = ''): Template {
  const parse = (text: string): Template =>
    parseTemplate(text, OWN, (_, cause) => {
      throw new Error(cause);
    });
  return { ...parse(required + optional), required: parse(required).required };
}

function parseTemplate(
  text: string,
  dialect: Dialect,
  refuse: (offset: number, cause: string) => never,
): Template {
  const literals = [''];
  const meanings: Meaning[] = [];
  let at = 0;
  for (const found of text.matchAll(dialect.directive)) {
    const {
      meaning,
      before = '',
      after = '',
    } = dialect.read(found, (cause) => refuse(found.index, cause));
    const literal = (literals[meanings.length] += text.slice(at, found.index) + before);
    const previous = meanings.at(-1);
    at = found.index + found[0].length;
    if (meaning && previous && literal === '' && !previous[1].isMark && !meaning[1].firstByte)
      refuse(
        found.index,
        `nothing stands between ${previous[0]} and ${meaning[0]}, so a line cannot be cut there`,
      );
    if (meaning) literals[meanings.push(meaning)] = '';
    literals[meanings.length] += after;
  }
  literals[meanings.length] += text.slice(at);
  if (meanings.length === 0)
    refuse(
      0,
      "it has no field such as nginx's $status or Apache's %s; give it in single quotes, or the shell takes them",
    );
  if (text.includes('\n')) refuse(text.indexOf('\n'), 'a format must describe one line');
  const variables = meanings.map(([name, shape], index): Variable => ({
    name,
    shape,
    after: literals[index + 1],
  }));
  return { lead: literals[0], variables, required: variables.length };
}

const DIRECTIVE_START = /^\s*(?:log_format\s+[^\s'"]+\s+(?:escape=\w+\s+)?|LogFormat\s+)/i;
const QUOTED = /^\s*(?:#.*\n\s*|\\\n\s*)*(?:'((?:\\[^]|[^'\\])*)'|"((?:\\[^]|[^"\\])*)")/;
const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', '\n': '' };

/**
 * Takes off the directive's name, the quotes and the escapes. Each byte of the text comes with its
 * offset in what was given.
 */
function withoutQuoting(given: string): { text: string; offsets: number[] } {
  const start = DIRECTIVE_START.exec(given)?.[0].length ?? 0;
  let pieces: (readonly [start: number, text: string])[] = [];
  let end = start;
  for (let found; (found = QUOTED.exec(given.slice(end)));) {
    const text = found[1] ?? found[2];
    end += found[0].length;
    pieces.push([end - 1 - text.length, text]);
  }
  // Without the directive's name, `"$host" "$request"` is a format whose fields are quoted.
  const isQuoted =
    pieces.length > 0 &&
    /^\s*(?:;\s*|[\w-]+\s*)?$/.test(given.slice(end)) &&
    (start > 0 ||
      /^\s*'/.test(given) ||
      (pieces.length === 1 && /[$%][^]* [^]*[$%]/.test(pieces[0][1])));
  if (!isQuoted) pieces = [[start, start > 0 ? given.slice(start).replace(/\s*;\s*$/, '') : given]];
  const bytes = pieces.flatMap(([from, text]) =>
    Array.from(text.matchAll(/\\([tnr\n"'\\])|[^]/g), ({ 0: byte, 1: escaped, index }) => ({
      byte: escaped === undefined ? byte : (ESCAPES[escaped] ?? escaped),
      offset: from + index,
    })).filter(({ byte }) => byte !== ''),
  );
  return {
    text: bytes.map(({ byte }) => byte).join(''),
    offsets: bytes.map(({ offset }) => offset),
  };
}
