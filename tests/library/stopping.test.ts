import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'chai';
import { makeFolder } from '../support/tsawk';
import { ALL, compile, descriptorCount, failureOf, run } from './support';

async function eventually(isTrue: () => boolean) {
  while (!isTrue()) await delay(10);
}

/** A killed process whose parent has gone may stay a zombie. */
const isRunning = (pid: string) =>
  /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout.trim());

describe('stopping a run', () => {
  for (const source of [
    'BEGIN { while (1); }',
    'BEGIN { do continue; while (1) }',
    'BEGIN { for (;;) for (i = 0; i < 3; i++) n++ }',
    'function f(n) { return n ? f(n - 1) + f(n - 1) : 1 } BEGIN { f(200) }',
    '@load "time"\nBEGIN { sleep(1000) }',
  ]) {
    it(`ends ${source.replace('\n', ' ')}, and keeps its output`, async () => {
      const program = compile(`BEGIN { print "before" }\n${source}\nEND { print "after" }`, {
        allow: ALL,
      });
      const expected = { kind: 'timeout', output: 'before\n' };
      expect(await failureOf(program.run({ timeout: 50 }))).to.include(expected);
      expect(await failureOf(() => program.runSync({ timeout: 50 }))).to.include(expected);
    });
  }

  it('keeps the output if the event loop is busy beyond the time limit', async () => {
    const failure = failureOf(run('BEGIN { print "before"; while (1); }', { timeout: 1 }));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
    expect(await failure).to.include({ kind: 'timeout', output: 'before\n' });
  });

  it('leaves the event loop free to abort it, and says where it was', async () => {
    const controller = new AbortController();
    const functions = { started: () => void setTimeout(() => controller.abort('enough'), 20) };
    const error = await failureOf(
      run('BEGIN { started()\nwhile (1) n++ }', { functions, signal: controller.signal }),
    );
    expect(error).to.include({
      kind: 'aborted',
      cause: 'enough',
      message: 'program:2: the run was aborted',
    });
  });

  it('does not start once it is aborted, even from the queue', async () => {
    expect(await failureOf(run('BEGIN { print 1 }', { signal: AbortSignal.abort() }))).to.include({
      kind: 'aborted',
      output: '',
    });
    const signal = AbortSignal.timeout(100);
    const errors = await Promise.all(
      Array.from({ length: 40 }, () => failureOf(run('BEGIN { while (1); }', { signal }))),
    );
    expect(new Set(errors.map(({ kind }) => kind))).to.eql(new Set(['aborted']));
  });

  it('ends a wait for input, for output and for a function', async () => {
    const timeout = 100;
    const errors = await Promise.all(
      [
        run('1', { input: new PassThrough(), timeout }),
        run('BEGIN { while (1) print "y" }', { output: new PassThrough(), timeout }),
        run('BEGIN { printf "%100000s", "" }', { output: new PassThrough(), timeout }),
        run('BEGIN { wait() }', {
          functions: { wait: () => new Promise(() => undefined) },
          timeout,
        }),
      ].map(failureOf),
    );
    expect(errors.map(({ kind }) => kind)).to.eql(['timeout', 'timeout', 'timeout', 'timeout']);
  });

  for (const statement of [
    'system(command)',
    'command | getline',
    'while (1) print "y" | command',
    'print "y" |& command; while (1);',
    'system("(" command ") >/dev/null 2>&1 &"); while (1);',
  ]) {
    it(`leaves no command or descriptor behind after ${statement}`, async () => {
      const folder = makeFolder({ pid: '' });
      const pid = () => readFileSync(join(folder, 'pid'), 'utf8').trim();
      const variables = {
        command: `sleep 1000 & echo $! > ${folder}/pid; wait`,
        file: join(folder, 'log'),
      };
      // A thread keeps a spare descriptor from its first command on.
      await run('BEGIN { system("true") }', { allow: ALL, signal: new AbortController().signal });
      const before = descriptorCount();
      const controller = new AbortController();
      const source = `BEGIN { print "kept" > file; ${statement}\nprint "too far" > file }`;
      const failure = failureOf(run(source, { allow: ALL, variables, signal: controller.signal }));
      await eventually(() => pid() !== '');
      expect(isRunning(pid())).to.equal(true);
      controller.abort();
      expect(await failure).to.include({ kind: 'aborted' });
      expect(readFileSync(variables.file, 'utf8')).to.equal('kept\n');
      await eventually(() => !isRunning(pid()) && descriptorCount() <= before);
    });
  }

  it('kills a command of runSync at the time limit', async () => {
    const program = compile('BEGIN { system("sleep 1000"); print "too far" }', { allow: ALL });
    expect(await failureOf(() => program.runSync({ timeout: 200 }))).to.include({
      kind: 'timeout',
      output: '',
    });
  });

  it('leaves a file that was being edited as it was', async () => {
    const folder = makeFolder({ text: 'a\n' });
    const controller = new AbortController();
    const options = {
      allow: ALL,
      files: [join(folder, 'text')],
      functions: { abort: () => controller.abort() },
      signal: controller.signal,
    };
    expect(
      await failureOf(run('@include "inplace"\n{ print "b"; abort(); while (1); }', options)),
    ).to.include({ kind: 'aborted' });
    expect([readdirSync(folder), readFileSync(join(folder, 'text'), 'utf8')]).to.eql([
      ['text'],
      'a\n',
    ]);
  });

  it('takes the thread from an extension that never returns, or reports one that exits', async () => {
    const folder = makeFolder({
      'spin.js': 'module.exports = () => { for (;;); };',
      'exit.js': 'module.exports = () => process.exit(7);',
    });
    expect(await failureOf(run(`@load "${folder}/spin"`, { allow: ALL, timeout: 50 }))).to.include({
      kind: 'timeout',
    });
    expect((await failureOf(run(`@load "${folder}/exit"`, { allow: ALL }))).message).to.include(
      'exited with status 7',
    );
    expect((await run('BEGIN { print 1 }')).output).to.equal('1\n');
  });
});
