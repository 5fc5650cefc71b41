import { expect } from 'chai';
import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const LIBRARIES = ['csv', 'tocsv'].flatMap((name) => [
  '-f',
  join(__dirname, '../../awklib', `${name}.awk`),
]);
const SHOW_ROWS =
  'BEGIN { while ((n = csv_read(r)) > 0) { for (i = 1; i <= n; i++) printf "[%s]", r[i]; print "" } print n, NR }';

for (const [awk, ...options] of [['gawk'], ['gawk', '--posix'], ['mawk']]) {
  describe(`the CSV libraries under ${[awk, ...options].join(' ')}`, () => {
    let directory;

    before(function () {
      directory = mkdtempSync(join(tmpdir(), 'awklib-'));
      if (spawnSync(awk, ['BEGIN {}']).status !== 0) this.skip();
    });

    after(() => rmSync(directory, { recursive: true }));

    function run(program, input = '') {
      writeFileSync(join(directory, 'program.awk'), program);
      const { stdout, stderr } = spawnSync(awk, [...options, ...LIBRARIES, '-f', 'program.awk'], {
        cwd: directory,
        input,
        encoding: 'utf8',
      });
      expect(stderr).to.equal('');
      return stdout;
    }

    it('reads plain, quoted, partly quoted and empty fields', () => {
      expect(run(SHOW_ROWS, 'a,b\n\n"6"" nail",ab"c,d"e,"",\n"up\r\ndown",x\r\n')).to.equal(
        '[a][b]\n[]\n[6" nail][abc,de][][]\n[up\ndown][x]\n0 5\n',
      );
    });

    it('returns -1 for a quote that is never closed, and for a missing file', () => {
      expect(run(SHOW_ROWS, 'a\n"b\nc\n')).to.equal('[a]\n-1 3\n');
      expect(run('BEGIN { print csv_read_file(r, "gone") }')).to.equal('-1\n');
    });

    it('reads numbers that compare as numbers', () => {
      expect(
        run('BEGIN { csv_read(r); print (r[1] > r[2]), (r[3] > r[2]) }', '10,9,"10"\n'),
      ).to.equal('1 1\n');
    });

    it('maps the names of a header to positions, numeric names too', () => {
      expect(
        run('BEGIN { csv_read(h); csv_header(h); print h["city"], h[1], (2 in h) }', 'city,1\n'),
      ).to.equal('1 2 0\n');
    });

    it('writes to files and commands, and reads from them', () => {
      const program = `BEGIN {
        r[1] = "z"; r[2] = "a,b"; r[4] = "lost"; csv_write_file(r, "f"); close("f")
        r[1] = "m"; csv_append_file(r, "f"); csv_append_file(none, "f"); close("f")
        while (csv_read_command(r, "sort f") > 0) csv_write_command(r, "cat")
      }`;
      expect(run(program)).to.equal('\nm,"a,b"\nz,"a,b"\n');
      expect(readFileSync(join(directory, 'f'), 'utf8')).to.equal('z,"a,b"\nm,"a,b"\n\n');
    });

    it("leaves the caller's variables alone", () => {
      const program =
        'BEGIN { RS = ";"; i = n = "mine" } { match($0, /b/); csv_read_command(r, "echo 1,2"); tocsv_rec(); print $0, NF, RS, RSTART, i, n, r[2] }';
      expect(run(program, 'a  b')).to.equal('a  b 2 ; 4 mine mine 2\n');
    });

    it('makes lines for any separator', () => {
      expect(
        run(
          '{ print tocsv_rec(); print tocsv_rec("."); print "[" tocsv(none) "]" }',
          'a,b c.d e"f\n',
        ),
      ).to.equal('"a,b",c.d,"e""f"\na,b."c.d"."e""f"\n[]\n');
    });

    it('reads and writes arbitrary rows', () => {
      const field = fc.string({ unit: fc.constantFrom(...'a1 ,"\n\\&'), maxLength: 6 });
      const rows = fc.sample(fc.array(field, { minLength: 1, maxLength: 5 }), {
        seed: 1,
        numRuns: 300,
      });
      const quote = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const csv = rows.map((row) => `${row.map(quote).join(',')}\n`).join('');
      const shown = rows.map((row) => `[${row.join('][')}]\n`).join('');
      expect(run(SHOW_ROWS, csv)).to.equal(`${shown}0 ${csv.split('\n').length - 1}\n`);
      expect(run('BEGIN { while (csv_read(r) > 0) csv_write(r) }', csv)).to.equal(csv);
      expect(run('BEGIN { while (csv_read(r) > 0) print tocsv(r) }', csv)).to.equal(csv);
    });
  });
}
