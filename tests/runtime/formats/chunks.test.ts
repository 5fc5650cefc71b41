import { expect } from 'chai';
import { bytesOf, DUMP, type Options, prepare, run, sourceOf } from './support';

const ACCESS = '192.0.2.7 - ann [03/Mar/2026:10:00:01 +0000] "GET /a HTTP/1.1" 200 17';
const TABLE = 'id;name\r\n1;"a;""b""\r\nc"\r\n\r\n2; Zoë \r;\n3;😀';
const ROWS = '2:<1><a;"b"\r\nc> 1;"a;""b""\r\nc"\n2:<2><Zoë> 2; Zoë \n2:<3><😀> 3;😀\n';

const SAMPLES: [title: string, options: Options, input: string, stdout: string, stderr?: RegExp][] =
  [
    ['a table', { from: 'csv', header: true }, bytesOf(`\ufeffsep=;\r\n${TABLE}`), ROWS],
    [
      'UTF-16 with a mark',
      { from: 'csv', header: true },
      bytesOf(`\ufeff${TABLE}`, 'utf16le'),
      ROWS,
    ],
    [
      'UTF-16 without one',
      { from: 'csv', header: true },
      Buffer.from(TABLE, 'utf16le').swap16().toString('latin1'),
      ROWS,
    ],
    ['a code page', { encoding: 'shift_jis' }, '\x93\x8c \x8b\x9e\r\n', '2:<東><京\r> 東 京\r\n'],
    [
      'skipped lines',
      { from: 'tsv', skip: 2, skipLast: 1 },
      'a\r\nb\r\n1\t2\r\n3\r\nend\r\n\r\n',
      '2:<1><2> 1\t2\n1:<3> 3\n',
      /^line 4 .* has 1 field/,
    ],
    ['two separators', { from: 'csv' }, 'a,b;c\nd;e\n', '2:<a,b><c> a,b;c\n2:<d><e> d;e\n'],
    [
      'line numbers after bare returns',
      { from: 'csv' },
      'a,b\r1,2\r\r\n"3\n",4\r5,\xff\n',
      '',
      /^line 6 .* not UTF-8/,
    ],
    [
      'an unclosed quote',
      { from: 'csv' },
      'a,b\n1,"2\n3,4\n',
      '2:<a><b> a,b\n2:<1><2\n3,4\n> 1,"2\n3,4\n\n',
      /^line 2 .* never closed/,
    ],
    [
      '--csv',
      { csv: true },
      'a,"b\r\n""c"""\r\nd\re\r\n',
      '2:<a><b\n"c"> a,"b\n""c"""\n1:<d\re> d\re\n',
    ],
    [
      'text',
      { from: 'text' },
      bytesOf('\ufeffa b\r\n\r\nc\ré\n'),
      '2:<a><b> a b\n0: \n1:<c> c\n1:<é> é\n',
    ],
    [
      'JSON Lines',
      { from: 'json' },
      '{"a":12,"b":"\\u00e9"}\r\n{"a":\n{"a":[null]}',
      '2:<12><é> {"a":12,"b":"\\u00e9"}\n0: {"a":\n1:<[null]> {"a":[null]}\n',
      /^line 2 /,
    ],
    [
      'a JSON array',
      { from: 'json' },
      '[\n {\n "a": true\n },\n 10, "x"\n]\n',
      '1:<true> {\n "a": true\n }\n1:<10> 10\n1:<x> "x"\n',
    ],
    [
      'an unclosed JSON array',
      { from: 'json' },
      '\n[1,\n2,\n',
      '1:<1> 1\n1:<2> 2\n',
      /^line 2 .* never closed.*\n$/,
    ],
    [
      'a broken element',
      { from: 'json' },
      '[{"a":x,"b":"\\"]"},2]',
      '0: {"a":x,"b":"\\"]"}\n1:<2> 2\n',
      /^line 1 .* 1 record .*\n$/,
    ],
    [
      'a broken block',
      { from: 'json' },
      '[\n {\n  "a": [\n   x\n },\n 2\n]',
      '0: {\n  "a": [\n   x\n }\n1:<2> 2\n',
      /^line 2 .* 1 record .*\n$/,
    ],
    [
      'log lines before JSON',
      { from: 'json' },
      '[INFO] up\n[7] up\n[1,\n2]\n',
      '0: [INFO] up\n0: [7] up\n1:<1> 1\n1:<2> 2\n',
      /^line 1 .* 2 records .*\n$/,
    ],
    [
      'joined JSON files',
      { from: 'json' },
      bytesOf('\ufeff[\n1]\n\ufeff[\n2]\n'),
      '1:<1> 1\n1:<2> 2\n',
    ],
    [
      'white space between rows',
      { from: 'csv' },
      '\t\n1,2\n \t\n3,4\n\x1a',
      '2:<1><2> 1,2\n2:<3><4> 3,4\n',
    ],
    [
      'logfmt',
      { from: 'logfmt' },
      'a=1 b="x \\"y"\r\n\r\noops\r\n',
      '2:<1><x "y> a=1 b="x \\"y"\n0: oops\n',
      /^line 3 /,
    ],
    [
      'the records at a path',
      { from: 'json', records: 'a.b' },
      '{"x":[{"b":[0]}],"n":12,"a":{"b":[1,{"c":2}],"d":"]"}}\nup\n[{"\\u0061.b":[3]}]\n',
      '1:<1> 1\n1:<2> {"c":2}\n0: up\n1:<3> 3\n',
      /^line 2 .* 1 record .*\n$/,
    ],
    [
      'the words of Python',
      { from: 'json' },
      '{"a":-Infinity,"b":NaN}\n',
      '2:<-Infinity><NaN> {"a":-Infinity,"b":NaN}\n',
    ],
    [
      'the records behind a line that is cut off',
      { from: 'json', records: 'a' },
      '{"a":[1,{"b\n{"a":[2]}\n{"a":[\n x\n,3]}\n',
      '1:<1> 1\n0: {"b\n1:<2> 2\n0: x\n1:<3> 3\n',
      /^line 1 .* 2 records .*\n$/,
    ],
    [
      'records of several lines',
      { from: 'text', recordStart: '^[A-Z]$' },
      'a\r\nB\r\nBb\r\n\r\nC\r\nD',
      '1:<a> a\n2:<B><Bb> B\nBb\n\n1:<C> C\n1:<D> D\n',
    ],
    [
      'a table under comments',
      { from: 'csv', silenced: ['title', 'width'] },
      '# a, b\n# c, d\n1;2\n',
      '1:<# a, b> # a, b\n1:<# c, d> # c, d\n2:<1><2> 1;2\n',
    ],
    [
      'a table that has to be recognised',
      { from: 'auto', header: true, columns: ['b'] },
      'Title\r\n\r\na;b\r\n1;2\r\n',
      '2:<1><2> 1;2\n',
    ],
    [
      'an access log',
      { from: 'clf' },
      `${ACCESS}\r\n`,
      `11:<192.0.2.7><-><ann><03/Mar/2026:10:00:01 +0000><GET></a><HTTP/1.1><200><17><><> ${ACCESS}\n`,
    ],
  ];

describe('readers', () => {
  for (const [title, options, input, stdout, stderr = /^$/] of SAMPLES) {
    it(`read ${title} alike wherever a chunk ends`, () => {
      const whole = run(DUMP, options, input);
      if (stdout !== '') expect(whole.stdout).to.equal(bytesOf(stdout));
      expect(whole.stderr).to.match(stderr);
      expect(run(DUMP, options, ...input), 'byte by byte').to.eql(whole);
      expect(run(DUMP, { ...options, simd: false }, input), 'without SIMD').to.eql(whole);
      for (let cut = 1; cut < input.length; cut++)
        expect(run(DUMP, options, input.slice(0, cut), input.slice(cut)), `cut at ${cut}`).to.eql(
          whole,
        );
    });
  }

  for (const [from, line] of [
    ['csv', '1\r\n'],
    ['csv', '1;2\n'],
    ['tsv', '1\t2,3\n'],
    ['text', '1\n'],
    ['text', '1234\r'],
    ['json', '{}\n'],
    ['logfmt', 'a=1\r\n'],
  ] as const) {
    it(`hand on ${JSON.stringify(line)} as ${from} before they wait for more`, () => {
      const seen: string[] = [];
      const { execution, written } = prepare(
        '{ print NR }',
        { from },
        sourceOf([line, line], () => seen.push(written.stdout)),
      );
      execution.run();
      expect(seen).to.eql(['', '1\n', '1\n2\n']);
    });
  }
});
