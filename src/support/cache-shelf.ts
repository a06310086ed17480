import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './files.js';

const CHECKSUM_SIZE = 32;

function sha256(data: string | Uint8Array): Buffer {
  return createHash('sha256').update(data).digest();
}

/** A folder of the user's cache. What it cannot read whole it does not have, and what it cannot write it drops. */
export class CacheShelf {
  private readonly folder: string;

  /** Beyond `capacity` entries, the oldest go. */
  constructor(
    name: string,
    private readonly capacity: number,
  ) {
    this.folder = join(cacheFolder(), name);
  }

  pathOf(key: unknown): string {
    return join(this.folder, sha256(JSON.stringify(key)).toString('hex', 0, 12));
  }

  read(key: unknown): Buffer | undefined {
    try {
      const file = readFileSync(this.pathOf(key));
      const data = file.subarray(CHECKSUM_SIZE);
      return sha256(data).equals(file.subarray(0, CHECKSUM_SIZE)) ? data : undefined;
    } catch {
      return undefined;
    }
  }

  write(key: unknown, data: Uint8Array): void {
    const { folder } = this;
    const path = this.pathOf(key);
    const temporary = `${path}.${process.pid}-${process.hrtime.bigint()}`;
    try {
      mkdirSync(folder, { recursive: true });
      try {
        writeFileSync(temporary, Buffer.concat([sha256(data), data]));
        renameSync(temporary, path);
      } finally {
        rmSync(temporary, { force: true });
      }
      const files = readdirSync(folder).map((name) => ({ name, time: statSync(join(folder, name)).mtimeMs }));
      for (const { name } of files.sort((a, b) => b.time - a.time).slice(this.capacity))
        rmSync(join(folder, name), { force: true });
    } catch {
      // The next run does the work again.
    }
  }
}
