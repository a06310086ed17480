import { createHash } from 'node:crypto';
import {
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './files.js';

const CHECKSUM_SIZE = 32;
const PIECE_SIZE = 1 << 16;

/** Fills `target` with the next bytes. */
export type ReadInto = (target: Uint8Array) => void;

function sha256(data: string | Uint8Array): Buffer {
  return createHash('sha256').update(data).digest();
}

function isWhole(fd: number): boolean {
  const checksum = Buffer.alloc(CHECKSUM_SIZE);
  const piece = Buffer.allocUnsafe(PIECE_SIZE);
  const hash = createHash('sha256');
  readSync(fd, checksum);
  for (let length; (length = readSync(fd, piece)) > 0;) hash.update(piece.subarray(0, length));
  return hash.digest().equals(checksum);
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

  /** Lets `use` read a large entry straight to where its parts belong. */
  readParts<T>(key: unknown, use: (readInto: ReadInto) => T): T | undefined {
    const fd = this.openWhole(key);
    if (fd === undefined) return undefined;
    let position = CHECKSUM_SIZE;
    try {
      return use((target) => (position += readSync(fd, target, 0, target.length, position)));
    } finally {
      closeSync(fd);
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

  private openWhole(key: unknown): number | undefined {
    let fd: number | undefined;
    try {
      fd = openSync(this.pathOf(key), 'r');
      if (isWhole(fd)) return fd;
    } catch {
      // It is not there.
    }
    if (fd !== undefined) closeSync(fd);
    return undefined;
  }
}
