import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import { bundle } from '../../scripts/bundle';
import { ROOT } from '../../scripts/files';

/** Two folders below the root, as the tests' helpers expect. */
export const FUZZER = join(ROOT, 'build/fuzz/fuzz.js');

const reusedKernel: Plugin = {
  name: 'reused-kernel',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\.\/kernel\/load$/ }, () => ({
      path: join(__dirname, 'reused-kernel.ts'),
    })),
};

export function buildFuzzer(): Promise<void> {
  return bundle('tests/fuzz/main.ts', FUZZER, {
    plugins: [reusedKernel],
    external: ['iconv-lite', 'string-width'],
  });
}

if (require.main === module) void buildFuzzer();
