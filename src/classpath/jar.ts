// Reads entries of a zip file through its central directory. Section numbers are those of PKWARE's APPNOTE.TXT.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { messageOf, reasonOf, UserError } from '../support/errors.js';

const LOCAL_HEADER = { signature: 0x04034b50, size: 30 }; // §4.3.7
const CENTRAL_HEADER = { signature: 0x02014b50, size: 46 }; // §4.3.12
const ZIP64_END = { signature: 0x06064b50, size: 56 }; // §4.3.14
const ZIP64_LOCATOR_SIZE = 20; // §4.3.15
const END = { signature: 0x06054b50, size: 22 }; // §4.3.16
const MAX_COMMENT_SIZE = 0xffff;
const ZIP64_EXTRA = 1; // §4.5.3
const IN_ZIP64_EXTRA = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;

/** Of an entry, and of the directory. It bounds what a hostile file can make us allocate. */
const MAX_SIZE = 1 << 28;

export class Jar {
  private readonly directory: Buffer;
  /** Where each entry's header is in `directory`. */
  private readonly headers = new Map<string, number>();
  /** Bytes before the archive, such as a launch script. Its offsets do not count them. */
  private readonly prefix: number;

  constructor(readonly path: string) {
    [this.directory, this.prefix] = this.withFile((read, fileSize) => {
      const tailStart = Math.max(fileSize - END.size - MAX_COMMENT_SIZE - ZIP64_LOCATOR_SIZE - ZIP64_END.size, 0);
      const tail = read(tailStart, fileSize - tailStart);
      let end = tail.length - END.size;
      const isEnd = (): boolean =>
        tail.readUInt32LE(end) === END.signature && end + END.size + tail.readUInt16LE(end + 20) <= tail.length;
      while (end >= 0 && !isEnd()) end--;
      if (end < 0) throw new Error('it has no zip directory');
      let [size, offset] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
      const end64 = end - ZIP64_LOCATOR_SIZE - ZIP64_END.size;
      if (end64 >= 0 && tail.readUInt32LE(end64) === ZIP64_END.signature) {
        end = end64;
        [size, offset] = [Number(tail.readBigUInt64LE(end + 40)), Number(tail.readBigUInt64LE(end + 48))];
      }
      const start = tailStart + end - size;
      const directory = read(start, size);
      this.index(directory);
      return [directory, start - offset] as const;
    });
  }

  names(): string[] {
    return [...this.headers.keys()];
  }

  has(name: string): boolean {
    return this.headers.has(name);
  }

  read(name: string): Uint8Array | undefined {
    const at = this.headers.get(name);
    if (at === undefined) return undefined;
    return this.withFile((read) => {
      const [size, storedSize, offset] = this.extentOf(at);
      const local = read(this.prefix + offset, LOCAL_HEADER.size);
      if (local.readUInt32LE(0) !== LOCAL_HEADER.signature) throw new Error(`${name} is not where its header says`);
      if (size > MAX_SIZE) throw new Error(`${name} is larger than ${MAX_SIZE >> 20} MiB`);
      const start = this.prefix + offset + LOCAL_HEADER.size + local.readUInt16LE(26) + local.readUInt16LE(28);
      const stored = read(start, storedSize);
      const method = this.directory.readUInt16LE(at + 10);
      if (method !== STORED && method !== DEFLATED) throw new Error(`${name} has compression method ${method}`);
      const bytes = method === STORED ? stored : inflateRawSync(stored, { maxOutputLength: size + 1 });
      if (bytes.length !== size) throw new Error(`${name} has the wrong size`);
      return bytes;
    });
  }

  private index(directory: Buffer): void {
    for (let at = 0; at < directory.length;) {
      if (directory.readUInt32LE(at) !== CENTRAL_HEADER.signature) throw new Error('its directory is malformed');
      const nameEnd = at + CENTRAL_HEADER.size + directory.readUInt16LE(at + 28);
      this.headers.set(directory.toString('utf8', at + CENTRAL_HEADER.size, nameEnd), at);
      at = nameEnd + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
    }
  }

  /** An entry's size, stored size and offset. Those too large for the header are in an extra field, in that order. */
  private extentOf(at: number): number[] {
    const { directory } = this;
    const extent = [24, 20, 42].map((field) => directory.readUInt32LE(at + field));
    if (!extent.includes(IN_ZIP64_EXTRA)) return extent;
    let extra = at + CENTRAL_HEADER.size + directory.readUInt16LE(at + 28);
    while (directory.readUInt16LE(extra) !== ZIP64_EXTRA) extra += 4 + directory.readUInt16LE(extra + 2);
    let next = 0;
    return extent.map((value) =>
      value === IN_ZIP64_EXTRA ? Number(directory.readBigUInt64LE(extra + 4 + 8 * next++)) : value,
    );
  }

  /** No descriptor stays open, since a class path can have thousands of jars. */
  private withFile<T>(action: (read: (position: number, length: number) => Buffer, fileSize: number) => T): T {
    let fd: number;
    try {
      fd = openSync(this.path, 'r');
    } catch (error) {
      throw new UserError(`Cannot read ${this.path}: ${reasonOf(error)}.`);
    }
    try {
      const fileSize = fstatSync(fd).size;
      return action((position, length) => {
        if (position < 0 || position + length > fileSize || length > MAX_SIZE) throw new Error('it is cut short');
        const bytes = Buffer.alloc(length);
        readSync(fd, bytes, 0, length, position);
        return bytes;
      }, fileSize);
    } catch (error) {
      const reason = error instanceof RangeError ? 'a header is malformed' : messageOf(error);
      throw new UserError(`${this.path} is not a usable jar: ${reason}. Build or download it again.`);
    } finally {
      closeSync(fd);
    }
  }
}

/** The main attributes of a jar's manifest, by lower-case name. */
export function manifestOf(jar: Jar): Map<string, string> {
  const name = jar.names().find((entry) => entry.toUpperCase() === 'META-INF/MANIFEST.MF');
  // Lines are wrapped at 72 bytes, perhaps inside a character, so they are joined before they are decoded.
  const raw = Buffer.from((name && jar.read(name)) || []).toString('latin1');
  const section = raw.replace(/\r\n?/g, '\n').split('\n\n')[0].replaceAll('\n ', '');
  const attributes = Buffer.from(section, 'latin1')
    .toString()
    .matchAll(/^([\w-]+): (.*)$/gm);
  return new Map(Array.from(attributes, ([, key, value]) => [key.toLowerCase(), value.trim()]));
}
