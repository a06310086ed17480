import { constants } from 'node:os';
import { codeOf } from '../../support/errors.js';
import type { Vm } from '../vm.js';

/** In glibc's words, which end up in Java's messages. Node has words of its own. */
const TEXTS = {
  EPERM: 'Operation not permitted',
  ENOENT: 'No such file or directory',
  EINTR: 'Interrupted system call',
  EIO: 'Input/output error',
  ENXIO: 'No such device or address',
  EBADF: 'Bad file descriptor',
  EAGAIN: 'Resource temporarily unavailable',
  ENOMEM: 'Cannot allocate memory',
  EACCES: 'Permission denied',
  EBUSY: 'Device or resource busy',
  EEXIST: 'File exists',
  EXDEV: 'Invalid cross-device link',
  ENODEV: 'No such device',
  ENOTDIR: 'Not a directory',
  EISDIR: 'Is a directory',
  EINVAL: 'Invalid argument',
  ENFILE: 'Too many open files in system',
  EMFILE: 'Too many open files',
  ENOTTY: 'Inappropriate ioctl for device',
  ETXTBSY: 'Text file busy',
  EFBIG: 'File too large',
  ENOSPC: 'No space left on device',
  ESPIPE: 'Illegal seek',
  EROFS: 'Read-only file system',
  EMLINK: 'Too many links',
  EPIPE: 'Broken pipe',
  ENAMETOOLONG: 'File name too long',
  ENOSYS: 'Function not implemented',
  ENOTEMPTY: 'Directory not empty',
  ELOOP: 'Too many levels of symbolic links',
  EOVERFLOW: 'Value too large for defined data type',
  ENOTSUP: 'Operation not supported',
  ESTALE: 'Stale file handle',
  EDQUOT: 'Disk quota exceeded',
} as const;

type Code = keyof typeof TEXTS;

/** A system call has failed. Each family of natives turns this into its own kind of Java exception. */
export class Errno {
  constructor(readonly code: Code) {}

  get number(): number {
    return constants.errno[this.code];
  }

  get text(): string {
    return TEXTS[this.code];
  }
}

export function strerror(number: number): string {
  const code = (Object.keys(TEXTS) as Code[]).find((name) => constants.errno[name] === number);
  return code ? TEXTS[code] : `Unknown error ${number}`;
}

/** Asks the outside through the door. A failure is logged as `{errno}`, and thrown as an Errno. */
export function systemCall<T>(vm: Vm, call: string, live: () => T): T {
  const result = vm.door.ask(call, () => answerOf(live));
  if (typeof result === 'object' && result !== null && 'errno' in result) throw new Errno(result.errno);
  return result as T;
}

function answerOf<T>(live: () => T): T | null | { errno: Code } {
  try {
    return live() ?? null;
  } catch (error) {
    const code = error instanceof Errno ? error.code : codeOf(error);
    if (code === undefined) throw error;
    return { errno: code in TEXTS ? (code as Code) : code.startsWith('ERR_') ? 'EINVAL' : 'EIO' };
  }
}

/** For callers that have an answer of their own for any failure. */
export function orElse<T, F>(fallback: F, action: () => T): T | F {
  try {
    return action();
  } catch (error) {
    if (error instanceof Errno) return fallback;
    throw error;
  }
}

/** 0 if it succeeds. */
export function errnoOf(action: () => unknown): number {
  try {
    action();
    return 0;
  } catch (error) {
    if (error instanceof Errno) return error.number;
    throw error;
  }
}

export function succeeds(action: () => unknown): boolean {
  return errnoOf(action) === 0;
}
