// `npm run test:runtimes`: the cases on other releases of Node, on Bun, and with other shells as /bin/sh. It needs Linux.
import { TSAWK } from '../support/tsawk';
import { casesIn, command, installed, runCases } from './support';

const CASES = casesIn('cases', 'faults');
const PLATFORM = `linux-${process.arch}`;

const SKIPPED_ON_BUN: Record<string, string> = {};

function describeRuntime(title: string, lines: () => string, cases = CASES, skipped = {}) {
  describe(title, () => {
    let TSAWK_COMMAND: string;
    before(() => void (TSAWK_COMMAND = command(lines())));
    runCases(cases, () => ({ TSAWK_COMMAND }), skipped);
  });
}

for (const version of ['22', '24', 'latest'])
  describeRuntime(
    `Node ${version}`,
    () => `exec '${installed(`node-${PLATFORM}`, version, 'bin/node')}' '${TSAWK}' "$@"`,
  );

describeRuntime(
  'Bun',
  () => {
    const name = `@oven/bun-${PLATFORM.replace('arm64', 'aarch64')}`;
    return `exec '${installed(name, 'latest', 'bin/bun')}' '${TSAWK}' "$@"`;
  },
  CASES,
  SKIPPED_ON_BUN,
);

// The shell takes the place of /bin/sh in a mount namespace of the run's own.
for (const shell of ['busybox', 'bash'])
  describeRuntime(
    `${shell} as the shell`,
    () =>
      `exec unshare --map-root-user --mount bash -c 'mount --bind "$(type -P ${shell})" /bin/sh && exec "$0" "$@"' '${TSAWK}' "$@"`,
    CASES.filter(({ script }) => /system *\(|\| *(&|getline|"|\(|c\b)|inplace/.test(script)),
  );
