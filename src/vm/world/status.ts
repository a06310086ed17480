import { type BigIntStats, constants, statSync } from 'node:fs';
import { posix } from 'node:path';
import { bytesOf, type OsString } from './os-string.js';

const NANOS_PER_SECOND = 1_000_000_000n;

/** What `stat` says. Numbers that may exceed a double are decimal strings; times are nanoseconds of the epoch. */
export interface Status {
  readonly mode: number;
  readonly size: number;
  readonly nlink: number;
  readonly uid: number;
  readonly gid: number;
  readonly ino: string;
  readonly dev: string;
  readonly rdev: string;
  readonly atime: string;
  readonly mtime: string;
  readonly ctime: string;
  readonly birthtime: string;
}

export function isRegular({ mode }: Pick<Status, 'mode'>): boolean {
  return (mode & constants.S_IFMT) === constants.S_IFREG;
}

export function isDirectory({ mode }: Pick<Status, 'mode'>): boolean {
  return (mode & constants.S_IFMT) === constants.S_IFDIR;
}

export function identityOf({ dev, ino }: BigIntStats | Status): string {
  return `${dev}:${ino}`;
}

/** The identity of the folder that has this name, which is absolute. Only for a live call. */
export function folderOf(path: OsString): string {
  return identityOf(statSync(bytesOf(posix.dirname(path)), { bigint: true }));
}

export const PIPE_STATUS: Status = {
  mode: constants.S_IFIFO | 0o600,
  ...{ size: 0, nlink: 1, uid: 0, gid: 0, ino: '0', dev: '0', rdev: '0' },
  ...{ atime: '0', mtime: '0', ctime: '0', birthtime: '0' },
};

/** As a `timespec`, whose nanoseconds are never negative. */
export function splitTime(nanos: bigint): [seconds: bigint, nanos: bigint] {
  const rest = ((nanos % NANOS_PER_SECOND) + NANOS_PER_SECOND) % NANOS_PER_SECOND;
  return [(nanos - rest) / NANOS_PER_SECOND, rest];
}

/** Reading a file changes its access time, and would make the next run differ. So that of the last change stands for it. */
export function statusOf(stats: BigIntStats): Status {
  return {
    mode: Number(stats.mode),
    size: Number(stats.size),
    nlink: Number(stats.nlink),
    uid: Number(stats.uid) | 0,
    gid: Number(stats.gid) | 0,
    ino: String(stats.ino),
    dev: String(stats.dev),
    rdev: String(stats.rdev),
    atime: String(stats.mtimeNs),
    mtime: String(stats.mtimeNs),
    ctime: String(stats.ctimeNs),
    birthtime: String(stats.birthtimeNs || stats.mtimeNs),
  };
}

/** For `utimes`. Node cuts a double to microseconds, so aim at the middle of one. It takes a negative time only as a string. */
export function secondsOf(nanos: bigint): string {
  const [seconds, rest] = splitTime(nanos);
  return String(Number(seconds) + (rest === 0n ? 0 : (Number(rest / 1000n) + 0.5) / 1e6));
}
