import { once } from 'node:events';
import { createReadStream, createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { PassThrough, Readable, Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'chai';
import { makeFolder } from '../support/tsawk';
import { compile, failureOf, run } from './support';

describe("the library's streams", () => {
  it('joins records that chunks have cut', async () => {
    const input = Readable.from(['a', Buffer.from([0xc3]), '', Buffer.from([0xa9, 10]), 'b']);
    expect((await run('{ print NR, $0 }', { input })).output).to.equal('1 aé\n2 b\n');
  });

  it('answers each record before the next one comes', async () => {
    const [input, output] = [new PassThrough(), new PassThrough()];
    const running = run('{ print $1 * 2 }', { input, output });
    const answers = output[Symbol.asyncIterator]();
    for (const number of [1, 2, 3]) {
      input.write(`${number}\n`);
      expect(`${(await answers.next()).value}`).to.equal(`${number * 2}\n`);
    }
    input.end();
    expect((await running).output).to.equal('');
    expect(output.writableEnded).to.equal(false);
  });

  it('takes a record from each line of a readline interface, and closes it', async () => {
    const linesOf = (text) => createInterface({ input: Readable.from([text]) });
    expect((await run('{ print NR, $0 }', { input: linesOf('a\r\n\nb') })).output).to.equal(
      '1 a\n2 \n3 b\n',
    );
    expect(
      (await run('END { print NR }', { input: linesOf('line\n'.repeat(200_000)) })).output,
    ).to.equal('200000\n');
    const source = new PassThrough();
    const input = createInterface({ input: source });
    const ended = Promise.all([run('{ exit }', { input }), once(input, 'close')]);
    source.write('a\n');
    await ended;
  });

  it("passes a command's output on while the command runs", async () => {
    const allow = { commands: true };
    const waiting = 'echo first; until [ -e "$FLAG" ]; do sleep 0.01; done';
    for (const statement of [
      'system(c)',
      'print "" | c; close(c)',
      'print "" | c; getline',
      '("exec >&2; " c) | getline',
    ]) {
      const FLAG = join(makeFolder(), 'flag');
      const [input, output] = [new PassThrough(), new PassThrough()];
      const options = { input, output, errorOutput: output, environment: { FLAG } };
      const running = run(`BEGIN { ${statement} }`, {
        ...options,
        allow,
        variables: { c: waiting },
        timeout: 20_000,
      });
      expect(`${await Promise.race([once(output, 'data'), running])}`, statement).to.equal(
        'first\n',
      );
      writeFileSync(FLAG, '');
      input.end();
      await running;
    }
  });

  it('passes much text through a command, and ends one whose output it closes', async () => {
    const source =
      'BEGIN { "exec yes" | getline; print close("exec yes"); while (n++ < 300000) print n | "cat" }';
    const { output, errorOutput } = await run(source, { allow: { commands: true } });
    expect([output.slice(0, 6), output.split('\n').length, errorOutput]).to.eql([
      '269\n1\n',
      300_002,
      '',
    ]);
  });

  it('reads no further than a slow output lets it', async () => {
    let [given, taken, furthestAhead] = [0, 0, 0];
    const chunk = `${'x'.repeat(99)}\n`.repeat(500);
    async function* input() {
      for (; given < 100 * chunk.length; given += chunk.length) yield chunk;
    }
    const output = new Writable({
      write(bytes, _encoding, done) {
        furthestAhead = Math.max(furthestAhead, given - taken);
        void delay(2)
          .then(() => (taken += bytes.length))
          .then(() => done());
      },
    });
    await run('1', { input: input(), output });
    expect(taken).to.equal(100 * chunk.length);
    expect(furthestAhead).to.be.below(12 * chunk.length);
  });

  it('destroys an input that was not read to its end', async () => {
    const [partly, unread] = [new PassThrough(), new PassThrough()];
    partly.write('a\nb\n');
    expect((await run('{ print; exit }', { input: partly })).output).to.equal('a\n');
    await run('BEGIN {}', { input: unread });
    expect([partly.destroyed, unread.destroyed]).to.eql([true, true]);
  });

  it('fails, without running END, if the input fails', async () => {
    const error = await failureOf(
      run('END { print "end" }', { input: createReadStream(join(makeFolder(), 'missing')) }),
    );
    expect(error)
      .to.include({ kind: 'fatal', output: '' })
      .and.nested.include({ 'cause.code': 'ENOENT' });
    expect((await failureOf(run('1', { input: Readable.from([{}]) }))).message).to.include(
      'cannot read the input: it gave a value of type object',
    );
  });

  it('ends an endless printer if the output fails or closes', async () => {
    const printer = compile('BEGIN { while (1) print "y" }');
    expect(
      await failureOf(printer.run({ output: createWriteStream(join(makeFolder(), 'no/folder')) })),
    ).to.nested.include({ 'cause.code': 'ENOENT' });
    const output = new PassThrough();
    output.once('data', () => output.destroy());
    expect((await failureOf(printer.run({ output }))).message).to.equal(
      'cannot write to the output: it was closed',
    );
  });

  it('fails if the last write fails', async () => {
    const cause = new Error('full');
    const output = new Writable({
      write: (_bytes, _encoding, done) => void setTimeout(done, 20, cause),
    });
    expect(await failureOf(run('BEGIN { print 1 }', { output }))).to.include({ cause });
  });

  it('runs more programs side by side than it has threads, if they wait for each other', async () => {
    const links = Array.from({ length: 11 }, () => new PassThrough());
    const increment = compile('{ print $1 + 1 }');
    // The last stage starts first, so the one that has input is last in the queue.
    const stages = links
      .slice(1)
      .reverse()
      .map((output) =>
        increment.run({ input: links[links.indexOf(output) - 1], output }).then(() => output.end()),
      );
    links[0].end('0\n');
    await Promise.all(stages);
    expect(`${links[10].read()}`).to.equal('10\n');
  });

  it('keeps many runs apart', async () => {
    const program = compile('{ print $1 * factor }');
    const results = await Promise.all(
      Array.from({ length: 300 }, (_, factor) =>
        program.run({ input: '2', variables: { factor } }),
      ),
    );
    expect(results.map(({ output }) => Number(output))).to.eql(
      results.map((_, factor) => 2 * factor),
    );
  });
});
