import { Access } from '../access.js';
import type { ClassFile } from '../class-file.js';
import type { NameAndType, Tag } from '../constant-pool.js';
import { ClassFormatError } from '../errors.js';
import { isClassName, isFieldDescriptor, isFieldName, isMethodDescriptor, isMethodName } from '../names.js';

const VISIBILITY = Access.public | Access.protected | Access.private;

const hasSeveral = (flags: number): boolean => (flags & (flags - 1)) !== 0;
const hex = (flags: number): string => `0x${flags.toString(16).toUpperCase()}`;

/** The rules on names, descriptors and flags that recur throughout a class file, with HotSpot's wording. */
export class FormatRules {
  constructor(readonly file: ClassFile) {}

  fail(what: string): never {
    throw new ClassFormatError(`${what} in class file ${this.file.name}`);
  }

  /** A pool index that must have this tag, or may be 0 if it is `optional`. */
  entry(index: number, tag: Tag, field: string, optional = false): void {
    if (this.file.pool.tag(index) !== tag && !(optional && index === 0)) {
      this.fail(`Invalid constant pool index ${index} for ${field}`);
    }
  }

  className(name: string): void {
    if (!isClassName(name, this.file.major)) this.fail(`Illegal class name "${name}"`);
  }

  field({ name, descriptor }: NameAndType): void {
    if (!isFieldName(name, this.file.major)) this.illegalName('field', name);
    if (!isFieldDescriptor(descriptor, this.file.major)) this.illegalSignature('Field', name, descriptor);
  }

  method({ name, descriptor }: NameAndType): void {
    if (!isMethodName(name, this.file.major)) this.illegalName('method', name);
    this.methodDescriptor(name, descriptor);
  }

  methodDescriptor(name: string, descriptor: string): void {
    const { major } = this.file;
    const fitsName =
      name === '<clinit>' && major >= 51 ? descriptor === '()V' : name[0] !== '<' || descriptor.endsWith(')V');
    if (!fitsName || !isMethodDescriptor(descriptor, major)) this.illegalSignature('Method', name, descriptor);
  }

  illegalSignature(kind: 'Field' | 'Method', name: string, descriptor: string): never {
    throw new ClassFormatError(`${kind} "${name}" in class ${this.file.name} has illegal signature "${descriptor}"`);
  }

  /** Of the class itself, or of an entry of InnerClasses. */
  classFlags(access: number): void {
    const { major, name } = this.file;
    if (major >= 53 && access & Access.module) {
      throw new ClassFormatError(
        `${name} is not a class because access_flag ACC_MODULE is set`,
        'java/lang/NoClassDefFoundError',
      );
    }
    const flags = access & Access.interface && major < 50 ? access | Access.abstract : access;
    const illegal =
      hasSeveral(flags & (Access.abstract | Access.final)) ||
      (flags & Access.interface
        ? !(flags & Access.abstract) || (major >= 49 && flags & (Access.super | Access.enum))
        : major >= 49 && flags & Access.annotation);
    if (illegal) throw new ClassFormatError(`Illegal class modifiers in class ${name}: ${hex(flags)}`);
  }

  fieldFlags(flags: number): void {
    const constant = Access.public | Access.static | Access.final;
    const forbidden =
      Access.private |
      Access.protected |
      Access.volatile |
      Access.transient |
      (this.file.major >= 49 ? Access.enum : 0);
    const illegal =
      this.file.access & Access.interface
        ? (flags & (constant | forbidden)) !== constant
        : hasSeveral(flags & VISIBILITY) || hasSeveral(flags & (Access.final | Access.volatile));
    if (illegal) throw new ClassFormatError(`Illegal field modifiers in class ${this.file.name}: ${hex(flags)}`);
  }

  methodFlags(name: string, flags: number): void {
    if (hasIllegalMethodFlags(this.file, name, flags)) {
      throw new ClassFormatError(`Method ${name} in class ${this.file.name} has illegal modifiers: ${hex(flags)}`);
    }
  }

  private illegalName(kind: string, name: string): never {
    throw new ClassFormatError(`Illegal ${kind} name "${name}" in class ${this.file.name}`);
  }
}

function hasIllegalMethodFlags({ access, major }: ClassFile, name: string, flags: number): boolean {
  const has = (mask: number): boolean => (flags & mask) !== 0;
  const sinceJava5 = (mask: number): number => (major >= 49 ? mask : 0);
  const needsBody =
    Access.final |
    Access.native |
    Access.static |
    (major >= 49 || !(access & Access.interface) ? Access.private : 0) |
    sinceJava5(Access.synchronized | (major < 61 ? Access.strict : 0));
  if (has(Access.abstract) && has(needsBody)) return true;
  if (access & Access.interface) {
    if (major < 52) return !has(Access.public) || !has(Access.abstract) || has(sinceJava5(Access.protected));
    const forbidden = Access.protected | Access.final | Access.native | Access.synchronized;
    return has(Access.public) === has(Access.private) || has(forbidden);
  }
  const notOnConstructors =
    Access.static | Access.final | Access.synchronized | Access.native | Access.abstract | sinceJava5(Access.bridge);
  return hasSeveral(flags & VISIBILITY) || (name === '<init>' && has(notOnConstructors));
}
