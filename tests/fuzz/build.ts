import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import { bundle } from '../../scripts/bundle';
import { ROOT } from '../../scripts/files';

/** Two folders below the root, as the tests' helpers expect. */
export const FUZZER = join(ROOT, 'build/fuzz/fuzz.js');

const standIn = (filter: RegExp, file: string): Plugin => ({
  name: file,
  setup: (bundler) => bundler.onResolve({ filter }, () => ({ path: join(__dirname, file) })),
});

export function buildFuzzer(): Promise<void> {
  return bundle('tests/fuzz/main.ts', FUZZER, {
    plugins: [
      standIn(/^\.\.\/kernel\/load$/, 'reused-kernel.ts'),
      standIn(/^\.\/start-thread$/, 'inline-threads.ts'),
    ],
    external: ['iconv-lite', 'string-width'],
  });
}

if (require.main === module) void buildFuzzer();
