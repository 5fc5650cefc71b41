import type { Warn } from '../../errors';

export interface RegexOptions {
  utf8: boolean;
  ignoreCase: boolean;
  dialect: 'gawk' | 'posix' | 'traditional';
  warn?: Warn;
}
