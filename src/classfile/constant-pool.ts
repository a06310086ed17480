import { type ByteReader, u2At } from './bytes.js';
import { ClassFormatError } from './errors.js';
import { decodeModifiedUtf8 } from './modified-utf8.js';

/** JVMS table 4.4-B. */
export enum Tag {
  /** Index 0, the index after a long or double, and any index outside the pool. */
  none = 0,
  utf8 = 1,
  integer = 3,
  float = 4,
  long = 5,
  double = 6,
  class = 7,
  string = 8,
  fieldref = 9,
  methodref = 10,
  interfaceMethodref = 11,
  nameAndType = 12,
  methodHandle = 15,
  methodType = 16,
  dynamic = 17,
  invokeDynamic = 18,
  module = 19,
  package = 20,
}

/** JVMS table 5.4.3.5-A. */
export enum ReferenceKind {
  getField = 1,
  getStatic = 2,
  putField = 3,
  putStatic = 4,
  invokeVirtual = 5,
  invokeStatic = 6,
  invokeSpecial = 7,
  newInvokeSpecial = 8,
  invokeInterface = 9,
}

export interface NameAndType {
  name: string;
  descriptor: string;
}

export interface MemberRef extends NameAndType {
  classIndex: number;
  owner: string;
}

/** The bytes that follow each tag; 0 where there is no such tag. A Utf8 entry has its text besides. */
const ENTRY_SIZE = Uint8Array.of(0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2);

export const isMemberTag = (tag: Tag): boolean => tag >= Tag.fieldref && tag <= Tag.interfaceMethodref;

/** JVMS §4.4. Entries are decoded when asked for; asking for the wrong kind throws `ClassFormatError`. */
export class ConstantPool {
  /** `constant_pool_count`: one more than the highest index. */
  readonly count: number;
  /** All entries as they are in the file. */
  readonly encoded: Uint8Array;
  private readonly bytes: Buffer;
  /** Where each entry's content starts, after its tag; 0 for no entry. */
  private readonly offsets: Int32Array;
  private readonly texts: (string | undefined)[];
  private readonly end: number;
  /** The file up to the pool's end, a character a byte: slicing this is quicker than decoding each text. */
  private latin1: string | undefined;
  private members: (MemberRef | undefined)[] | undefined;

  /** Reads the count and passes over the entries. */
  constructor(input: ByteReader) {
    const { bytes } = input;
    const count = input.u2();
    if (count === 0) throw new ClassFormatError('Illegal constant pool size 0');
    const start = input.at;
    const offsets = new Int32Array(count);
    // This loop calls nothing, as it runs for thousands of entries before V8 has optimised it.
    let at = start;
    let index = 1;
    for (; index < count && at < bytes.length; index++) {
      const tag = bytes[at++];
      const size = ENTRY_SIZE[tag];
      if (!size) throw new ClassFormatError(`Unknown constant tag ${tag} at constant pool index ${index}`);
      offsets[index] = at;
      at += tag === Tag.utf8 ? size + ((bytes[at] << 8) | bytes[at + 1]) : size;
      if (size === 8 && ++index === count) throw new ClassFormatError(`Invalid constant pool entry ${index - 1}`);
    }
    input.skip(index < count ? Infinity : at - start);
    this.count = count;
    this.end = input.at;
    this.encoded = bytes.subarray(start, input.at);
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.offsets = offsets;
    this.texts = new Array<string | undefined>(count);
  }

  tag(index: number): Tag {
    const at = index < this.count ? this.offsets[index] : 0;
    return at > 0 ? this.bytes[at - 1] : Tag.none;
  }

  /** Where the content of an entry that must have this tag starts in the class file. */
  offset(index: number, tag: Tag): number {
    if (this.tag(index) !== tag) {
      throw new ClassFormatError(`Invalid constant pool index ${index}: expected an entry of kind ${Tag[tag]}`);
    }
    return this.offsets[index];
  }

  utf8(index: number): string {
    const known = this.texts[index];
    if (known !== undefined) return known;
    const at = this.offset(index, Tag.utf8) + 2;
    this.latin1 ??= this.bytes.toString('latin1', 0, this.end);
    return (this.texts[index] = decodeModifiedUtf8(this.latin1.slice(at, at + u2At(this.bytes, at - 2))));
  }

  utf8Bytes(index: number): Uint8Array {
    const at = this.offset(index, Tag.utf8) + 2;
    return this.bytes.subarray(at, at + u2At(this.bytes, at - 2));
  }

  /** The text that a class, string, methodType, module or package entry points at. */
  text(index: number, tag: Tag): string {
    return this.utf8(u2At(this.bytes, this.offset(index, tag)));
  }

  className(index: number): string {
    return this.text(index, Tag.class);
  }

  string(index: number): string {
    return this.text(index, Tag.string);
  }

  methodType(index: number): string {
    return this.text(index, Tag.methodType);
  }

  integer(index: number): number {
    return this.bytes.readInt32BE(this.offset(index, Tag.integer));
  }

  float(index: number): number {
    return this.bytes.readFloatBE(this.offset(index, Tag.float));
  }

  long(index: number): bigint {
    return this.bytes.readBigInt64BE(this.offset(index, Tag.long));
  }

  double(index: number): number {
    return this.bytes.readDoubleBE(this.offset(index, Tag.double));
  }

  /** The big-endian bytes of a numeric constant, which keep a NaN's payload. */
  bits(index: number): Uint8Array {
    const tag = this.tag(index);
    const at = this.offset(index, tag >= Tag.integer && tag <= Tag.double ? tag : Tag.integer);
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + at, ENTRY_SIZE[tag]);
  }

  nameAndType(index: number): NameAndType {
    const at = this.offset(index, Tag.nameAndType);
    return { name: this.utf8(u2At(this.bytes, at)), descriptor: this.utf8(u2At(this.bytes, at + 2)) };
  }

  /** A fieldref, methodref or interfaceMethodref. */
  member(index: number): Readonly<MemberRef> {
    const known = (this.members ??= new Array<MemberRef | undefined>(this.count))[index];
    if (known) return known;
    const tag = this.tag(index);
    const at = this.offset(index, isMemberTag(tag) ? tag : Tag.methodref);
    const classIndex = u2At(this.bytes, at);
    const { name, descriptor } = this.nameAndType(u2At(this.bytes, at + 2));
    return (this.members[index] = { classIndex, owner: this.className(classIndex), name, descriptor });
  }

  /** `reference` is the pool index of the member. */
  methodHandle(index: number): { kind: ReferenceKind; reference: number } {
    const at = this.offset(index, Tag.methodHandle);
    return { kind: this.bytes[at], reference: u2At(this.bytes, at + 1) };
  }

  /** A dynamic or invokeDynamic entry. `bootstrap` is an index into `bootstrapMethods`. */
  dynamic(index: number): NameAndType & { bootstrap: number } {
    const at = this.offset(index, this.tag(index) === Tag.dynamic ? Tag.dynamic : Tag.invokeDynamic);
    const { name, descriptor } = this.nameAndType(u2At(this.bytes, at + 2));
    return { bootstrap: u2At(this.bytes, at), name, descriptor };
  }
}
