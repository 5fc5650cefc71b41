import { linux } from './linux';
import { posix } from './posix';
import type { System } from './system';

export const system: System =
  process.platform === 'win32'
    ? (require('./windows') as typeof import('./windows')).windows
    : process.platform === 'linux' && !process.env.TSAWK_PORTABLE
      ? linux
      : posix;
