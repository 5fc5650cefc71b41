import { AwkError } from '../errors';

/** C's wording, where capitalising Node's does not give it. Scripts compare ERRNO with these. */
const C_REASONS: Readonly<Record<string, string>> = {
  EADDRNOTAVAIL: 'Cannot assign requested address',
  EAI_AGAIN: 'Temporary failure in name resolution',
  EAI_NONAME: 'Name or service not known',
  EBUSY: 'Device or resource busy',
  EDQUOT: 'Disk quota exceeded',
  EEXIST: 'File exists',
  EFAULT: 'Bad address',
  EHOSTUNREACH: 'No route to host',
  EIO: 'Input/output error',
  EISDIR: 'Is a directory',
  ELOOP: 'Too many levels of symbolic links',
  ENAMETOOLONG: 'File name too long',
  ENFILE: 'Too many open files in system',
  ENOMEM: 'Cannot allocate memory',
  ENOTCONN: 'Transport endpoint is not connected',
  ENOTSUP: 'Operation not supported',
  ENOTTY: 'Inappropriate ioctl for device',
  ESPIPE: 'Illegal seek',
  ESTALE: 'Stale file handle',
  ETXTBSY: 'Text file busy',
  EXDEV: 'Invalid cross-device link',
};

const ALLOWING_FLAGS: Readonly<Record<string, string>> = {
  FileSystemRead: '--allow-fs-read',
  FileSystemWrite: '--allow-fs-write',
  ChildProcess: '--allow-child-process',
  WorkerThreads: '--allow-worker',
  Net: '--allow-net',
};

/**
 * A failure that the program may get to see in ERRNO.
 * If nothing catches it, it is fatal like any AwkError.
 */
export class SystemError extends AwkError {
  /**
   * @param errno positive, or 0 if the failure is not the system's
   * @param reason the text for ERRNO
   * @param action what failed, such as `cannot open "x"`
   */
  constructor(
    readonly code: string,
    readonly errno: number,
    readonly reason: string,
    action?: string,
  ) {
    super(action === undefined ? reason : `${action}: ${reason}`);
  }

  /** The error with a symbolic name such as ENOENT. */
  static of(code: string, action?: string): SystemError {
    const [number, description] = lookUp(code);
    const reason = C_REASONS[code] ?? description[0].toUpperCase() + description.slice(1);
    return new SystemError(code, number, reason, action);
  }

  /** Converts what Node threw, or restates a SystemError. Anything else is thrown on. */
  static from(error: unknown, action?: string): SystemError {
    if (error instanceof SystemError)
      return new SystemError(error.code, error.errno, error.reason, action);
    const denial = denialIn(error);
    if (denial) return new SystemError('EACCES', SystemError.of('EACCES').errno, denial, action);
    const code = codeOf(error);
    if (code === undefined) throw error;
    return SystemError.of(code, action);
  }

  /** A failure for ERRNO that has no error number. */
  static plain(reason: string): SystemError {
    return new SystemError('', 0, reason);
  }
}

/**
 * The reader of standard output went away. The run should end quietly, as a death by SIGPIPE would.
 */
export class OutputClosed extends Error {
  constructor() {
    super('standard output was closed by its reader');
  }
}

/** The result of an action, or its SystemError. */
export function attempt<Result>(action: () => Result): Result | SystemError {
  try {
    return action();
  } catch (error) {
    if (error instanceof SystemError) return error;
    throw error;
  }
}

/** Why `node --permission` refused something, if that is what was thrown. */
export function denialIn(error: unknown): string | undefined {
  const { code, permission = '' } = (error ?? {}) as { code?: string; permission?: string };
  return code === 'ERR_ACCESS_DENIED' ? denialOf(permission) : undefined;
}

export function denialOf(permission: string): string {
  const flag = ALLOWING_FLAGS[permission];
  return `Denied by node --permission${flag ? ` without ${flag}` : ''}`;
}

/** The symbolic name of a failed system call's error. */
export function codeOf(error: unknown): string | undefined {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  if (typeof errno !== 'number') return undefined;
  // Node has no name for some errors, an exceeded quota among them.
  return code?.startsWith('Unknown')
    ? (Object.entries(errorNumbers()).find(([, number]) => number === -errno)?.[0] ?? code)
    : code;
}

function lookUp(code: string): [errno: number, description: string] {
  const { getSystemErrorMap } = require('node:util') as typeof import('node:util');
  // Programs nonBlocking for missing files in loops,
  // and building the map costs more than the failed call.
  if (code === 'ENOENT') return [2, 'no such file or directory'];
  for (const [number, [name, description]] of getSystemErrorMap()) {
    if (name === code) return [-number, description];
  }
  return [errorNumbers()[code] ?? 0, code];
}

function errorNumbers(): Record<string, number> {
  return (require('node:os') as typeof import('node:os')).constants.errno;
}
