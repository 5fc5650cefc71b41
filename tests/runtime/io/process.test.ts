import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { inScratchDirectory } from './harness';

(process.platform === 'linux' ? describe : describe.skip)(
  'streams in a process of their own',
  () => {
    inScratchDirectory();
    let folder;
    before(() => {
      folder = mkdtempSync(join(tmpdir(), 'tsawk-bundle-'));
      const contents = "export { Run } from './harness'";
      buildSync({
        stdin: { contents, resolveDir: __dirname },
        outfile: join(folder, 'harness.js'),
        bundle: true,
        platform: 'node',
      });
    });
    after(() => rmSync(folder, { recursive: true }));

    /**
     * Runs a shell line in which `program` is the given code,
     * between the making and finishing of a `run`.
     */
    function shell(line, code, options = {}) {
      const loadHarness = `const loadedByNode = process.moduleLoadList.length; const { Run } = require(${JSON.stringify(join(folder, 'harness.js'))})`;
      writeFileSync(
        'program.js',
        `${loadHarness}; const run = new Run(); ${code}; run.streams.finish();`,
      );
      const script = `program() { "$0" --disallow-code-generation-from-strings program.js; }; ${line}`;
      const { stdout, stderr } = spawnSync('bash', ['-c', script, process.execPath], {
        encoding: 'latin1',
        timeout: 25_000,
        ...options,
      });
      expect(stderr).to.equal('');
      return stdout;
    }
    const COPY = "for (let line; (line = run.getline('<', '-')) !== undefined; ) run.print(line)";

    it('shows each line before it waits for the next', () => {
      expect(
        shell(
          'coproc program; for w in a b; do echo $w >&${COPROC[1]}; read r <&${COPROC[0]}; echo $r; done',
          COPY,
        ),
      ).to.equal('a\nb\n');
    });

    it('waits on non-blocking descriptors', () => {
      const unblock = 'dd iflag=nonblock oflag=nonblock count=0 2> /dev/null';
      const writer = 'echo 1; until [ -e copied ]; do sleep 0.01; done; seq 2 50000';
      const reader = 'read line; echo $line; touch copied; read line; echo $line; sleep 0.1; cat';
      expect(
        shell(`{ ${writer}; } | { ${unblock}; program; } | { ${reader}; } | wc -l`, COPY),
      ).to.equal('50000\n');
    });

    it('tells when the reader of standard output is gone', () => {
      const code =
        "try { for (;;) run.print('x') } catch (error) { run.print(error.constructor.name, '>', 'why') }";
      expect(shell('program | head -n 1; cat why', code)).to.equal('x\nOutputClosed\n');
    });

    it('shares standard input with commands', () => {
      expect(shell('echo a | program', "run.print(run.getline('|', 'cat'))")).to.equal('a\n');
      expect(shell('echo b | program', "run.streams.system('cat')")).to.equal('b\n');
    });

    it('writes more files than it has descriptors, and still runs commands', () => {
      const code = `for (let i = 0; i < 900; i++) { run.print(i, '>', 'f' + (i % 300)); run.streams.flush(); }
      run.streams.system('cat f7'); run.print(run.getline('|', 'cat f299'))`;
      expect(shell('ulimit -n 64; program', code)).to.equal('7\n307\n607\n299\n');
    });

    it('reports having no descriptors left', () => {
      const code = `run.getline('|', 'echo');
      for (let i = 1; run.getline('<', '/'.repeat(i) + 'dev/null') !== -1; i++);
      run.print([run.errno.code, run.getline('|', 'echo a'), run.errno.code, run.streams.system('true'), run.errno.code])`;
      expect(shell('ulimit -n 64; program', code)).to.equal('EMFILE,-1,EMFILE,-1,EMFILE\n');
    });

    it('uses inherited descriptors, and passes them to commands', () => {
      const code = `run.print(run.getline('<', '/dev/fd/4'), '>', '/dev/fd/3'); run.streams.system('echo b >&3');
      run.print('c', '|', 'cat >&3'); run.streams.close('/dev/fd/3'); run.streams.system('true')`;
      expect(shell('echo a | program 3> out 4<&0; cat out', code)).to.equal('a\nb\nc\n');
    });

    it("keeps Node's own descriptors out of reach", () => {
      const code =
        "run.procinfo.NONFATAL = ''; for (let fd = 3; fd < 16; fd++) { run.errno = undefined; run.print('x', '>', '/dev/fd/' + fd); run.print(run.errno?.code) }";
      expect(shell('program', code)).to.equal('ENOENT\n'.repeat(13));
    });

    it('times out on a socket', () => {
      const child = `const run = new (require(${JSON.stringify(join(folder, 'harness.js'))}).Run)(); run.procinfo['/dev/stdin,READ_TIMEOUT'] = '30';
      try { run.getline('<', '-') } catch (error) { run.print(error.code) } run.streams.finish()`;
      const code = `require('node:child_process').spawn(process.execPath, ['-e', ${JSON.stringify(child)}], { stdio: ['pipe', 1, 2] })`;
      expect(shell('program', code)).to.equal('ETIMEDOUT\n');
    });

    it('runs commands inside a worker thread', () => {
      const code = `const threads = require('node:worker_threads');
      if (threads.isMainThread) new threads.Worker(__filename);
      else { run.streams.system('echo a'); run.print(run.getline('|', 'echo b')) }`;
      expect(shell('program', code)).to.equal('a\nb\n');
    });

    it('leaves no file or process behind when it is killed', () => {
      const code = `run.print('', '|&', 'cat'); run.print(run.getline('|', 'cat /proc/$PPID/task/*/children; echo'));
      run.streams.flush(); process.kill(process.pid, 'SIGKILL')`;
      const isRunning = "grep -qs '^State:.[^Z]' /proc/$pid/status";
      const line = `pids=$( (TMPDIR=$PWD program; :) 2> /dev/null); for pid in $pids; do while ${isRunning}; do sleep 0.02; done; echo gone; done`;
      expect(shell(line, code)).to.match(/^(gone\n){2,}$/);
      expect(readdirSync('.')).to.eql(['program.js']);
    });

    it('loads no slow module without commands', () => {
      const code =
        "run.print('x', '>', 'f'); run.getline('<', '-'); " +
        'run.print(process.moduleLoadList.slice(loadedByNode).filter((name) => /^NativeModule (child_process|worker_threads|tty|net|stream|zlib)$/.test(name)))';
      expect(shell('echo | program', code)).to.equal('\n');
    });
  },
);
