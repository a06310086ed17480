import { ByteReader, u2At } from './bytes.js';
import {
  type Attribute,
  type ClassFile,
  MAGIC,
  type Member,
  NEWEST_VERSION,
  OLDEST_VERSION,
  PREVIEW_MINOR,
  PREVIEW_VERSION,
} from './class-file.js';
import { ConstantPool, Tag } from './constant-pool.js';
import { ClassFormatError } from './errors.js';

/** Most members of most classes are never looked at, so a member decodes nothing until it is asked. */
class LazyMember implements Member {
  readonly access: number;
  readonly nameIndex: number;
  readonly descriptorIndex: number;
  private readonly bytes: Uint8Array;
  private readonly attributesAt: number;
  private decoded: Attribute[] | undefined;

  constructor(
    input: ByteReader,
    private readonly pool: ConstantPool,
    kind: 'field' | 'method',
  ) {
    this.access = input.u2();
    this.nameIndex = readIndex(input, pool, Tag.utf8, kind === 'field' ? 'field name' : 'method name');
    this.descriptorIndex = readIndex(input, pool, Tag.utf8, kind === 'field' ? 'field signature' : 'method signature');
    this.bytes = input.bytes;
    this.attributesAt = input.at;
    for (let left = input.u2(); left > 0; left--) {
      readIndex(input, pool, Tag.utf8, 'attribute name');
      input.skip(input.u4());
    }
  }

  get name(): string {
    return this.pool.utf8(this.nameIndex);
  }

  get descriptor(): string {
    return this.pool.utf8(this.descriptorIndex);
  }

  get attributes(): Attribute[] {
    return (this.decoded ??= readAttributes(new ByteReader(this.bytes, undefined, this.attributesAt), this.pool));
  }
}

function readIndex(input: ByteReader, pool: ConstantPool, tag: Tag, field: string): number {
  const index = input.u2();
  if (pool.tag(index) !== tag) throw new ClassFormatError(`Invalid constant pool index ${index} for ${field}`);
  return index;
}

export function readAttributes(input: ByteReader, pool: ConstantPool): Attribute[] {
  return input.list(() => {
    const nameIndex = readIndex(input, pool, Tag.utf8, 'attribute name');
    return { nameIndex, name: pool.utf8(nameIndex), data: input.take(input.u4()) };
  });
}

/** Nothing if the bytes do not begin as a class file does. */
export function versionOf(bytes: Uint8Array): { major: number; minor: number } | undefined {
  const isClass = bytes.length >= 8 && u2At(bytes, 0) * 0x10000 + u2At(bytes, 2) === MAGIC;
  return isClass ? { minor: u2At(bytes, 4), major: u2At(bytes, 6) } : undefined;
}

export function tooNew(major: number, minor: number, newest: number): string {
  return (
    `has been compiled by a more recent version of the Java Runtime (class file version ${major}.${minor}), ` +
    `this version of the Java Runtime only recognizes class file versions up to ${newest}.0`
  );
}

function checkVersion(major: number, minor: number): void {
  const version = `class file version ${major}.${minor}`;
  let problem: string | undefined;
  if (major > NEWEST_VERSION) {
    problem = `${tooNew(major, minor, NEWEST_VERSION)}; compile it with --release ${NEWEST_VERSION - OLDEST_VERSION + 1} or lower`;
  } else if (major < OLDEST_VERSION) problem = `(${version}) was compiled with an invalid major version`;
  else if (major >= PREVIEW_VERSION && minor !== 0 && minor !== PREVIEW_MINOR) {
    problem = `(${version}) was compiled with an invalid non-zero minor version`;
  }
  if (problem) throw new ClassFormatError(`The class ${problem}`, 'java/lang/UnsupportedClassVersionError');
}

/** Finds the parts of a class file (JVMS §4.1) without copying them. It checks their outline; `checkFormat` the rest. */
export function readClass(source: Uint8Array): ClassFile {
  // A plain view: one receiver type keeps every reader monomorphic, and a Buffer's `subarray` is slower.
  const bytes = new Uint8Array(source.buffer, source.byteOffset, source.length);
  const input = new ByteReader(bytes);
  const magic = input.u4();
  const minor = input.u2();
  const major = input.u2();
  if (magic !== MAGIC) throw new ClassFormatError(`Incompatible magic value ${magic}`);
  checkVersion(major, minor);
  const pool = new ConstantPool(input);
  const access = input.u2();
  const thisIndex = readIndex(input, pool, Tag.class, 'this class');
  const superIndex = input.u2();
  if (superIndex !== 0 && pool.tag(superIndex) !== Tag.class) {
    throw new ClassFormatError(`Invalid superclass index ${superIndex}`);
  }
  const interfaceIndexes = input.list(() => readIndex(input, pool, Tag.class, 'interface name'));
  const fields = input.list(() => new LazyMember(input, pool, 'field'));
  const methods = input.list(() => new LazyMember(input, pool, 'method'));
  const attributes = readAttributes(input, pool);
  const name = pool.className(thisIndex);
  if (!input.atEnd) throw new ClassFormatError(`Extra bytes at the end of class file ${name}`);
  const superName = superIndex === 0 ? undefined : pool.className(superIndex);
  const interfaces = interfaceIndexes.map((index) => pool.className(index));
  return {
    bytes,
    minor,
    major,
    pool,
    access,
    thisIndex,
    superIndex,
    interfaceIndexes,
    name,
    superName,
    interfaces,
    fields,
    methods,
    attributes,
  };
}
