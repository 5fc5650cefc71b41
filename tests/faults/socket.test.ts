import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { makeFolder, testEnvironment, TSAWK } from '../support/tsawk';

describe('one socket as standard input and output', () => {
  const rules = {
    'no output': '{ n++ }',
    'many outputs': '{ for (i = 0; i < 12; i++) print > ("out" i) }',
  };
  for (const [name, rule] of Object.entries(rules)) {
    it(`stays blocking for a command while a run with ${name} waits for input`, async () => {
      const cwd = makeFolder();
      const program = `BEGIN { printf "" | "sleep 0.05; touch started; seq 300000" } ${rule}`;
      const child = spawn(
        'sh',
        ['-c', 'exec "$@" <&3 >&3', 'sh', process.execPath, TSAWK, program],
        { cwd, env: testEnvironment(), stdio: ['ignore', 'ignore', 'ignore', 'pipe'] },
      );
      const socket = child.stdio[3];
      // Nothing is read until the command has had time to fill the socket.
      for (let rounds = 60; rounds > 0; rounds -= existsSync(join(cwd, 'started')) ? 1 : 0) {
        socket.write('x\n');
        await sleep(5);
      }
      socket.end();
      expect(
        Buffer.concat(await socket.toArray())
          .toString()
          .split('\n'),
      ).to.have.lengthOf(300_001);
    });
  }
});
