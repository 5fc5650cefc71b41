import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { AwkError } from '../../../runtime/errors';
import { Redirect } from '../../../runtime/io/channel';
import { SystemError } from '../../../runtime/io/system-error';
import { Cell } from '../../../runtime/values/cell';
import { caught, collector, context, inScratchDirectory, Run } from './harness';

describe('files', () => {
  inScratchDirectory();
  let run, output, error;
  beforeEach(
    () =>
      (run = new Run({
        standard: { output: (output = collector()), error: (error = collector()) },
      })),
  );
  afterEach(() => run.streams.finish());
  const read = (name) => readFileSync(name, 'latin1');

  it('truncates once, and again after close', () => {
    writeFileSync('f', 'old\n');
    run.print('a', '>', 'f');
    run.print('b', '>>', 'f');
    expect(run.streams.close('f')).to.equal(0);
    expect(read('f')).to.equal('a\nb\n');
    run.print('c', '>>', 'f');
    run.streams.close('f');
    expect(read('f')).to.equal('a\nb\nc\n');
    run.print('d', '>', 'f');
    run.streams.finish();
    expect(read('f')).to.equal('d\n');
  });

  it('holds text back until it is flushed or plentiful', () => {
    run.print('a', '>', 'f');
    run.print('b');
    expect([read('f'), output.text]).to.eql(['', '']);
    expect(run.streams.flush('f')).to.equal(0);
    expect([read('f'), output.text]).to.eql(['a\n', '']);
    run.print('x'.repeat(1 << 20));
    expect(output.text).to.have.length(3 + (1 << 20));
  });

  it('does not flush for a read of a regular file', () => {
    writeFileSync('in', 'line\n');
    run.print('held');
    expect(run.getline('<', 'in')).to.equal('line');
    expect(output.text).to.equal('');
  });

  it('passes the bytes of a name on unchanged', () => {
    run.print('x', '>', 'caf\xe9\0ignored');
    run.streams.flush();
    expect(readdirSync('.', 'latin1')).to.eql(['caf\xe9']);
    expect(run.getline('<', 'caf\xe9')).to.equal('x');
  });

  it('finds a stream by the heap text of its name, also after closing and reopening', () => {
    const byText = (name) => {
      const cell = new Cell(context).clear();
      cell.putString(name);
      return run.streams.output(Redirect.Write, cell);
    };
    const names = Array.from({ length: 300 }, (_, i) => `file-${i}`);
    const outputs = names.map(byText);
    expect(new Set(outputs).size).to.equal(300);
    for (let round = 0; round < 2; round++)
      names.forEach((name, i) => expect(byText(name)).to.equal(outputs[i]));
    run.streams.close('file-7');
    expect(byText('file-7')).to.not.equal(outputs[7]);
    expect(run.streams.output(Redirect.Write, new Cell(context).setNumber(5))).to.equal(
      byText('5'),
    );
  });

  it('knows the standard streams by name, and never closes them', () => {
    run.print('a', '>', '/dev/stdout');
    run.print('b', '>', '-');
    run.print('c', '>>', '/dev/fd/1');
    run.print('oops', '>', '/dev/stderr');
    expect([output.text, error.text]).to.eql(['', 'oops\n']);
    expect([run.streams.close('/dev/stdout'), run.streams.close('/dev/stdout')]).to.eql([0, -1]);
    run.print('d');
    expect(run.streams.flush('/dev/stdout')).to.equal(0);
    expect(output.text).to.equal('a\nb\nc\nd\n');
  });

  it('diverts an output for a while', () => {
    const elsewhere = collector();
    run.print('a');
    const restore = run.streams.stdout.divert(elsewhere);
    run.print('b');
    restore();
    run.print('c');
    run.streams.finish();
    expect([output.text, elsewhere.text]).to.eql(['a\nc\n', 'b\n']);
  });

  it('closes the latest stream of a name first, and releases its reader', () => {
    run.print('a', '>', 'f');
    const reader = run.streams.input(Redirect.Read, new Cell(context).setString('f'));
    run.streams.close('f');
    expect([reader.released, read('f')]).to.eql([true, '']);
    expect([run.streams.close('f'), run.streams.close('f')]).to.eql([0, -1]);
    expect(run.errno).to.include({
      errno: 0,
      reason: 'close of redirection that was never opened',
    });
  });

  it("reports what cannot be read in C's words", () => {
    mkdirSync('d');
    expect(run.getline('<', 'absent')).to.equal(-1);
    expect(run.errno).to.include({ code: 'ENOENT', errno: 2, reason: 'No such file or directory' });
    expect(run.getline('<', 'd')).to.equal(-1);
    expect(run.errno).to.include({ errno: 21, reason: 'Is a directory' });
    expect(caught(() => run.streams.openOperand('d', true)))
      .to.be.instanceOf(SystemError)
      .and.include({ code: 'EISDIR' });
  });

  it('warns of a flush of what is not an output', () => {
    writeFileSync('in', '');
    run.getline('<', 'in');
    expect([run.streams.flush('in'), run.streams.flush('never')]).to.eql([-1, -1]);
    expect(run.warnings.join()).to.match(/"in" is open for reading.*"never" is not an open file/);
  });

  it('refuses empty names', () => {
    expect(() => run.print('x', '>', '')).to.throw(AwkError, 'null string');
    expect(() => run.getline('|', '')).to.throw(AwkError, 'null string');
  });

  it('refuses every redirection and command in a sandbox', () => {
    const boxed = new Run({ sandbox: true });
    for (const operator of ['>', '>>', '|', '|&'])
      expect(() => boxed.print('x', operator, 'touch made')).to.throw(AwkError, 'sandbox');
    for (const operator of ['<', '|', '|&'])
      expect(() => boxed.getline(operator, 'touch made')).to.throw(AwkError, 'sandbox');
    expect(() => boxed.streams.system('touch made')).to.throw(AwkError, 'sandbox');
    expect(readdirSync('.')).to.eql([]);
  });

  it('makes output failures fatal unless NONFATAL is set', () => {
    expect(() => run.print('x', '>', 'no/f')).to.throw(
      AwkError,
      'cannot redirect to "no/f": No such file or directory',
    );
    run.procinfo['no/f,NONFATAL'] = '';
    run.print('x', '>', 'no/f');
    expect(run.errno.code).to.equal('ENOENT');
  });

  (process.platform === 'linux' ? describe : describe.skip)('on a full disk', () => {
    it('finishes everything else, and then names the file', () => {
      run.print('kept', '>', 'f');
      run.print('lost', '>', '/dev/full');
      run.print('shown');
      expect(() => run.streams.finish()).to.throw(
        AwkError,
        'cannot write to "/dev/full": No space left on device',
      );
      expect([read('f'), output.text]).to.eql(['kept\n', 'shown\n']);
    });

    it('returns -1 under NONFATAL', () => {
      run.procinfo.NONFATAL = '1';
      run.print('x', '>', '/dev/full');
      expect(run.streams.flush()).to.equal(-1);
      run.print('x', '>', '/dev/full');
      expect([run.streams.close('/dev/full'), run.errno.code]).to.eql([-1, 'ENOSPC']);
    });
  });
});
