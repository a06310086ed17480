import { Access } from '../../classfile/access.js';
import { type Code, readCode } from '../../classfile/attributes.js';
import type { Member } from '../../classfile/class-file.js';
import { javaTypeName, type MethodDescriptor, parseMethodDescriptor } from '../../classfile/descriptors.js';
import type { Ref } from '../../layout/memory.js';
import type { Native } from '../natives/native.js';
import { annotationsOf } from './annotations.js';
import type { RuntimeClass } from './runtime-class.js';

// The flags that mean something on a field and on a method (JVMS tables 4.5-A and 4.6-A).
const FIELD_FLAGS = 0x50df;
const METHOD_FLAGS = 0x1dff;

export class RuntimeField {
  /** The first letter of its descriptor. */
  readonly type: string;
  readonly isStatic: boolean;

  constructor(
    readonly owner: RuntimeClass,
    readonly name: string,
    readonly descriptor: string,
    readonly access: number,
    /** In an instance; or a static's address. */
    readonly offset: number,
    /** Its place in the class file; -1 if the VM added it. */
    readonly index: number,
  ) {
    this.type = descriptor[0];
    this.isStatic = (access & Access.static) !== 0;
  }

  get modifiers(): number {
    return this.access & FIELD_FLAGS;
  }

  addressIn(object: Ref): number {
    return this.isStatic ? this.offset : object + this.offset;
  }
}

export class RuntimeMethod {
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  /** The host's implementation, once looked for: null if there is none. */
  native: Native | null | undefined;
  private parsedCode: Code | undefined;
  private parsedAnnotations: readonly string[] | undefined;
  private parsedTypes: string | undefined;

  constructor(
    readonly owner: RuntimeClass,
    readonly member: Member,
    readonly id: number,
  ) {
    this.name = member.name;
    this.descriptor = member.descriptor;
    this.access = member.access;
  }

  /** Whether it has any of the flags. */
  is(flags: Access): boolean {
    return (this.access & flags) !== 0;
  }

  get modifiers(): number {
    return this.access & METHOD_FLAGS;
  }

  /** Its place in the class file. */
  get index(): number {
    return this.id - this.owner.layout.firstMethod;
  }

  get signature(): MethodDescriptor {
    return parseMethodDescriptor(this.descriptor);
  }

  /** The first letter of each argument's descriptor, the receiver's included. */
  get argumentTypes(): string {
    this.parsedTypes ??= (this.is(Access.static) ? '' : 'L') + this.signature.parameters.map((p) => p[0]).join('');
    return this.parsedTypes;
  }

  get argumentSlots(): number {
    return this.signature.slots + (this.is(Access.static) ? 0 : 1);
  }

  get code(): Code | undefined {
    return (this.parsedCode ??= readCode(this.owner.file, this.member));
  }

  /** Only the JDK's own annotations mean something to the VM. */
  hasAnnotation(descriptor: string): boolean {
    this.parsedAnnotations ??= this.owner.layout.origin === 'own' ? [] : annotationsOf(this.owner.file, this.member);
    return this.parsedAnnotations.includes(descriptor);
  }

  /** Left out of stack traces. */
  get isHidden(): boolean {
    return this.owner.layout.hidden || this.hasAnnotation('Ljdk/internal/vm/annotation/Hidden;');
  }

  get isCallerSensitive(): boolean {
    return this.hasAnnotation('Ljdk/internal/reflect/CallerSensitive;');
  }

  toString(): string {
    return describeMethod(this.owner, this.name, this.descriptor);
  }
}

/** As HotSpot's messages have it: `int a.B.max(int, int)`. */
export function describeMethod(owner: RuntimeClass | undefined, name: string, descriptor: string): string {
  const { parameters, returns } = parseMethodDescriptor(descriptor);
  const prefix = owner ? `${owner.javaName}.` : '';
  return `${javaTypeName(returns)} ${prefix}${name}(${parameters.map(javaTypeName).join(', ')})`;
}
