import { ByteReader, ByteWriter } from './bytes.js';
import { ConstantPool, type ReferenceKind, Tag } from './constant-pool.js';
import { ClassFormatError } from './errors.js';
import { encodeModifiedUtf8 } from './modified-utf8.js';

/** Each method gives the index of an entry, and adds the entry the first time. */
export class PoolBuilder {
  count: number;
  private readonly out = new ByteWriter();
  private readonly indexes = new Map<string, number>();

  /** Starts empty, or after the entries of `base`. */
  constructor(base?: ConstantPool) {
    this.count = base?.count ?? 1;
    if (base) this.out.put(base.encoded);
  }

  get encoded(): Uint8Array {
    return this.out.finish();
  }

  /** The entries so far, for reading. */
  snapshot(): ConstantPool {
    return new ConstantPool(new ByteReader(new ByteWriter().u2(this.count).put(this.encoded).finish()));
  }

  utf8(text: string): number {
    return this.entry(Tag.utf8, text, (out) => {
      const bytes = encodeModifiedUtf8(text);
      if (bytes.length > 0xffff) throw new ClassFormatError('A name or string is longer than 65535 bytes');
      out.u2(bytes.length).put(bytes);
    });
  }

  class(name: string): number {
    return this.pointing(Tag.class, this.utf8(name));
  }

  string(text: string): number {
    return this.pointing(Tag.string, this.utf8(text));
  }

  methodType(descriptor: string): number {
    return this.pointing(Tag.methodType, this.utf8(descriptor));
  }

  integer(value: number): number {
    return this.entry(Tag.integer, String(value), (out) => out.u4(value));
  }

  /** Any numeric constant, from what `ConstantPool.bits` gives. */
  bits(tag: Tag, bits: Uint8Array): number {
    return this.entry(tag, bits.join(), (out) => out.put(bits));
  }

  nameAndType(name: string, descriptor: string): number {
    return this.pointing(Tag.nameAndType, this.utf8(name), this.utf8(descriptor));
  }

  member(tag: Tag, owner: string, name: string, descriptor: string): number {
    return this.pointing(tag, this.class(owner), this.nameAndType(name, descriptor));
  }

  methodHandle(kind: ReferenceKind, reference: number): number {
    return this.entry(Tag.methodHandle, `${kind},${reference}`, (out) => out.u1(kind).u2(reference));
  }

  private pointing(tag: Tag, ...indexes: number[]): number {
    return this.entry(tag, indexes.join(), (out) => indexes.forEach((index) => out.u2(index)));
  }

  private entry(tag: Tag, content: string, write: (out: ByteWriter) => unknown): number {
    const key = `${tag} ${content}`;
    let index = this.indexes.get(key);
    if (index === undefined) {
      this.indexes.set(key, (index = this.count));
      this.count += tag === Tag.long || tag === Tag.double ? 2 : 1;
      if (this.count > 0xffff) throw new ClassFormatError('The constant pool has more than 65534 entries');
      write(this.out.u1(tag));
    }
    return index;
  }
}
