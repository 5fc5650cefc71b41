// Fails if modules import each other at run time. esbuild has dropped the imports of types from its graph.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync, type Metafile } from 'esbuild';
import { ROOT } from './files';

const FOLDERS = ['cli', 'library', 'compiler', 'vm', 'runtime', 'perf', 'scripts'];

function importGraph(): Metafile['inputs'] {
  const entryPoints = FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((name) =>
      join(folder, name),
    ),
  ).filter((path) => path.endsWith('.ts'));
  const options = {
    bundle: true,
    platform: 'node',
    packages: 'external',
    outdir: 'unused',
    write: false,
    metafile: true,
  } as const;
  return buildSync({ ...options, absWorkingDir: ROOT, entryPoints }).metafile.inputs;
}

function findCycles(graph: Metafile['inputs']): string[][] {
  const cycles: string[][] = [];
  const done = new Set<string>();
  const visit = (file: string, trail: readonly string[]): void => {
    if (trail.includes(file)) {
      cycles.push([...trail.slice(trail.indexOf(file)), file]);
    } else if (!done.has(file)) {
      for (const { path, external } of graph[file].imports)
        if (!external) visit(path, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of Object.keys(graph)) visit(file, []);
  return cycles;
}

for (const cycle of findCycles(importGraph())) {
  console.error(`Import cycle: ${cycle.join(' -> ')}`);
  process.exitCode = 1;
}
