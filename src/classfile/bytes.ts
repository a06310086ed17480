import { ClassFormatError } from './errors.js';

export const u2At = (bytes: Uint8Array, at: number): number => (bytes[at] << 8) | bytes[at + 1];
export const s2At = (bytes: Uint8Array, at: number): number => (u2At(bytes, at) << 16) >> 16;
export const s4At = (bytes: Uint8Array, at: number): number => (u2At(bytes, at) << 16) | u2At(bytes, at + 2);

/** Reads big-endian values in order, and throws `ClassFormatError(truncated)` rather than pass the end. */
export class ByteReader {
  constructor(
    readonly bytes: Uint8Array,
    private readonly truncated = 'Truncated class file',
    public at = 0,
  ) {}

  get atEnd(): boolean {
    return this.at === this.bytes.length;
  }

  /** Moves on, and returns where it was. */
  skip(length: number): number {
    const start = this.at;
    if (length > this.bytes.length - start) throw new ClassFormatError(this.truncated);
    this.at = start + length;
    return start;
  }

  u1(): number {
    return this.bytes[this.skip(1)];
  }

  u2(): number {
    const at = this.skip(2);
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  u4(): number {
    const { bytes } = this;
    const at = this.skip(4);
    return ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) >>> 0;
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  /** A two-byte count, then that many items. */
  list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.u2(); left > 0; left--) items.push(item());
    return items;
  }
}

/** The counterpart of `ByteReader`. Values are cut to their width. */
export class ByteWriter {
  private buffer = new Uint8Array(64);
  length = 0;

  private reserve(extra: number): void {
    if (this.length + extra <= this.buffer.length) return;
    const grown = new Uint8Array(2 * (this.length + extra));
    grown.set(this.buffer);
    this.buffer = grown;
  }

  u1(value: number): this {
    this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  u2(value: number): this {
    return this.u1(value >> 8).u1(value);
  }

  u4(value: number): this {
    return this.u2(value >> 16).u2(value);
  }

  put(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  list<T>(items: readonly T[], write: (item: T) => unknown): this {
    this.u2(items.length);
    for (const item of items) write(item);
    return this;
  }

  finish(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }
}
