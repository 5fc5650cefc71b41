// Programs that can run in parallel, programs that only look as if they could,
// and inputs in every format.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { choice, maybe, several, text, type Text, word } from './grammar';

export interface Job {
  readonly flags: readonly string[];
  readonly program: string;
  /** The names of files, and assignments. */
  readonly operands: readonly string[];
  readonly files: Readonly<Record<string, string>>;
  readonly blockBytes: number;
  /** Each file is a shard, in place of a run on three threads. */
  readonly isSharded?: boolean;
  /** The threads of the parallel run. The default is three. */
  readonly jobs?: number;
  /** The first file comes through standard input. */
  readonly isPiped?: boolean;
}

const VALUE = choice(
  [6, word`$2 $2 $3 ($2+0) $1 NF length($0) ($2*2)`],
  word`($2/3) 1 0.1 (-$2) NR FNR v FILENAME $NF ($1$2) table[$1] twice($2) $9 (2^53) unset`,
);
const KEY = choice([4, word`$1 $1 $2 NF`], word`$1,$3 FILENAME ($2/4) NR%3 tolower($1) v`);
const TEST = choice(
  [3, word`$2>3 /a/ $1=="b" NF>2 $2%2 NR>1 FNR>1`],
  word`NR==7 FNR==1 NR%4==0 $3~/1/ ($1)in(table) v`.map((test) =>
    test.replace('in(table)', ' in table'),
  ),
);

/**
 * In each statement, `#` stands for a suffix,
 * which mostly keeps its variables apart from those of the others.
 */
const REDUCTION = choice(
  text`s# ${word`+= -=`} ${VALUE}`,
  text`s#++`,
  text`s# = s# + ${VALUE}`,
  text`S#[${KEY}] += ${VALUE}`,
  text`S#[${KEY}]++`,
  text`K#[${KEY}]`,
  text`L#[${KEY}] = ${VALUE}`,
  text`l# = ${VALUE}`,
  text`t# = ${VALUE}; S#[t#] += t#`,
  text`split($0, parts); s# += parts[2]`,
  [2, choice(text`add(${VALUE})`, text`see(${VALUE})`, text`tally(${KEY})`)],
  text`if (NR == ${word`2 3 9`} || $2 < m#) m# = $2; s# += NR % 2`,
  [
    5,
    fc
      .tuple(VALUE, word`> < >= <=`, KEY, fc.nat(5))
      .map(
        ([value, operator, key, form]) =>
          [
            `if (${value} ${operator} m#) m# = ${value}`,
            `m# = ${value} ${operator} m# ? ${value} : m#`,
            `if (m# == "" || ${value} ${operator} m#) m# = ${value}`,
            `if (NR == 1 || ${value} ${operator} m#) m# = ${value}`,
            `if (M#[${key}] ${operator} ${value}) M#[${key}] = ${value}`,
            `if (!((${key}) in M#) || ${value} ${operator} M#[${key}]) M#[${key}] = ${value}`,
          ][form],
      ),
  ],
);

const ORDER = word`> < >= <=`;
/** Builds a statement that uses one key and one value several times. */
const around = (...forms: ((key: string, value: string, order: string) => string)[]): Text =>
  fc.tuple(fc.constantFrom(...forms), KEY, VALUE, ORDER).map(([form, ...parts]) => form(...parts));

/** What a task must leave to the main thread, or guess. */
const STATEFUL = choice(
  [
    3,
    around(
      (key, value) => `if (!((${key}) in L#)) { L#[${key}] = ${value}; M#[++s#] = $1 }`,
      (key, value) => `if (!((${key}) in S#)) L#[++s#] = ${value}; S#[${key}]++`,
      (key, value) => `if ((${key}) in K#) s# += ${value}; else K#[${key}]`,
      (key) => `if (!S#[${key}]++) print`,
      (key, value) => `if (S#[${key}]++ == 1) L#[++s#] = ${value}; else m# += 2`,
      (key) => `if ($2 > 1 && ++S#[${key}] <= 2 && NF > 2) print NR, $1`,
      (key) => `if (S#[${key}]++) print "again", $1`,
      (_, value) => `if (!s#++) l# = ${value}`,
      (key) => `if (!((${key}) in S#)) { S#[${key}] = 0; L#[++s#] = $1 } S#[${key}]++`,
    ),
  ],
  [
    3,
    around(
      (_, value, order) => `if (${value} ${order} m#) { m# = ${value}; l# = $0; s# = NR }`,
      (key, value, order) =>
        `if (${value} ${order} M#[${key}]) { L#[${key}] = $3; M#[${key}] = ${value} }`,
      (_, value, order) => `if (m# == "" || ${value} ${order} m#) { m# = ${value}; print FNR, m# }`,
      (_, value, order) => `if (FNR == 2 || ${value} ${order} m#) { m# = ${value}; l# = $1 }`,
      (key, value, order) =>
        `if (!((${key}) in M#) || ${value} ${order} M#[${key}]) { M#[${key}] = ${value}; s#++ }`,
      (key, value, order) =>
        `if (!((${key}) in S#)) L#[${key}] = M#[${key}] = ${value}; else { if (${value} < L#[${key}]) L#[${key}] = ${value}; if (${value} ${order} M#[${key}]) M#[${key}] = ${value} } S#[${key}]++`,
      (_, value, order) =>
        `if ($1 == "b") m# = $2; if (${value} ${order} m#) { m# = ${value}; l# = l# $1 }`,
      (_, value, order) =>
        `if ($1 == "b") m# /= 2; if (${value} ${order} m#) { m# = ${value}; l# = $1 }`,
      (key, value, order) =>
        `if (${value} ${order} M#[$1]) { M#[$1] = ${value}; delete M#[${key}]; s#++ }`,
    ),
  ],
  [
    2,
    around(
      (key, value) => `N#[$1][${key}] += ${value}`,
      (key, value) => `N#[${key}][$1] = ${value}`,
      (key, value, order) => `if (${value} ${order} N#[$1][${key}]) N#[$1][${key}] = ${value}`,
      (key, value) => `N#[${key}][++S#[${key}]] = ${value}`,
      (_, value) => `L#[++s#] = ${value}`,
      (_, value) => `L#[NR] = ${value}`,
      (key, value) => `L#[${key}] = L#[${key}] "," ${value}`,
      (_, value) => `l# = l# (l# == "" ? "" : ";") ${value}`,
      (_, value) => `split($0, parts); if ($2 > 2) { s#++; print s#, parts[2], ${value} }`,
      (_, value) => `append(L#, ${value})`,
    ),
  ],
  [
    2,
    around(
      (key, value) =>
        `if (NR == FNR && FNR < 6) L#[${key}] = ${value}; else if ((${key}) in L#) print L#[${key}]`,
      (key, value) => `if (NR < 4) L#[${key}] = ${value}; else S#[L#[${key}]]++`,
      (key) => `if (NR < 4) N#[$1][${key}] = NR; else if (($1) in N#) s# += length(N#[$1])`,
      () => `if (NR == FNR) s#++; else m#++`,
      () => `if ($2 == 10) l# = 1; if (l#) s# += $2; if ($2 == 12) l# = 0`,
      () => `if ($2 == 12 && $1 == "a") exit 3`,
      () => `if ($2 == 10 && $1 == "b") nextfile`,
      (_, value) => `print ${value} > "/dev/stderr"`,
      (_, value) => `if ($2 > 4) printf "%s\\n", ${value} > "/dev/stdout"; print $1`,
      () => `if ($2 == 8) L#[++s#] = int(100 * rand())`,
      () => `s# += mktime("2021 " ($2 > 4 ? "11 7 1" : $2 > 2 ? "7 1 1" : "1 1 1") " 30 0") % 7200`,
    ),
  ],
);

const OUTPUT = choice(
  [2, text`print ${several(VALUE, 3, ', ')}`],
  text`printf "%s|%5.2f\n", ${VALUE}, ${VALUE}`,
  text`$2 = ${VALUE}; print`,
  text`gsub(/a/, "<&>"); print`,
  text`if (match($0, /[0-9]+/)) print RSTART, RLENGTH`,
  text`if (${TEST}) next`,
);

const LOOKALIKE = choice(
  text`print l#; l# = ${VALUE}`,
  text`if (${TEST}) l# = ${VALUE}; print l#`,
  text`if (!S#[${KEY}]++) print`,
  text`s# += s# > 5`,
  text`s# = s# $1`,
  text`s# *= 1.5`,
  text`from_json($2, value); if (ERRNO != "") s#++`,
  text`from_json($1, value); s# += PROCINFO["errno"] "" != ""`,
  text`if ($2 > m#) { m# = $2; l# = $1 }`,
  text`delete S#[${KEY}]`,
  text`print length(table), table[$1]`,
  text`print ++s#`,
  text`if (${TEST}) split($0, parts); print parts[1]`,
  text`if (${TEST}) match($0, /a/); print RSTART`,
  text`if (${TEST}) OFS = "-"`,
  text`bump(S#, ${VALUE})`,
  text`keep(${VALUE}); print kept`,
  text`if (${TEST}) s# = 0`,
  text`if (NR == 23) exit 3`,
  text`NF = 2`,
  text`v += $2`,
  text`s# += 1 / ($2 - 7)`,
  text`s# += log($2 - 1)`,
  text`for (k in table) l# = k`,
  text`L#[$1] = L#[$1] $2`,
  text`S#[$1] += S#[$3]`,
  text`l# = ${TEST} ? $1 : l#`,
  text`for (i = 2; i < NF; i++) t# = $i; s# += t# + i`,
  text`${TEST} && (t# = $2); s# += t#`,
);

const SETUP = choice(
  text`table["a"] = 1; table["b"] = "x"`,
  text`${word`s0 m0 m1 l0 S0["a"] M0["b"] L1["z"]`} = ${word`5 0.5 "x" -1 "" 2^53`}`,
  text`OFS = ":"`,
  text`CONVFMT = OFMT = "%.2f"`,
  text`SUBSEP = "/"`,
  text`print "head"`,
  text`getline`,
  text`IGNORECASE = 1`,
  text`ENVIRON["TZ"] = "America/New_York"`,
);

/**
 * BEGIN calls a function that holds a reduction, and keeps the result. A rule calls it too, and
 * uses what was kept. The halves are drawn together, because by chance they would meet in one
 * program of thousands.
 */
const SHARED_CALL: fc.Arbitrary<readonly [setup: string, action: string]> = fc
  .tuple(
    fc.constantFrom(['add', '', 's9'], ['see', 'm9 = 0; ', 'm9'], ['tally', '', 'S9[price[1]]']),
    word`2 12.50 03`,
    VALUE,
    word`S#[old]++ s#+=old L#[$1]=old`,
  )
  .map(([[call, start, result], price, value, use]) => [
    `${start}split("${price}", price); ${call}(price[1]); old = ${result}`,
    `${call}(${value}); ${use}`,
  ]);

/** Statements for END, besides the report of every variable. */
const ENDING = choice(
  text`print NR, FNR, FILENAME`,
  [2, choice(text`print NF, $0, $1`, text`print NF, $2, $NF`, text`print $NF; $0 = $0; print NF`)],
  text`for (k in table) print k`,
  text`add(1); see(2); print s9, m9`,
);

const FUNCTIONS = [
  'function twice(x) { return 2 * x }',
  'function add(x) { s9 += x }',
  'function see(x) { if (x > m9) m9 = x }',
  'function tally(x) { S9[x]++ }',
  'function bump(array, x) { array[x]++ }',
  'function append(array, x) { array[length(array) + 1] = x }',
  'function keep(x) { if (x > 3) kept = x }',
];

function report(rules: string): string {
  const names = [...new Set(rules.match(/\b[slmSLMKN]\d\b/g))];
  return names
    .map((name) =>
      name.startsWith('N')
        ? `for (k in ${name}) for (j in ${name}[k]) print k, j, ${name}[k][j]`
        : /[a-z]/.test(name)
          ? `print ${name}, ${name} < 5, sprintf("%.17g", ${name})`
          : `for (k in ${name}) print k, ${name}[k], ${name}[k] < 5, sprintf("%.17g", ${name}[k])`,
    )
    .join('\n  ');
}

const rulesOf = (action: Text, maxLength: number) =>
  fc.array(fc.tuple(maybe(choice([6, TEST], text`$2==10,$2==12`), 3), action, fc.nat(7)), {
    minLength: 1,
    maxLength,
  });

const PROGRAM: Text = fc
  .tuple(
    several(SETUP, 2, '; '),
    fc.oneof(
      {
        weight: 3,
        arbitrary: rulesOf(choice([6, REDUCTION], [9, STATEFUL], [3, OUTPUT], [2, LOOKALIKE]), 4),
      },
      // One rule that keeps a run serial would hide the faults of merging.
      { weight: 1, arbitrary: rulesOf(REDUCTION, 2) },
    ),
    fc.oneof(
      { weight: 5, arbitrary: fc.constant(undefined) },
      { weight: 1, arbitrary: SHARED_CALL },
    ),
    several(ENDING, 2, '; '),
  )
  .map(([ownSetup, ownParts, shared, ending]) => {
    const setup = [ownSetup, shared?.[0]].filter(Boolean).join('; ');
    const parts = shared ? [...ownParts, ['', shared[1], 0] as const] : ownParts;
    const rules = parts
      .map(
        ([pattern, action, apart], index) =>
          `${pattern} { ${action.replaceAll('#', String(apart === 7 ? 0 : index))} }`,
      )
      .join('\n');
    const functions = FUNCTIONS.filter((definition) =>
      [setup, rules, ending].join().includes(/\w+\(/.exec(definition)![0]),
    );
    return [
      `BEGIN { ${setup} }`,
      rules,
      `END {\n  ${report([rules, ...functions].join())}\n  ${ending}\n}`,
      ...functions,
    ].join('\n');
  });

type Row = readonly string[];

const quoted = (field: string): string =>
  /[",\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
const lines =
  (line: (row: Row) => string, head = '') =>
  (rows: readonly Row[]): string =>
    head + rows.map((row) => `${line(row)}\n`).join('');
const asObject = ([key, amount, note]: Row): object => ({
  key,
  amount: Number.isNaN(Number(amount)) ? amount : Number(amount),
  note,
  more: [{ key }, { note }],
});
const plain = lines((row) => row.join(' '));
const csv = (row: Row): string => row.map(quoted).join(',');

export const FORMATS: Readonly<
  Record<
    string,
    { readonly flags: readonly string[]; write(rows: readonly Row[], file?: number): string }
  >
> = {
  plain: { flags: [], write: plain },
  unterminated: { flags: [], write: (rows) => plain(rows).trimEnd() },
  colons: { flags: ['-F:'], write: lines((row) => row.join(':')) },
  semicolons: {
    flags: ['-v', 'RS=;'],
    write: (rows) => rows.map((row) => row.join(' ')).join(';'),
  },
  header: { flags: ['-H'], write: lines((row) => row.join(' '), 'key amount note\n') },
  'gawk csv': { flags: ['--csv'], write: lines(csv) },
  csv: { flags: ['--from=csv'], write: lines(csv) },
  'csv with a header': {
    flags: ['--from=csv', '-H'],
    write: lines((row) => `${csv(row)}\r`, 'key,amount,note\r\n'),
  },
  'csv in three dialects': {
    flags: ['--from=csv', '-H'],
    write(rows, file = 0) {
      const [separator, padding] = [
        [',', ''],
        [';', ''],
        [',', ','],
      ][file];
      const line = (row: Row): string => row.map(quoted).join(separator) + padding;
      return lines(line, `${line(['key', 'amount', 'note'])}\n`)(rows);
    },
  },
  tsv: {
    flags: ['--from=tsv'],
    write: lines((row) => row.map((field) => field.replace(/["\n]/g, '')).join('\t')),
  },
  'json lines': { flags: ['--from=json'], write: lines((row) => JSON.stringify(asObject(row))) },
  'pretty json': {
    flags: ['--from=json'],
    write: lines((row) => JSON.stringify(asObject(row), null, 2)),
  },
  'json array': {
    flags: ['--from=json'],
    write: (rows) => JSON.stringify(rows.map(asObject), null, 1),
  },
  logfmt: {
    flags: ['--from=logfmt'],
    write: lines(
      ([key, amount, note]) => `key=${key} amount=${amount} note=${JSON.stringify(note)}`,
    ),
  },
  clf: {
    flags: ['--from=clf'],
    write: lines(
      ([key, amount]) =>
        `${key} ${amount} - [10/Oct/2020:13:55:36 +0000] "GET /${key} HTTP/1.1" 200 ${amount}`,
    ),
  },
};

const WHOLE = word`1 2 3 4 5 8 10 12 -3 0`;
const rowsOf = (amount: Text): fc.Arbitrary<Row[]> =>
  fc.array(
    fc.tuple(
      word`a b c A é 1 2`,
      amount,
      fc.constantFrom('1', 'x', '21', '3', '', 'p,q', 'two\n1,"lines"\nb,2'),
    ),
    { maxLength: 50, size: 'max' },
  );
const ROWS = fc.oneof(
  rowsOf(WHOLE),
  rowsOf(choice([8, WHOLE], word`0.1 2.5 1e2 03 -0 3.0`)),
  rowsOf(choice([20, WHOLE], word`7 n/a 4x 1e308 +nan 9007199254740993`)),
);

export const JOBS: fc.Arbitrary<Job> = fc
  .record({
    program: PROGRAM,
    format: choice(
      [3, fc.constant('plain')],
      [3, fc.constantFrom(...Object.keys(FORMATS))],
      [2, fc.constant('csv in three dialects')],
    ),
    to: maybe(word`--to=csv --to=json --to=tsv`, 7),
    inputs: fc.array(
      fc.record({
        rows: ROWS,
        suffix: maybe(fc.constant('.gz'), 5),
        before: maybe(word`v=2 v=x s0=1 OFS=+ missing`, 8),
      }),
      { minLength: 1, maxLength: 3 },
    ),
    blockBytes: fc.constantFrom(16, 1, 5, 50),
    isSharded: fc.constantFrom(false, false, true),
    jobs: fc.constantFrom(2, 3, 2, 3, 2, 8),
    isPiped: fc.constantFrom(false, false, false, true),
  })
  .map(({ program, format, to, inputs, ...rest }) => ({
    program,
    ...rest,
    flags: [...FORMATS[format].flags, to].filter(Boolean),
    operands: inputs
      .flatMap(({ suffix, before }, index) => [rest.isSharded ? '' : before, `in${index}${suffix}`])
      .filter(Boolean),
    files: Object.fromEntries(
      inputs.map(({ rows, suffix }, index) => [
        `in${index}${suffix}`,
        FORMATS[format].write(rows, index),
      ]),
    ),
  }));

export function contentsOf(name: string, content: string): Buffer {
  return name.endsWith('.gz') ? gzipSync(content) : Buffer.from(content);
}
