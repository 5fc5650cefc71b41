import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import type * as Library from '../../library';
import { ROOT, testEnvironment } from '../support/tsawk';

export const { compile, run, AwkCompileError, AwkRunError } = require(
  join(ROOT, 'dist/library.js'),
) as typeof Library;

export const ALL = { commands: true, files: true, extensions: true };

export async function failureOf(running: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof running === 'function' ? running() : running);
  } catch (error) {
    return error as Library.AwkRunError;
  }
  return expect.fail('it did not fail');
}

/** Runs an ES module in a process of its own, where the package can import itself by name. */
export function runScript(script: string, { input = '', flags = [] as string[], env = {} } = {}) {
  const options = {
    cwd: ROOT,
    env: { ...testEnvironment(), ...env },
    input,
    encoding: 'utf8',
    timeout: 100_000,
  } as const;
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    [...flags, '--input-type=module', '-e', script],
    options,
  );
  return { stdout, stderr, status };
}

export const descriptorCount = () => readdirSync('/dev/fd').length;
