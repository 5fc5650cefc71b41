import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, UNCOVERED } from '../support/tsawk';
import { runScript } from './support';

describe('a process that uses the library', () => {
  it('keeps its standard streams, its flags and its exit status, and ends by itself', () => {
    const result = runScript(
      `
      import { readFileSync } from 'node:fs';
      import { PassThrough } from 'node:stream';
      import { cachedDataVersionTag } from 'node:v8';
      import { compile } from 'tsawk';
      const flags = cachedDataVersionTag();
      const program = compile('{ print } END { while (i < 9999) i++; system("cat; echo a; echo b >&2"); print "\\\\q" > "/dev/stderr"; exit 9 }', { allow: { commands: true } });
      const shared = { signal: new AbortController().signal, output: new PassThrough().resume(), timeout: 1e6 };
      await Promise.all(Array.from({ length: 12 }, () => program.run(shared)));
      program.runSync();
      console.log(readFileSync(0, 'utf8'), cachedDataVersionTag() === flags, process.getActiveResourcesInfo().filter((name) => /Timeout|Port|Worker/.test(name)));
    `,
      { input: 'untouched' },
    );
    expect(result).to.eql({ stdout: 'untouched true []\n', stderr: '', status: 0 });
  });

  for (const method of ['run', 'runSync']) {
    it(`does not grow over 20,000 calls of ${method}`, function () {
      this.timeout(120_000);
      const { stdout, stderr } = runScript(
        `
        import { compile } from 'tsawk';
        const program = compile('{ sum += $1 * n }');
        const sizes = [];
        for (let n = 1; n <= 20_000; n++) {
          const { variables } = await program.${method}({ input: '1\\n2\\n', variables: { n }, read: ['sum'] });
          if (variables.sum !== 3 * n) throw new Error('wrong sum in run ' + n);
          if (n % 5000 === 0) sizes.push(process.memoryUsage.rss() / 2 ** 20);
        }
        console.log(sizes[3] - sizes[0]);
      `,
        { env: UNCOVERED },
      );
      expect(stderr).to.equal('');
      expect(parseFloat(stdout)).to.be.below(100);
    });
  }
});

describe('docs/library.md', () => {
  // A `js` block is a module, and the `text` block after it is what it prints.
  const page = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
  const examples = [...page.matchAll(/^```js\n([^]*?)^```\n\n```text\n([^]*?)^```$/gm)];

  it('shows the output of every example', () => {
    expect(examples.length)
      .to.be.above(0)
      .and.equal(page.split('```js').length - 1);
  });

  for (const [index, [, script, stdout]] of examples.entries()) {
    it(`example ${index + 1}`, () =>
      expect(runScript(script)).to.eql({ stdout, stderr: '', status: 0 }));
  }
});
