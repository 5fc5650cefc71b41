import { linux } from './linux';
import { posix } from './posix';
import type { System } from './system';
import { windows } from './windows';

export const system: System =
  process.platform === 'win32'
    ? windows
    : process.platform === 'linux' && !process.env.TSAWK_PORTABLE
      ? linux
      : posix;
