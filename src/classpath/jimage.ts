// Reads a JDK's lib/modules. The format has no specification; jdk.internal.jimage in the JDK defines it:
//
//   header | redirect: i32[n] | offsets: u32[n] | locations | strings | the resources' bytes
//
// `redirect` and `offsets` are a perfect hash table from a resource's full name, /module/parent/base.extension, to its
// location: a list of attributes that spell the name and say where the bytes are. Only the blocks of this index that
// a lookup touches are read.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { reasonOf, UserError } from '../support/errors.js';

const MAGIC = 0xcafedada;
const MAJOR_VERSION = 1;
const HEADER_SIZE = 28;
/** In the header, after the magic number, the version and the flags. */
const COUNTS_START = 12;
const HASH_MULTIPLIER = 0x01000193;
const COMPRESSED_MAGIC = 0xcafefafa;
const COMPRESSED_HEADER_SIZE = 29;
const BLOCK_SHIFT = 14;
const BLOCK_SIZE = 1 << BLOCK_SHIFT;
/** Far above any resource in a JDK; it bounds what a damaged image can make us allocate. */
const MAX_RESOURCE_SIZE = 1 << 28;

enum Attribute {
  end,
  module,
  parent,
  base,
  extension,
  offset,
  compressedSize,
  size,
}

/** A resource's attributes, numbered as in the JDK's ImageLocation. */
export type Location = readonly number[];

export interface ImageEntry {
  readonly module: string;
  /** Within the module, such as `java/lang/Object.class`. */
  readonly path: string;
}

export class JdkImage {
  private readonly tableLength: number;
  private readonly locationsStart: number;
  private readonly stringsStart: number;
  private readonly resourcesStart: number;
  private readonly fileSize: number;
  private readonly blocks: (Buffer | undefined)[] = [];
  private readonly packages = new Map<string, string[]>();

  static open(home: string): JdkImage {
    const path = join(home, 'lib', 'modules');
    let fd: number | undefined;
    try {
      fd = openSync(path, 'r');
      return new JdkImage(path, fd);
    } catch (error) {
      if (fd !== undefined) closeSync(fd);
      throw error instanceof UserError ? error : new UserError(`Cannot read ${path}: ${reasonOf(error)}.`);
    }
  }

  private constructor(
    readonly path: string,
    private readonly fd: number,
  ) {
    this.fileSize = fstatSync(fd).size;
    const header = this.readAt(0, HEADER_SIZE);
    if (header.readUInt32LE(0) !== MAGIC) throw this.damaged('it is not a little-endian module image');
    const major = header.readUInt16LE(6);
    if (major !== MAJOR_VERSION) {
      throw new UserError(`${path} has image format ${major}, which this release cannot read. Use an older JDK.`);
    }
    this.tableLength = header.readUInt32LE(16);
    this.locationsStart = HEADER_SIZE + this.tableLength * 8;
    this.stringsStart = this.locationsStart + header.readUInt32LE(20);
    this.resourcesStart = this.stringsStart + header.readUInt32LE(24);
    if (this.tableLength === 0 || this.resourcesStart > this.fileSize) throw this.damaged('its index is cut short');
  }

  /** The header of an image like this one with nothing in it. */
  emptyHeader(): Uint8Array {
    return this.readAt(0, HEADER_SIZE).fill(0, COUNTS_START);
  }

  /** `internalName` is like `java/lang/Object`. */
  findClass(internalName: string): { module: string; bytes: Uint8Array } | undefined {
    const found = this.locateClass(internalName);
    return found && { module: found.module, bytes: this.content(found.location) };
  }

  /** Where `findClass` finds it, for `content`. */
  locateClass(internalName: string): { module: string; location: Location } | undefined {
    for (const module of this.modulesOf(internalName.slice(0, Math.max(internalName.lastIndexOf('/'), 0)))) {
      const location = this.locate(`/${module}/${internalName}.class`);
      if (location) return { module, location };
    }
    return undefined;
  }

  read(module: string, path: string): Uint8Array | undefined {
    const location = this.locate(`/${module}/${path}`);
    return location && this.content(location);
  }

  /** The modules that have files in a package, named with dots or slashes. */
  modulesOf(packageName: string): readonly string[] {
    let modules = this.packages.get(packageName);
    if (!modules) {
      modules = [];
      // Pairs of i32: whether the module has only subpackages here, and its name.
      const location = this.locate(`/packages/${packageName.replaceAll('/', '.')}`);
      const pairs = location ? this.content(location) : Buffer.alloc(0);
      for (let at = 0; at + 8 <= pairs.length; at += 8) {
        if (pairs.readInt32LE(at) === 0) modules.push(this.string(pairs.readUInt32LE(at + 4)));
      }
      this.packages.set(packageName, modules);
    }
    return modules;
  }

  /** Every class and resource, in the image's own order. */
  list(): ImageEntry[] {
    const entries: ImageEntry[] = [];
    for (let index = 0; index < this.tableLength; index++) {
      const location = this.location(index);
      const module = this.string(location[Attribute.module]);
      const isFolder = module === '' || module === 'modules' || module === 'packages';
      if (!isFolder) entries.push({ module, path: this.pathOf(location) });
    }
    return entries;
  }

  /** Every full name, those of the `/modules` and `/packages` folders too. */
  names(): string[] {
    return Array.from({ length: this.tableLength }, (_, index) => this.nameOf(this.location(index)));
  }

  close(): void {
    closeSync(this.fd);
  }

  /** By full name, such as `/java.base/java/lang/Object.class`. */
  locate(name: string): Location | undefined {
    const bytes = Buffer.from(name);
    const slot = (seed: number): number => {
      for (let at = 0; at < bytes.length; at++) seed = Math.imul(seed, HASH_MULTIPLIER) ^ bytes[at];
      return (seed & 0x7fffffff) % this.tableLength;
    };
    const redirect = this.i32(HEADER_SIZE + slot(HASH_MULTIPLIER) * 4);
    if (redirect === 0) return undefined;
    const location = this.location(redirect < 0 ? -1 - redirect : slot(redirect));
    return this.nameOf(location) === name ? location : undefined;
  }

  /** A folder's content is a list of such offsets. */
  locationAt(offset: number): Location {
    const location = [0, 0, 0, 0, 0, 0, 0, 0];
    let at = this.locationsStart + offset;
    for (let count = 0; count <= location.length; count++) {
      const tag = this.byte(at++);
      if (tag >> 3 === Attribute.end) return location;
      if (tag >> 3 >= location.length) break;
      let value = 0;
      for (let length = (tag & 7) + 1; length > 0; length--) value = value * 256 + this.byte(at++);
      location[tag >> 3] = value;
    }
    throw this.damaged(`the location at ${offset} is malformed`);
  }

  private location(index: number): Location {
    return this.locationAt(this.i32(HEADER_SIZE + (this.tableLength + index) * 4) >>> 0);
  }

  private nameOf(location: Location): string {
    const module = this.string(location[Attribute.module]);
    return (module && `/${module}/`) + this.pathOf(location);
  }

  private pathOf(location: Location): string {
    const parent = this.string(location[Attribute.parent]);
    const extension = this.string(location[Attribute.extension]);
    return (parent && `${parent}/`) + this.string(location[Attribute.base]) + (extension && `.${extension}`);
  }

  content(location: Location): Buffer {
    const compressedSize = location[Attribute.compressedSize];
    const size = location[Attribute.size];
    const stored = this.readAt(this.resourcesStart + location[Attribute.offset], compressedSize || size);
    if (compressedSize === 0) return stored;
    if (stored.length < COMPRESSED_HEADER_SIZE || stored.readUInt32LE(0) !== COMPRESSED_MAGIC) {
      throw this.damaged(`${this.pathOf(location)} has no compression header`);
    }
    const method = this.string(stored.readUInt32LE(20));
    if (method !== 'zip') {
      throw new UserError(
        `${this.path} is compressed with "${method}", which is not supported. ` +
          'Use a full JDK, or run jlink with zip compression or none.',
      );
    }
    try {
      return inflateSync(stored.subarray(COMPRESSED_HEADER_SIZE), { maxOutputLength: MAX_RESOURCE_SIZE });
    } catch (error) {
      throw this.damaged(`${this.pathOf(location)}: ${reasonOf(error)}`);
    }
  }

  string(offset: number): string {
    const start = this.stringsStart + offset;
    let bytes = this.block(start).subarray(start % BLOCK_SIZE);
    while (!bytes.includes(0)) bytes = Buffer.concat([bytes, this.block(start + bytes.length)]);
    return bytes.toString('utf8', 0, bytes.indexOf(0));
  }

  private i32(at: number): number {
    return this.block(at).readInt32LE(at % BLOCK_SIZE);
  }

  private byte(at: number): number {
    return this.block(at)[at % BLOCK_SIZE];
  }

  private block(at: number): Buffer {
    if (at >= this.resourcesStart) throw this.damaged('its index points outside itself');
    const index = at >>> BLOCK_SHIFT;
    let block = this.blocks[index];
    if (!block) {
      this.blocks[index] = block = Buffer.alloc(BLOCK_SIZE);
      readSync(this.fd, block, 0, block.length, index * block.length);
    }
    return block;
  }

  private readAt(position: number, length: number): Buffer {
    if (length > MAX_RESOURCE_SIZE || position + length > this.fileSize) throw this.damaged('it is cut short');
    const bytes = Buffer.allocUnsafeSlow(length);
    if (readSync(this.fd, bytes, 0, length, position) < length) throw this.damaged('it is cut short');
    return bytes;
  }

  private damaged(reason: string): UserError {
    return new UserError(`${this.path} is damaged: ${reason}. Reinstall the JDK, or choose another with --jdk.`);
  }
}
