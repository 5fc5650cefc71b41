import { createHash } from 'node:crypto';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { generateData, hasHeader, isDataKind, STANDARD_SIZES } from './generator';

/** The name by which a workload asks for the user's own log. */
export const OWN_LOG = 'log';
const OWN_LOG_MEGABYTES = 500;

export interface InputSettings {
  readonly dataFolder: string;
  /** Of every input; undefined for the standard sizes. */
  readonly megabytes: number | undefined;
  readonly log: string | undefined;
}

/**
 * The path of an input of `scale` times the chosen size,
 * which is written unless an earlier run left it.
 */
export function prepareInput(name: string, settings: InputSettings, scale = 1): string {
  const { dataFolder, megabytes, log } = settings;
  if (name === OWN_LOG && log !== undefined)
    return repeatLog(log, scale * (megabytes ?? OWN_LOG_MEGABYTES), dataFolder);
  if (name.endsWith('.gz')) return compress(prepareInput(name.slice(0, -3), settings, scale));
  if (!isDataKind(name)) throw new Error(`there is no input called "${name}"`);
  // Copying is far quicker than generating. A header must not be repeated.
  if (scale > 1 && Number.isInteger(scale) && !hasHeader(name))
    return repeatInput(prepareInput(name, settings), scale);
  const size = scale * (megabytes ?? STANDARD_SIZES[name]);
  return writeOnce(
    dataFolder,
    size === STANDARD_SIZES[name] ? name : `${name}-${size}`,
    generateData(name, size),
  );
}

function compress(path: string): string {
  function* archive(): Generator<Buffer> {
    yield gzipSync(readFileSync(path));
  }
  return writeOnce(dirname(path), `${basename(path)}.gz`, archive());
}

function repeatInput(path: string, count: number): string {
  function* copies(): Generator<Buffer> {
    yield* Array<Buffer>(count).fill(readFileSync(path));
  }
  return writeOnce(dirname(path), `${basename(path)}-times-${count}`, copies());
}

function repeatLog(log: string, megabytes: number, folder: string): string {
  const text = readFileSync(log);
  if (text.length === 0) throw new Error(`${log} is empty`);
  const lines = text.at(-1) === 10 ? text : Buffer.concat([text, Buffer.from('\n')]);
  const digest = createHash('sha256').update(lines).digest('hex').slice(0, 12);
  return writeOnce(
    folder,
    `${OWN_LOG}-${digest}-${megabytes}`,
    Array<Buffer>(Math.ceil((megabytes * 1e6) / lines.length)).fill(lines),
  );
}

function writeOnce(folder: string, name: string, blocks: Iterable<Buffer>): string {
  const path = join(folder, name);
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  // An interrupted run must not leave a short file under the final name.
  const draft = `${path}.${process.pid}.tmp`;
  const descriptor = openSync(draft, 'w');
  try {
    for (const block of blocks) writeFileSync(descriptor, block);
    renameSync(draft, path);
  } finally {
    closeSync(descriptor);
    rmSync(draft, { force: true });
  }
  return path;
}
