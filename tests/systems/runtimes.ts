// `npm run test:runtimes`: the cases on other releases of Node, on Bun,
// and with other shells as /bin/sh. It needs Linux.
import { TSAWK } from '../support/tsawk';
import { casesIn, command, expectCase, installed, runCases } from './support';

const CASES = casesIn('cases', 'faults');
const PLATFORM = `linux-${process.arch}`;

const NAN_SIGN = 'its engine drops the sign of a NaN';
const REMOVED_FOLDER = 'it cannot work in a removed folder';
const PRELOAD = 'the case preloads a script through NODE_OPTIONS';
const SKIPPED_ON_BUN = {
  'an-element-keeps-the-sign-of-a-nan': NAN_SIGN,
  'a-merged-part-keeps-the-sign-of-a-nan': NAN_SIGN,
  'pipe-works-in-a-removed-working-folder': REMOVED_FOLDER,
  'removed-working-folder-stays-the-working-folder': REMOVED_FOLDER,
  'worker-that-dies-changes-nothing': PRELOAD,
  'helper-thread-that-fails-ends-the-run': PRELOAD,
  'failures-name-the-extension-and-keep-the-output': 'it words a syntax error in its own way',
  'link-becomes-a-file-and-odd-names-and-chdir-do-no-harm': 'it changes a name that is not UTF-8',
};

function describeRuntime(title: string, lines: () => string, cases = CASES, skipped = {}) {
  describe(title, () => {
    let TSAWK_COMMAND: string;
    before(() => void (TSAWK_COMMAND = command(lines())));
    runCases(cases, () => ({ TSAWK_COMMAND }), skipped);
  });
}

for (const version of ['22', '24', 'latest'])
  describe(`Node ${version}`, () => {
    let folder: string;
    before(() => void (folder = installed(`node-${PLATFORM}`, version, 'bin')));
    const first = (script: string) => `PATH='${folder}':$PATH\n${script}`;
    for (const one of CASES) it(one.name, () => expectCase({ ...one, script: first(one.script) }));
  });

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
    {
      'file-that-cannot-be-read-is-not-emptied-by-an-edit-that-skips-it':
        'it drops the right to make a namespace',
    },
  );
