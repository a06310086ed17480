import { mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { codeOf } from '../support/errors.js';
import { openDatabase } from './sqlite.js';

/** The sole right to record to a path. */
export interface Claim {
  readonly path: string;
  release(): void;
}

function identityOf(path: string): string | undefined {
  const stat = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stat && `${stat.ino}/${stat.ctimeNs}`;
}

/** Node has no file locks, but SQLite does, and the system releases them when a process is killed. */
function tryClaim(path: string): Claim | undefined {
  const lockPath = `${path}-lock`;
  for (;;) {
    const opened = identityOf(lockPath);
    const lock = openDatabase(lockPath, { timeout: 0 });
    try {
      lock.pragma('journal_mode = MEMORY');
      lock.exec('BEGIN IMMEDIATE');
    } catch (error) {
      lock.close();
      if (codeOf(error) === 'SQLITE_BUSY') return undefined;
      throw error;
    }
    // A lock on a file that its last holder has just removed keeps nobody out.
    if (opened !== undefined && opened === identityOf(lockPath)) {
      const release = (): void => {
        // Windows removes no open file; elsewhere it must be gone before another can lock it.
        if (process.platform !== 'win32') rmSync(lockPath, { force: true });
        lock.close();
      };
      return { path, release };
    }
    lock.close();
  }
}

/** Claims the absolute `path`, or, while another recording has that, the first free one of `Name-2.trace` and so on. */
export function claimPath(path: string): Claim {
  mkdirSync(dirname(path), { recursive: true });
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  let claim = tryClaim(path);
  for (let number = 2; !claim; number++) claim = tryClaim(`${stem}-${number}${extension}`);
  return claim;
}
