// Record rules on inputs that are long enough for batches, columns and skipping. What the
// generated code may have come to rely on changes in mid-run: types, separators, keys and the
// fields themselves.
import fc from 'fast-check';
import { choice, maybe, several, text, type Text, word } from './grammar';
import { SIDE_FILE } from './programs';

const FIELD = choice([8, word`$1 $2 $2 $3`], [3, word`$0 $0 $4 $NF $i`], word`$9 $(NF-1+1) $(i/2)`);
const WORD = word`"a" "ab" "err" "Kit" "10" "" "é" "a-key-of-more-than-sixteen-bytes"`;
const REGEX = word`/err/ /ab|Kit/ /^ab/ /kit/ /é/ /[0-9]x/ /err.*1/ /a/ pattern "err" /[0-9.]{5}/ patterns[NR%3]`;
const TEXT = choice(
  [6, FIELD],
  [2, word`x y A[$1] B[$2] part[2] NR`],
  WORD,
  text`${word`tolower toupper`}(${FIELD})`,
  text`substr(${choice(FIELD, word`x y`)}, ${word`1 2 i 0 1.5`}${maybe(text`, ${word`1 2 i -1 40`}`)})`,
  text`(${FIELD} ${choice(WORD, FIELD, word`x`)})`,
  text`(${FIELD} > 2 ? ${FIELD} : x)`,
  text`f(${FIELD})`,
  text`substr(sprintf("%1100s", ${FIELD}) x, ${word`1 1095`}, 9)`,
);
const NUMBER = choice(
  [4, FIELD],
  word`1 0.5 NF NR n A[$1] B[$2] part[1]`,
  text`length(${TEXT})`,
  text`index(${TEXT}, ${WORD})`,
  text`(${FIELD} ${word`* + -`} ${FIELD})`,
  text`A[${FIELD}]++`,
);
const KEY = choice(
  [5, FIELD],
  [2, text`tolower(${FIELD})`],
  text`substr(${choice(FIELD, word`x`)}, ${word`1 2 i`}, 1)`,
  TEXT,
  text`${FIELD}, ${FIELD}`,
  word`NF length($2) NR%5*300-1`,
);
const ELEMENT = choice([6, text`${word`A B`}[${KEY}]`], text`T[${FIELD}][${KEY}]`);
const SIMPLE_TEST = choice(
  [
    3,
    text`${choice(FIELD, ELEMENT, word`x`)} ${word`< > <= >= == !=`} ${choice(FIELD, ELEMENT, word`0 2 -1 x`)}`,
  ],
  [2, text`${TEXT} ${word`== !=`} ${WORD}`],
  [3, REGEX.map((regex) => (regex.startsWith('/') ? regex : `$0 ~ ${regex}`))],
  [2, text`${TEXT} ${word`~ ~ !~`} ${REGEX}`],
  text`tolower($0) ~ ${REGEX}`,
  text`(${KEY}) in ${word`A B`}`,
  text`!${ELEMENT}++`,
  text`index($0, ${WORD})`,
  text`length(${FIELD}) ${word`> >=`} ${word`1 3 8 length($2) f(1)`}`,
  word`flag flag==1 NR%7==0 NR>100 NF>2`,
);
const TEST = choice([4, SIMPLE_TEST], text`${SIMPLE_TEST} ${word`&& ||`} ${SIMPLE_TEST}`);

const USUAL = choice(
  [4, text`${ELEMENT} ${word`+= -=`} ${NUMBER}`],
  [2, text`${ELEMENT} = ${TEXT}`],
  [2, text`n += ${NUMBER}`],
  [3, text`${word`x y`} = ${TEXT}`],
  [3, text`print ${several(TEXT, 3, ', ')}`],
  text`printf "%s|%d %5s%.1f\n", ${TEXT}, ${FIELD}, ${TEXT}, ${NUMBER}`,
  text`printf "${word`%7.2f %.0f %16.7f %3d %05d %.2s`}\n", ${NUMBER}`,
  text`{ z = ${maybe(text`${TEST} ? ${TEXT} : `)}z ${maybe(word`"," "é"`)} ${FIELD}; if (length(z) > 50) { print z, length(z); z = ${FIELD} } }`,
  fc
    .tuple(choice(FIELD, word`1 i`), choice(FIELD, WORD, word`n`))
    .map(([key, tail]) => `B[${key}] = B[${key}] ${tail}`)
    .map((statement) => `{ ${statement}; if (NR % 16 == 0) delete B }`),
  text`x = sprintf("%s-%s", ${TEXT}, ${TEXT})`,
  text`y = substr(y ${FIELD}, ${word`1 3`}, 30)`,
  text`split(${choice(FIELD, word`x`)}, part${maybe(text`, ${word`"a" "-" /[ab]/`}`)})`,
  text`flag = ${word`0 1`}`,
  text`n += match(${TEXT}, ${REGEX}) + RLENGTH`,
);
const SPLITTING = word`FS="[,\040]" FS="[,\040]+" FS=",|\040a" FS="" FPAT="[^,\040]*" FIELDWIDTHS="1\0401:2\040*"`;
const DISTURBANCE = choice(
  [3, text`${word`$1 $2 $3 $0 $i $6`} = ${choice(TEXT, NUMBER)}`],
  [
    2,
    text`${word`sub gsub`}(${word`/[a1]/ /b/ /[0-9]+/ /[^a]/`}, ${word`"" "b\040c" "&&"`}${maybe(word`,$1 ,$2 ,x`)})`,
  ],
  [2, choice(text`FS = ${word`"," "\040" "a"`}`, SPLITTING)],
  text`RS = ${word`"," "\n" "" "\n+"`}`,
  text`${word`OFS ORS SUBSEP`} = ${word`"-" "é\n" ""`}`,
  text`NF = ${word`0 1 2 7`}`,
  [2, text`delete ${choice(text`${word`A B T`}[${KEY}]`, word`A B T`)}`],
  text`split($0, ${word`A B`})`,
  text`patterns[${word`0 1`}] = ${word`"kit" 10 @/b$/`}`,
  [2, text`{ ${word`$1 $2 $3`} = ${choice(TEXT, NUMBER)}; print }`],
  [
    2,
    text`getline ${maybe(word`x $2 A[$1]`)}${maybe(choice(text` < "${SIDE_FILE}"`, text` < "-"`))}`,
  ],
  text`IGNORECASE = ${word`1 0`}`,
  text`pattern = ${word`"kit" "ab" "[0-9]"`}`,
  text`CONVFMT = OFMT = "%.2g"`,
  word`next next nextfile edit() NR=3`,
);
const STATEMENT = choice(
  [8, USUAL],
  [3, text`if (${TEST}) { ${USUAL} }${maybe(text` else ${USUAL}`)}`],
  [
    2,
    text`for (i = 1; i <= NF && i < 9; i++) { ${USUAL}${maybe(text`; if (i == 2) ${DISTURBANCE}`, 5)} }`,
  ],
  [3, text`if (${choice(word`NR==90 NR==150 NR%61==0 NR>200`, TEST)}) ${DISTURBANCE}`],
  DISTURBANCE,
);
const PATTERN = choice([3, fc.constant('')], [4, TEST], text`${SIMPLE_TEST}, ${SIMPLE_TEST}`);

export const RECORD_PROGRAMS: Text = text`BEGIN { pattern = "err"; split("ab [0-9]x", patterns); ${maybe(text`while ((getline z < "${SIDE_FILE}") > 0) if (!y) y = z; close("${SIDE_FILE}"); `, 5)}${maybe(choice(word`FS="," IGNORECASE=1`, SPLITTING), 2)} }
${several(text`${PATTERN} { ${several(STATEMENT, 3, '; ', 1)} }`, 3, '\n', 1)}
END {
  print NR, FNR, NF, $0, $2, n + 0, x, y, z, typeof($3)
  for (k in A) print k, A[k], A[k] < 5
  for (k in B) print k, B[k], B[k] < 5
  for (k in T) for (l in T[k]) print k, l, T[k][l]
}
function f(value) { return value $1 }
function edit() { ${word`$2=n $0=x"\040"y NF=1`} }`;

const USUAL_FIELD = word`a b ab Ab 1 2 10 -1 2.5 -0.25 007 1234567.5 a-b`;
const RARE_FIELD = word`err Kit kit İ 1x -2.5.1 1e 1e2 +3 - -0 . é añb a,b 9007199254740993 +nan a-key-of-more-than-sixteen-bytes
  a-key-that-is-longer-than-thirty-two-bytes-1 a-key-that-is-longer-than-thirty-two-bytes-2`;
const LINE = fc
  .tuple(
    fc.array(choice([6, USUAL_FIELD], RARE_FIELD), { maxLength: 6, size: 'max' }),
    fc.constantFrom(' ', ' ', ',', ' \t'),
  )
  .map(([fields, separator]) => fields.join(separator));
const PLAIN_LINE = fc
  .tuple(fc.array(USUAL_FIELD, { minLength: 3, maxLength: 4 }), fc.constantFrom(' ', ','))
  .map(([fields, separator]) => fields.join(separator));

/** A few lines in many orders, with the plain ones so common that the others are worth a search. */
export const RECORD_INPUTS: Text = fc
  .tuple(
    fc.array(PLAIN_LINE, { minLength: 1, maxLength: 6 }),
    fc.array(LINE, { minLength: 1, maxLength: 12, size: 'max' }),
    fc.constantFrom(120, 250, 400, 1300),
    fc.constantFrom(2, 9, 40),
    fc.nat(),
    fc.constantFrom('\n', ''),
  )
  .map(([plain, odd, count, oneIn, seed, ending]) => {
    const next = (): number => (seed = (Math.imul(seed, 1103515245) + 12345) >>> 0) >>> 12;
    const pick = (lines: string[]): string => lines[next() % lines.length];
    return (
      Array.from({ length: count }, () => pick(next() % oneIn === 0 ? odd : plain)).join('\n') +
      ending
    );
  });

const quoted = (field: string): string =>
  /[",\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
const ODD_TEXTS: Record<string, string> = {
  err: 'say "err"',
  Kit: 'two\nlines',
  '-': '',
  '.': ' padded ',
};
const ODD_VALUES: Record<string, unknown> = {
  err: 'say "err"',
  kit: true,
  Kit: false,
  '-': null,
  '.': [1],
  é: { d: 'a\\b' },
  '1x': {},
  '+3': undefined,
};
const jsonOf = (field: string): unknown =>
  field in ODD_VALUES ? ODD_VALUES[field] : String(Number(field)) === field ? Number(field) : field;

/** Lines of a few shapes, in which the fourth field chooses the rarer ones. */
function jsonLine([a, b, d, e]: unknown[]): string {
  if (e === 'a') return JSON.stringify({ a, 'in.b': d, in: b });
  if (e === 'b') return JSON.stringify({ a, in: { b, c: d }, 'a-key-that-nobody-asks-for': [d] });
  if (e === 1) return JSON.stringify({ in: { b, c: { d } }, a }, null, 1).replaceAll('\n', '');
  if (e === 2) return `{"a":0,${JSON.stringify({ other: 'x\ty', in: { b }, a }).slice(1)}`;
  return JSON.stringify({ in: { b, c: { d } }, a });
}

const tableOf = (separator: string) => (rows: string[][]) =>
  [['a', 'b', 'c'], ...rows]
    .map(
      (row, line) =>
        row
          .slice(0, line % 50 ? 3 : 4)
          .map((field) => quoted(ODD_TEXTS[field] ?? field))
          .join(separator) + (line % 300 < 90 ? '\r\n' : '\n'),
    )
    .join('');

const pairsOf = (row: string[], line: number): string =>
  row
    .map((field, index) => [line % 40 ? 'abcd'[index] : 'aab.'[index], ODD_TEXTS[field] ?? field])
    .map(([key, text]) =>
      text === '1e' ? key : `${key}=${/[\s"A]/.test(text) ? JSON.stringify(text) : text}`,
    )
    .join(line % 70 ? ' ' : '  ');

const w3cLine = (row: string[], line: number): string =>
  (line % 200 ? '' : `#Fields: ${line % 400 ? 'c a b' : 'a b c'}\n`) +
  (line % 90 === 80 ? '#Remark: two words' : row.slice(0, 3).join(' '));

/** The same programs and lines under an input format. `names` stand for $1, $2 and $3. */
const NAMED_FORMATS = [
  ...[{ from: 'csv' }, { csv: true }, {}].map((options) => ({
    options: { ...options, header: true },
    names: ['a', 'b', 'c'],
    write: tableOf(Object.keys(options).length > 0 ? ',' : ' '),
  })),
  {
    options: { from: 'json' },
    names: ['a', 'in.b', 'in.c.d'],
    write: (rows: string[][]) =>
      rows
        .map((row, line) => jsonLine(row.map(jsonOf)) + (line % 700 < 600 ? '\n' : '\r\n'))
        .join(''),
  },
  {
    options: { from: 'json' },
    names: ['b', 'list.1', 'd'],
    write: (rows: string[][]) =>
      rows
        .map((row) => row.map(jsonOf))
        .map(
          ([a, b, d, e]) =>
            `${JSON.stringify({ a, b, d, list: e && [a, b].slice(0, a === 1 ? 2 : 1) })}\n`,
        )
        .join(''),
  },
  {
    options: { from: 'clf' },
    names: ['host', 'user', 'path'],
    write: (rows: string[][]) =>
      rows
        .map(([host, user, path]) =>
          path
            ? `${host} - ${user} [10/Oct/2020:13:55:36 +0000] "GET ${path} HTTP/1.1" 200 5\n`
            : `${host ?? ''}\n`,
        )
        .join(''),
  },
  {
    options: { from: 'logfmt' },
    names: ['a', 'b', 'c.d'],
    write: (rows: string[][]) =>
      `a=1 c.d=2\n${rows.map(pairsOf).join('\n').replaceAll(' c=', ' c.d=')}`,
  },
  {
    options: { from: 'logfmt' },
    names: ['a', 'b', 'd'],
    write: (rows: string[][]) => `a=1 b=2\n${rows.map(pairsOf).join('\n')}`,
  },
  {
    options: { from: 'w3c' },
    names: ['a', 'b', 'c'],
    write: (rows: string[][]) => rows.map(w3cLine).join('\n'),
  },
];

export const RECORD_FORMATS = NAMED_FORMATS.flatMap((format) =>
  'from' in format.options
    ? [format, { ...format, options: { ...format.options, from: 'auto' } }]
    : format,
);
