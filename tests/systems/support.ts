import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { type Case, parseCases } from '../support/case-file';
import { check } from '../support/run-cases';
import { runShell } from '../support/shell';
import { makeFolder, ROOT } from '../support/tsawk';

/** The cases of some files, or of all in a folder, with paths under tests/. */
export function casesIn(...paths: string[]): Case[] {
  const files = paths.flatMap((path) =>
    path.endsWith('.cases')
      ? path
      : readdirSync(join(ROOT, 'tests', path))
          .filter((name) => name.endsWith('.cases'))
          .map((name) => `${path}/${name}`),
  );
  return files.flatMap((file) => parseCases(readFileSync(join(ROOT, 'tests', file), 'utf8')));
}

export async function expectCase(expected: Case, variables?: NodeJS.ProcessEnv): Promise<void> {
  check(expected, await runShell(expected.script, undefined, false, variables));
}

/**
 * Makes a test of each case, in the default tier.
 * `skipped` gives the reason for each that cannot pass.
 */
export function runCases(
  cases: readonly Case[],
  variables: () => NodeJS.ProcessEnv,
  skipped: Record<string, string> = {},
): void {
  for (const expected of cases) {
    if (expected.name in skipped) it(`${expected.name}: ${skipped[expected.name]}`);
    else it(expected.name, () => expectCase(expected, variables()));
  }
}

/** A shell script, to be the `awk` of the cases. */
export function command(lines: string): string {
  const path = join(makeFolder({ awk: `#!/bin/sh\n${lines}\n` }), 'awk');
  chmodSync(path, 0o755);
  return path;
}

/** Installs a package of a runtime under build/ once, and returns the path of a file in it. */
export function installed(name: string, version: string, file: string): string {
  const folder = join(ROOT, 'build/runtimes', `${name}-${version}`.replace('/', '-'));
  const path = join(folder, 'node_modules', name, file);
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{}');
    // --force lets a package for another system in.
    const flags = ['--force', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    execFileSync('npm', ['install', ...flags, `${name}@${version}`], { cwd: folder });
  }
  return path;
}
