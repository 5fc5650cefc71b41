import { buildSync } from 'esbuild';
import { buildKernel } from './build-kernel';

buildKernel();
buildSync({ entryPoints: ['cli/main.ts'], outfile: 'dist/tsawk.js', bundle: true, platform: 'node', target: 'node20', banner: { js: '#!/usr/bin/env node' } });
