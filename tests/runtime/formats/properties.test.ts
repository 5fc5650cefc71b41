import { expect } from 'chai';
import fc from 'fast-check';
import { bytesOf, DUMP, type Options, run } from './support';

const SETTINGS = { seed: 5, numRuns: 60 };
const textOf = (units: string[], maxLength = 5) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength });
const cell = textOf(['a', '7', ' ', ',', ';', '\t', '"', '\n', '\r', '\\', 'é', '=']);
const table = fc.integer({ min: 1, max: 4 }).chain((width) =>
  fc.array(fc.array(cell, { minLength: width, maxLength: width }), {
    minLength: 1,
    maxLength: 6,
  }),
);
const record = fc.dictionary(cell, fc.jsonValue({ maxDepth: 3, stringUnit: 'grapheme' }), {
  noNullPrototype: true,
});
const jsonLines = (values: unknown[], indent = 0) =>
  bytesOf(values.map((value) => `${JSON.stringify(value, null, indent)}\n`).join(''));
const parseLines = (text: string) =>
  Buffer.from(text, 'latin1')
    .toString()
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const asParsed = (value: unknown) => JSON.parse(JSON.stringify(value));

describe('round trips', () => {
  for (const format of ['csv', 'tsv'] as const) {
    it(`keep every value through ${format}`, () => {
      fc.assert(
        fc.property(table, (rows) => {
          const objects = rows.map((row) =>
            Object.fromEntries(row.map((value, column) => [`c${column}`, value])),
          );
          const written = run('1', { from: 'json', to: format }, jsonLines(objects)).stdout;
          const read = run(
            '{ for (i = 1; i <= NF; i++) $i = $i ""; print }',
            { from: format, header: true, to: 'json' },
            written,
          );
          expect(parseLines(read.stdout), written).to.eql(objects);
        }),
        SETTINGS,
      );
    });
  }

  it('keep the types and nested values of JSON records, changed or not', () => {
    fc.assert(
      fc.property(fc.array(record, { maxLength: 4 }), fc.nat(2), (records, indent) => {
        const { stdout, stderr } = run(
          '{ print; if (NF) $1 = $1; @"added" = 1; print }',
          { from: 'json', to: 'json' },
          jsonLines(records, indent),
        );
        expect(stderr).to.equal('');
        expect(parseLines(stdout)).to.eql(
          records.flatMap((value) => [value, { ...value, added: 1 }]).map(asParsed),
        );
      }),
      SETTINGS,
    );
  });

  it('keep values through from_json and to_json', () => {
    const withoutNumberedKeys = fc
      .array(record, { maxLength: 4 })
      .filter((records) => !JSON.stringify(records).includes('"1":'));
    fc.assert(
      fc.property(withoutNumberedKeys, (records) => {
        expect(
          parseLines(run('from_json($0, a) { print to_json(a) }', {}, jsonLines(records)).stdout),
        ).to.eql(asParsed(records));
      }),
      SETTINGS,
    );
  });
});

const SEEDS: [Options, string][] = [
  [{ from: 'csv', header: true }, 'id,name,note\n1,"a,b","say ""x"""\n2,c, d \r\n3,"e\nf",\n'],
  [{ csv: true }, '1,"a,b","say ""x"""\r\n3,"e\nf",\n'],
  [
    { from: 'json' },
    '{"a":-1.5e3,"b":"x\\"y","c":[true,false,null,{"d":0}],"e":{}}\n{"a": 10, "b": ""}\n',
  ],
  [{ from: 'logfmt' }, 'a=1 b="x \\" y" c\nd= e=f\n'],
  [
    { from: 'clf' },
    '192.0.2.7 - - [03/Mar/2026:10:00:01 +0000] "GET /a HTTP/1.1" 200 17 "-" "b \\"c\\""\n::1 - - [03/Mar/2026:10:00:01 +0000] "PUT / HTTP/2.0" 201 0 "x" "y"\n',
  ],
];
const edit = fc.record({
  at: fc.nat(200),
  removed: fc.nat(2),
  added: textOf([...'"\\,;:{}[] \n\r-0e.aH', '\xff'], 2),
});
const mutated = (seed: string) =>
  fc
    .array(edit, { minLength: 1, maxLength: 2 })
    .map((edits) =>
      edits.reduce(
        (text, { at, removed, added }) =>
          text.slice(0, at % text.length) + added + text.slice((at % text.length) + removed),
        seed,
      ),
    );

describe('damaged input', () => {
  for (const [options, seed] of SEEDS) {
    it(`reads alike with and without the kernel's short cuts, in any chunks, as ${options.from ?? '--csv'}`, () => {
      fc.assert(
        fc.property(
          fc.array(mutated(seed), { minLength: 8, maxLength: 8 }),
          fc.nat(500),
          (copies, cut) => {
            const input = seed + copies.join('');
            const expected = run(DUMP, { ...options, simd: false }, input).stdout;
            expect(run(DUMP, options, input.slice(0, cut), input.slice(cut)).stdout).to.equal(
              expected,
            );
          },
        ),
        SETTINGS,
      );
    });
  }

  it('is JSON to from_json only if it is to JavaScript', () => {
    const isJson = (text: string) => {
      try {
        JSON.parse(text);
        return 1;
      } catch {
        return 0;
      }
    };
    // Unknown escapes and raw control characters are let through on purpose.
    const lines = fc
      .sample(mutated('{"a":-1.5e3,"b":"xy","c":[true,false,null,{"d":0}],"e":{}}'), {
        ...SETTINGS,
        numRuns: 2000,
      })
      .filter((line) => !/[\\\r\n]/.test(line));
    expect(run('{ printf "%d", from_json($0, a) }', {}, lines.join('\n')).stdout).to.equal(
      lines.map(isJson).join(''),
    );
  });
});
