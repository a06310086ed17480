import { type BigIntStats, constants } from 'node:fs';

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

export function identityOf({ dev, ino }: BigIntStats): string {
  return `${dev}:${ino}`;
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

/**
 * Reading a file changes its access time, and would make the next run differ. So a program sees the time of the last
 * change in its place, unless it set one itself. It also gets back the nanoseconds that Node cannot store.
 */
export class FileTimes {
  private readonly assigned = new Map<string, { atime: bigint; mtime: bigint; stored: bigint }>();

  statusOf(stats: BigIntStats): Status {
    const assigned = this.assigned.get(identityOf(stats));
    const { atime, mtime } =
      assigned?.stored === stats.mtimeNs ? assigned : { atime: stats.mtimeNs, mtime: stats.mtimeNs };
    return {
      mode: Number(stats.mode),
      size: Number(stats.size),
      nlink: Number(stats.nlink),
      uid: Number(stats.uid) | 0,
      gid: Number(stats.gid) | 0,
      ino: String(stats.ino),
      dev: String(stats.dev),
      rdev: String(stats.rdev),
      atime: String(atime),
      mtime: String(mtime),
      ctime: String(stats.ctimeNs),
      birthtime: String(stats.birthtimeNs || mtime),
    };
  }

  /** `store` is one of Node's `utimes`, and gives the file's status afterwards. */
  assign(atime: bigint, mtime: bigint, store: (atime: string, mtime: string) => BigIntStats): void {
    const stats = store(secondsOf(atime), secondsOf(mtime));
    this.assigned.set(identityOf(stats), { atime, mtime, stored: stats.mtimeNs });
  }
}

/** Node cuts a double to microseconds, so aim at the middle of one. It takes a negative time only as a string. */
function secondsOf(nanos: bigint): string {
  const [seconds, rest] = splitTime(nanos);
  return String(Number(seconds) + (rest === 0n ? 0 : (Number(rest / 1000n) + 0.5) / 1e6));
}
