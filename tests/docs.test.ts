// Runs the `console` blocks of each page, in one folder a page. A line that starts with "$ " is a
// command, "> " continues it, and the lines up to the next command are its output, standard error
// included. A fenced block that follows "Save this as `name`:" is a file in that folder, which also
// has examples/.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import { filesOf } from './support/pages';
import { runShell } from './support/shell';
import { makeFolder, ROOT, TSAWK } from './support/tsawk';

function examplesOf(page: string) {
  const blocks = [...page.matchAll(/^( *)```console\n([^]*?)^\1```$/gm)].map(([, indent, body]) =>
    body.replace(new RegExp(`^${indent}`, 'gm'), ''),
  );
  return blocks.flatMap((block) => {
    if (!block.startsWith('$ '))
      throw new Error(`a console block must start with a command:\n${block}`);
    return block
      .split(/^\$ /m)
      .slice(1)
      .map((example) => {
        const [, command, output] = /^(.*\n(?:>(?: .*)?\n)*)([^]*)$/.exec(example)!;
        return { command: command.replace(/(?<=\n)> ?/g, ''), output };
      });
  });
}

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

for (const page of pages) {
  describe(page, () => {
    const text = readFileSync(join(ROOT, page), 'utf8');
    const [bin, folder] = [makeFolder(), makeFolder(filesOf(text))];
    symlinkSync(TSAWK, join(bin, 'tsawk'));
    symlinkSync(join(ROOT, 'examples'), join(folder, 'examples'));
    for (const { command, output } of examplesOf(text)) {
      it(command.split('\n')[0], async function () {
        if (/\bparallel --/.test(command) && spawnSync('parallel', ['--version']).status !== 0)
          this.skip();
        const { stdout, status } = await runShell(
          `exec 2>&1; cd '${folder}'; PATH='${bin}${delimiter}${process.env.PATH}'\n${command}`,
          undefined,
          false,
        );
        expect(status).not.to.equal('timed out');
        expect(stdout.toString()).to.equal(output);
      });
    }
  });
}
