import { execSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  fstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  readSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { expect } from 'chai';
import { AwkError } from '../../../runtime/errors';
import { linux } from '../../../runtime/io/system/linux';
import { posix } from '../../../runtime/io/system/posix';
import { SystemError } from '../../../runtime/io/system-error';
import { caught, collector, inScratchDirectory, Run } from './harness';

describe('commands', () => {
  inScratchDirectory();
  let run, output;
  beforeEach(
    () => (run = new Run({ standard: { output: (output = collector()), error: collector() } })),
  );
  afterEach(() => run.streams.finish());

  /** A command that has closed its standard input for certain. */
  function deafCommand() {
    const command = 'exec <&-; echo > gone; exit 3';
    run.print('', '|', command);
    // The pipe maker holds a pipe until it offers the next.
    // The last sleep outlasts the pacing of prints.
    run.getline('|', 'until [ -e gone ]; do sleep 0.01; done; sleep 0.03');
    return command;
  }

  it("gives gawk's statuses", () => {
    expect(
      ['true', 'exit 7', 'kill -TERM $$', ''].map((command) => run.streams.system(command)),
    ).to.eql([0, 7, 271, 0]);
    for (const [command, status] of [
      ['cat; exit 3', 3],
      ['cat; exit 143', 143],
      ['cat; kill -KILL $$', 265],
    ]) {
      run.print('x', '|', command);
      expect(run.streams.close(command)).to.equal(status);
    }
  });

  it('keeps the order of output around commands', () => {
    run.print('header');
    run.print('b\na', '|', 'sort');
    run.streams.close('sort');
    run.print('middle');
    run.streams.system('echo system');
    run.print('d\nc', '|', 'sort');
    run.print('last');
    run.streams.finish();
    expect(output.text).to.equal('header\na\nb\nmiddle\nsystem\nc\nd\nlast\n');
  });

  it('reads from an endless command, and closes it', () => {
    expect([run.getline('|', 'exec yes'), run.getline('|', 'exec yes')]).to.eql(['y', 'y']);
    expect(run.streams.close('exec yes')).to.equal(256 + 13);
  });

  it('lets a command open /dev/stdin late, and /dev/stdout', () => {
    const command = 'until [ -e closed ]; do sleep 0.01; done; cat /dev/stdin > /dev/stdout';
    run.print('through', '|&', command);
    run.streams.close(command, 'to');
    writeFileSync('closed', '');
    expect([
      run.getline('|&', command),
      run.getline('|&', command),
      run.streams.close(command),
    ]).to.eql(['through', undefined, 0]);
  });

  it('holds a dialogue with a coprocess', () => {
    const command = 'while read n; do echo $((n * n)); done';
    for (let n = 0; n < 50; n++) {
      run.print(n, '|&', command);
      expect(run.getline('|&', command)).to.equal(String(n * n));
    }
  });

  it('refuses the closed end of a coprocess', () => {
    run.print('x', '|&', 'cat');
    run.streams.close('cat', 'to');
    expect(() => run.print('y', '|&', 'cat')).to.throw(AwkError, 'closed write end');
    run.getline('|&', 'echo a; exit 4');
    expect(run.streams.close('echo a; exit 4', 'from')).to.equal(4);
    expect(() => run.getline('|&', 'echo a; exit 4')).to.throw(AwkError, 'closed read end');
    run.procinfo.NONFATAL = '1';
    expect([run.getline('|&', 'echo a; exit 4'), run.errno.reason]).to.eql([
      -1,
      'Bad file descriptor',
    ]);
  });

  it('passes any byte of a command and of the environment', () => {
    Object.assign(run.environment, { TEXT: 'caf\xc3\xa9', RAW: "\xff'%s\\n\n" });
    expect(run.getline('|', 'printf "%s|" "$TEXT" "$RAW" \'\xe9\\\' | tr "\\n" N; echo')).to.equal(
      "caf\xc3\xa9|\xff'%s\\nN|\xe9\\|",
    );
    expect(run.streams.system('kill -TERM $$ # \xff')).to.equal(271);
  });

  it('fails a print to a command that is gone', () => {
    const command = deafCommand();
    expect(() => run.print('x', '|', command)).to.throw(AwkError, 'Broken pipe');
    run.procinfo.NONFATAL = '1';
    run.streams.system('sleep 0.03');
    run.print('x', '|', command);
    expect([run.errno.code, run.streams.close(command)]).to.eql(['EPIPE', 3]);
  });

  it('does not fail for one line to a command that never reads', () => {
    for (let i = 0; i < 30; i++) {
      run.print('x', '|', 'exit 3');
      expect(run.streams.close('exit 3')).to.equal(3);
    }
  });

  it('hands a command its text while the program only reads files', () => {
    run.print('one', '|', 'head -n 2 > part; mv part got');
    run.print('two', '|', 'head -n 2 > part; mv part got');
    while (run.getline('<', 'got') === -1);
    expect(run.getline('<', 'got')).to.equal('two');
  });

  it('flushes many files before it waits for good', () => {
    const command = 'until [ -s f19 ]; do sleep 0.01; done; echo seen';
    run.print('', '|&', command);
    for (let i = 0; i < 20; i++) run.print(i, '>', `f${i}`);
    expect(run.getline('|&', command)).to.equal('seen');
  });

  it('flushes before it opens a FIFO', () => {
    execSync('mkfifo back');
    run.print('', '|', 'until [ -s f ]; do sleep 0.01; done; cat f > back');
    run.print('ping', '>', 'f');
    expect(run.getline('<', 'back')).to.equal('ping');
  });

  it('times a read out, and reads on later', () => {
    run.procinfo['cat,READ_TIMEOUT'] = '30';
    expect(caught(() => run.getline('|&', 'cat')))
      .to.be.instanceOf(SystemError)
      .and.include({ code: 'ETIMEDOUT' });
    run.procinfo['cat,READ_TIMEOUT'] = '20000';
    run.print('late', '|&', 'cat');
    expect(run.getline('|&', 'cat')).to.equal('late');
  });

  it('takes the default timeout from the environment', () => {
    run.environment.GAWK_READ_TIMEOUT = '30';
    expect(caught(() => run.getline('|&', 'cat')).code).to.equal('ETIMEDOUT');
  });

  it('reports a command that cannot start', () => {
    const command = `: ${'x'.repeat(4 << 20)}`;
    expect([run.getline('|', command), run.errno.code]).to.eql([-1, 'E2BIG']);
    expect(run.streams.system(command)).to.equal(-1);
    expect(run.getline('|', 'echo fine')).to.equal('fine');
  });

  it('reaps its commands and leaks no descriptor', () => {
    const runOne = () => {
      const pid = Number(run.getline('|', 'echo $$'));
      run.streams.close('echo $$');
      expect(() => process.kill(pid, 0)).to.throw('ESRCH');
    };
    // The launcher's thread closes a pipe in its own time, but before it starts another command.
    const countDescriptors = () => {
      run.print('', '|', 'cat');
      const { length } = readdirSync('/dev/fd');
      run.streams.close('cat');
      return length;
    };
    const before = countDescriptors();
    for (let i = 0; i < 30; i++) runOne();
    expect(countDescriptors()).to.be.at.most(before);
  });

  it('ends the commands that it only reads when it abandons its input, and lets the others finish', () => {
    const producer = 'echo; sleep 100; :';
    run.getline('|', producer);
    run.print('b\na', '|', 'sort');
    run.streams.abandonInput();
    expect(run.streams.close(producer)).to.equal(271);
    run.streams.finish();
    expect(output.text).to.equal('a\nb\n');
  });

  it('waits for commands when it finishes', () => {
    writeFileSync('f', '');
    run.print('late', '|', 'sleep 0.1; cat > f');
    run.getline('|', 'echo; sleep 0.1; touch g');
    run.streams.finish();
    expect([readFileSync('f', 'utf8'), existsSync('g')]).to.eql(['late\n', true]);
  });
});

describe('pipe maker', () => {
  inScratchDirectory();
  const { TMPDIR } = process.env;
  beforeEach(() => (process.env.TMPDIR = '.'));
  afterEach(() => (TMPDIR ? (process.env.TMPDIR = TMPDIR) : delete process.env.TMPDIR));

  for (const throughProc of [true, false]) {
    it(`makes pipes without a trace ${throughProc ? 'through /proc' : 'from FIFOs in TMPDIR'}`, () => {
      const system = throughProc ? linux : posix;
      const watchdog = system.watchdog(true);
      const make = system.pipeMaker(watchdog);
      const pipes = Array.from({ length: 20 }, make);
      watchdog.stop();
      if (process.platform === 'linux')
        for (const { readEnd } of pipes)
          expect(readlinkSync(`/dev/fd/${readEnd}`)).to.contain(
            throughProc ? 'pipe:' : process.cwd(),
          );
      expect(readdirSync('.')).to.eql([]);
      pipes.forEach(({ writeEnd }, i) => writeSync(writeEnd, 'x'.repeat(i + 1)));
      pipes.forEach(({ readEnd, writeEnd }, i) => {
        closeSync(writeEnd);
        expect([
          fstatSync(readEnd).isFIFO(),
          readSync(readEnd, Buffer.alloc(99)),
          readSync(readEnd, Buffer.alloc(99)),
        ]).to.eql([true, i + 1, 0]);
        closeSync(readEnd);
      });
    });
  }
});
