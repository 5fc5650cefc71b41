import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { makeFolder } from '../support/tsawk';
import { AwkCompileError, AwkRunError, compile, failureOf, run } from './support';

for (const method of ['run', 'runSync'] as const) {
  describe(`the library's ${method}`, () => {
    const go = async (source: string, options = {}, compileOptions = {}) =>
      compile(source, compileOptions)[method]<string>(options);

    it('gives the output, the error output and the status', async () => {
      const result = await go('{ print $2; print NR > "/dev/stderr" } END { exit 3 }', {
        input: 'a é\nb 😀\n',
      });
      expect(result).to.eql({ status: 3, output: 'é\n😀\n', errorOutput: '1\n2\n', variables: {} });
    });

    it("lets a function of the host take the name of one of tsawk's own", async () => {
      const functions = { url_decode: () => 'own' };
      const { output } = await go('BEGIN { print url_decode("%41") }', {}, { functions });
      expect(output).to.equal('own\n');
    });

    it('computes with big numbers, and gives back the digits of those that no double holds', async () => {
      const { variables } = await go(
        'BEGIN { whole = n + 1; tenth = 0.1; third = 1 / 3; half = 0.5; small = 2.0 * 3 }',
        {
          variables: { n: '18446744073709551616', PREC: 70 },
          read: ['whole', 'tenth', 'third', 'half', 'small'],
        },
        { bignum: true },
      );
      expect(variables).to.eql({
        whole: '18446744073709551617',
        tenth: '0.1',
        third: '0.3333333333333333333335',
        half: 0.5,
        small: 6,
      });
    });

    it('starts each run afresh', async () => {
      const program = compile(
        '{ seen[$1]++; text = text $1 } END { print length(seen), text, NR }',
      );
      expect((await program[method]({ input: 'a\nb\n' })).output).to.equal('2 ab 2\n');
      expect((await program[method]({ input: 'c' })).output).to.equal('1 c 1\n');
      expect((await program[method]()).output).to.equal('0  0\n');
    });

    it('reads bytes, and loses none', async () => {
      const input = Buffer.from('--a\xffb\n--', 'latin1').subarray(2, 6);
      expect((await go('{ print length($0), $0 }', { input })).output).to.equal('3 a\udcffb\n');
      expect((await go('{ print length($0) }', { input: 'é' }, { bytes: true })).output).to.equal(
        '2\n',
      );
    });

    it('reads a long string without cutting a character', async () => {
      const input = `x${'😀'.repeat(400_000)}\n`;
      expect((await go('1', { input })).output === input).to.equal(true);
    });

    it('reads files, whose names are never assignments', async () => {
      const file = join(makeFolder({ 'é.txt': 'one\n' }), 'é.txt');
      expect(
        (await go('{ print FILENAME, $0 }', { files: [file, '-'], input: 'two\n' })).output,
      ).to.equal(`${file} one\n- two\n`);
      expect((await failureOf(go('1', { files: ['a=b'] }))).message).to.equal(
        'cannot open file "a=b" for reading: No such file or directory',
      );
    });

    it('sets variables as they are, whatever the program would have them be', async () => {
      const program = compile(
        'BEGIN { print n, typeof(flag), text; for (i = 0; i < 1000; i++) n++; print n }',
      );
      expect((await program[method]()).output).to.equal(' untyped \n1000\n');
      expect(
        (await program[method]({ variables: { n: '5x', flag: true, text: 'a\\n"' } })).output,
      ).to.equal('5x number|bool a\\n"\n1005\n');
    });

    it('puts special variables into effect', async () => {
      const variables = { FS: ',', OFS: '-', RS: ';', IGNORECASE: 1, NR: 10 };
      expect((await go('/A/ { print NR, $2 }', { input: 'a,b;c,d', variables })).output).to.equal(
        '11-b\n',
      );
    });

    it('sets arrays, also those that the program only passes on', async () => {
      const variables = {
        list: ['x', 'y'],
        map: new Map([[1, 'one']]),
        tree: { a: { b: 1, c: 2 } },
        other: [1, 2, 3],
      };
      const source =
        'function size(v) { return length(v) } BEGIN { print list[2], map[1], size(tree["a"]), size(other) }';
      expect((await go(source, { variables })).output).to.equal('y one 2 3\n');
    });

    it('reads variables and arrays after the run', async () => {
      const source =
        '{ sum += $2; last = $2; count[$1]++ } END { tree["a"]["b"] = 1; space::x = 2 }';
      const read = ['sum', 'last', 'count', 'tree', 'never', 'NR', 'NF', 'RT', 'space::x'];
      const { variables } = await go(source, {
        input: `${'a 1\n'.repeat(5000)}__proto__ 007\n`,
        read,
      });
      expect(variables).to.eql({
        sum: 5007,
        last: '007',
        count: JSON.parse('{"a":5000,"__proto__":1}'),
        tree: { a: { b: 1 } },
        never: null,
        NR: 5001,
        NF: 2,
        RT: '\n',
        'space::x': 2,
      });
    });

    it('reads and writes formats', async () => {
      const options = {
        input: 'name,n\n"a,b",2\n',
        format: { from: 'csv', header: true, to: 'tsv' },
      };
      expect((await go('{ print @"name", @"n" * 2, FIELDS[1] }', options)).output).to.include(
        'a,b\t4\tname\n',
      );
      expect((await go('END {}', { ...options, read: ['FIELDS'] })).variables).to.eql({
        FIELDS: { 1: 'name', 2: 'n' },
      });
      expect(
        (await go('1', { input: Buffer.from([0x80]), format: { encoding: 'windows-1252' } }))
          .output,
      ).to.equal('€\n');
    });

    it('reads a log of its own format from compressed input', async () => {
      const lines = Array.from({ length: 40_000 }, (_, n) => `é → ${n}\n`).join('');
      const input = gzipSync(lines, { level: 0 });
      const format = { logFormat: '$who → $pid', recordStart: '^é' };
      const { output } = await go('END { print NR, @"who", @"pid" }', { input, format });
      expect(output).to.equal('40000 é 39999\n');
    });

    it('calls functions in this thread, directly and indirectly', async () => {
      const calls: unknown[] = [];
      const functions = {
        note: (...args: unknown[]) => calls.push(args),
        shout: (text: string) => text.toUpperCase(),
      };
      const { output } = await go(
        '{ a["k"] = 1; f = "shout"; print note($1, $1 + 0, a, unset), @f("é") }',
        { input: '07' },
        { functions },
      );
      expect(output).to.equal('1 É\n');
      expect(calls).to.eql([['07', 7, { k: 1 }, null]]);
    });

    it('lets a function run awk in its turn', async () => {
      const inner = compile('{ print toupper($0) }');
      const functions = { upper: (input: string) => inner.runSync({ input }).output.trim() };
      expect(
        (await go('{ print upper($1), $2 }', { input: 'a b\nc d\n' }, { functions })).output,
      ).to.equal('A b\nC d\n');
    });

    it('reports what a function throws or wrongly returns', async () => {
      const cause = new RangeError('no luck');
      const functions = {
        fail: () => {
          throw cause;
        },
        date: () => new Date(),
      };
      expect(await failureOf(go('BEGIN { fail() }', {}, { functions }))).to.include({
        message: 'program:1: function fail: no luck',
        cause,
      });
      expect((await failureOf(go('BEGIN { date() }', {}, { functions }))).message).to.include(
        'its result is of type Date',
      );
    });

    it('fails with the place, and keeps what was printed', async () => {
      const error = await failureOf(
        go('{ print $1 }\n{ print 1 / $1 }', { input: '1\n0\n' }, { name: 'é.awk' }),
      );
      expect(error).to.be.instanceOf(AwkRunError).and.include({
        kind: 'fatal',
        source: 'é.awk',
        line: 2,
        file: '-',
        record: 2,
        output: '1\n1\n0\n',
      });
      expect(error.message).to.match(
        /^é\.awk:2: division by zero.* \(record 2 of standard input\)$/,
      );
    });

    it('puts warnings into the error output', async () => {
      expect((await go('BEGIN { print "\\q" }')).errorOutput).to.match(
        /^program:1: warning: escape sequence/,
      );
    });

    it('refuses wrong options by name', async () => {
      const loop: Record<string, unknown> = {};
      loop.self = loop;
      for (const [options, message] of [
        [{ timout: 1 }, 'there is no option timout'],
        [{ timeout: NaN }, 'timeout must be a positive number'],
        [{ input: 5 }, 'input must be a string'],
        [{ format: { from: 'xml' } }, 'format.from must be one of'],
        [{ format: { skip: 1 } }, 'format.skip needs format.from'],
        [{ variables: { 'a b': 1 } }, "`a b' is not a valid name"],
        [{ variables: { a: { b: () => 1 } } }, 'the variable a[b] is of type Function'],
        [{ variables: { loop } }, 'the variable loop[self] contains itself'],
        [{ variables: { ARGV: ['x'] } }, 'ARGV cannot be set'],
        [{ read: ['f'] }, "`f' is a function"],
      ] as const) {
        expect(await failureOf(go('function f() {} 1', options)))
          .to.be.instanceOf(TypeError)
          .with.property('message')
          .that.includes(message);
      }
    });

    it('refuses a variable of the wrong shape', async () => {
      expect((await failureOf(go('BEGIN { a[1] }', { variables: { a: 1 } }))).message).to.match(
        /array .a/,
      );
      expect(
        (await failureOf(go('BEGIN { print a + 1 }', { variables: { a: [1] } }))).message,
      ).to.match(/array .a/);
    });
  });
}

describe("the library's compile", () => {
  it('throws a typed error with its position', async () => {
    const error = await failureOf(() => compile('BEGIN {\n  x = "é" )\n}'));
    expect(error)
      .to.be.instanceOf(AwkCompileError)
      .and.include({ name: 'AwkCompileError', source: 'program', line: 2, column: 11 });
    expect(await failureOf(run('{'))).to.be.instanceOf(AwkCompileError);
  });

  it('refuses a function whose name is taken', () => {
    for (const name of ['length', 'gensub', 'own', 'x', 'NR']) {
      expect(() => compile('function own() { x++ }', { functions: { [name]: () => 1 } })).to.throw(
        TypeError,
        name,
      );
    }
  });

  it('knows the dialects', async () => {
    expect(
      (await run('BEGIN { IGNORECASE = 1; print "A" ~ /a/ }', { dialect: 'posix' })).output,
    ).to.equal('0\n');
  });

  it('makes programs that wait for a promise only in `run`', async () => {
    const program = compile('BEGIN { print later() }', {
      functions: { later: async () => 'done' },
    });
    expect((await program.run()).output).to.equal('done\n');
    expect(() => program.runSync()).to.throw(AwkRunError, 'runSync cannot wait');
  });
});
