import { expect } from 'chai';
import { bytesOf, type Options, prepare, run, sourceOf } from './support';

/** Reads `middle` in a second run, as another thread would, and the rest in the first. */
function runInParts(options: Options, head: string, middle: string, tail: string) {
  const rows: string[] = [];
  let reads = 0;
  const main = prepare(
    '{}',
    options,
    sourceOf([head, tail], () => {
      if (++reads !== 2) return;
      const { inputFormat: format, numbers } = main.execution.runtime;
      const other = prepare('{}', options, sourceOf([]));
      const { runtime } = other.execution;
      // A worker's FNR need not be the true one.
      runtime.numbers[1] = 2 ** 40;
      const reader = runtime.inputFormat!.openResumed(
        sourceOf([middle]),
        '-',
        structuredClone(format!.resumption()),
      );
      for (; reader.next(); runtime.numbers[1]++) {
        runtime.record.view(reader.start, reader.end);
        rows.push(`${runtime.inputFormat!.names?.nameOf(2)}=${runtime.record.fieldAt(2)}`);
      }
      reader.release();
      expect(other.written.stderr).to.equal('');
      format!.addTally(structuredClone(runtime.inputFormat!.tally()), numbers[1]);
      numbers[1] += rows.length;
    }),
  );
  main.execution.run();
  return { rows, stderr: main.written.stderr };
}

function resumptionAfter(options: Options, head: string) {
  const seen: unknown[] = [];
  const { execution } = prepare(
    '{}',
    options,
    sourceOf([head], () => seen.push(execution.runtime.inputFormat!.resumption())),
  );
  execution.run();
  return seen[1];
}

describe('reading a range of a file elsewhere', () => {
  const TABLE: Options = { from: 'csv', header: true };
  const samples: [string, Options, string[], string[]][] = [
    [
      'a later row of another width',
      TABLE,
      ['a;b;\n1;2;\n3;4;\n', '5;"6\n";\r\n\n7;8;\r9;0;\n', '9\n'],
      ['b=6\n', 'b=8', 'b=0'],
    ],
    [
      'totals at the end of the range',
      TABLE,
      ['a,b\nx,2\ny,4\n', '\nz,1\nTotal,7\n', ''],
      ['b=1', 'b=7'],
    ],
    [
      'broken JSON',
      { from: 'json' },
      ['{}\n\n{}\n', '{"a":1,\n"b":2}\noops\n', 'oops\n'],
      ['b=2', 'undefined='],
    ],
    [
      'bytes that are not UTF-8',
      { from: 'text', header: true, skip: 1 },
      ['title\na b\n', '1 2\r\n', '\xff\n'],
      ['b=2'],
    ],
  ];
  for (const [title, options, [head, middle, tail], rows] of samples) {
    it(`gives the same fields, and the same warning for ${title}`, () => {
      const { stderr } = run('{}', options, head + middle + tail);
      expect(stderr).to.match(/^line \d/);
      expect(runInParts(options, head, middle, tail)).to.eql({ rows, stderr });
    });
  }

  it('is not offered while the file cannot be cut', () => {
    const rows = 'a,b\n1,2\n3,4\n5,6\n';
    expect(resumptionAfter(TABLE, rows)).not.to.equal(undefined);
    const refused: [Options, string][] = [
      [TABLE, 'a,b\n'],
      [TABLE, bytesOf(rows, 'utf16le')],
      [TABLE, rows.replace('\n', '\r')],
      [{ ...TABLE, skipLast: 1 }, rows],
      [{ from: 'text', skip: 9 }, rows],
      [{ from: 'json' }, '[\n{},\n'],
    ];
    for (const [options, head] of refused)
      expect(resumptionAfter(options, head), JSON.stringify([options, head])).to.equal(undefined);
  });
});
