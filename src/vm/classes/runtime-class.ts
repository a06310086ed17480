import { Access } from '../../classfile/access.js';
import { type InnerClass, innerClasses } from '../../classfile/attributes.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { descriptorOf, PRIMITIVE_NAMES } from '../../classfile/descriptors.js';
import { packageOf } from '../../classfile/names.js';
import type { ClassLayout } from '../../layout/class-layout.js';
import type { Ref } from '../../layout/memory.js';
import { CLASS_LINKS, CLASS_MIRROR, CLASS_STATE, ClassState } from '../../layout/objects.js';
import type { Vm } from '../vm.js';
import { INJECTED_FIELDS } from './field-layout.js';
import { RuntimeField, RuntimeMethod } from './members.js';

const VISIBILITY = Access.public | Access.protected | Access.private;

/**
 * A loaded class, array type or primitive type. What changes is in its record in guest memory; this object only
 * caches what its layout and class file imply, and works that out on first use.
 */
export class RuntimeClass {
  readonly id: number;
  /** In internal form. */
  readonly name: string;
  readonly loader: Ref;
  readonly record: number;
  /** Constant pool entries that are resolved, by index. */
  readonly resolved = new Map<number, RuntimeField | RuntimeMethod>();
  private parsedFile: ClassFile | undefined;
  private declaredFields: RuntimeField[] | undefined;
  private readonly declaredMethods: (RuntimeMethod | undefined)[] = [];
  private methodsByName: Map<string, number[]> | undefined;
  private readonly fieldsByName = new Map<string, RuntimeField | undefined>();
  private ownEntry: InnerClass | null | undefined;
  private allInterfaces: Set<RuntimeClass> | undefined;

  constructor(
    private readonly vm: Vm,
    readonly layout: ClassLayout,
    file?: ClassFile,
  ) {
    this.id = layout.id;
    this.name = layout.name;
    this.loader = layout.loader;
    this.record = layout.record;
    this.parsedFile = file;
  }

  /** Array and primitive types have none. */
  get file(): ClassFile {
    return (this.parsedFile ??= this.vm.classes.savedFile(this.id));
  }

  get isArray(): boolean {
    return this.layout.kind === 'array';
  }

  get isPrimitive(): boolean {
    return this.layout.kind === 'primitive';
  }

  get isInterface(): boolean {
    return this.layout.kind === 'class' && (this.file.access & Access.interface) !== 0;
  }

  /** As the class file has it. */
  get access(): number {
    if (this.layout.kind === 'class') return this.file.access;
    return (this.isArray ? this.elementType.access & Access.public : Access.public) | Access.final | Access.abstract;
  }

  /** As `Class.getModifiers` has it: a nested class's are in its InnerClasses entry. */
  get modifiers(): number {
    if (this.isArray) return (this.elementType.modifiers & VISIBILITY) | Access.final | Access.abstract;
    if (this.isPrimitive) return this.access;
    return (this.innerClassEntry ?? this.file).access & ~Access.super & ~Access.module;
  }

  /** What its own class file says of it, if it is nested (JVMS §4.7.6). */
  get innerClassEntry(): InnerClass | undefined {
    const { file } = this;
    if (this.ownEntry === undefined) {
      this.ownEntry =
        innerClasses(file).find(({ inner }) => inner !== 0 && file.pool.className(inner) === file.name) ?? null;
    }
    return this.ownEntry ?? undefined;
  }

  /** Object for an interface, as in its class file. */
  get superclass(): RuntimeClass | undefined {
    return this.layout.superclass === 0 ? undefined : this.vm.classes.byId(this.layout.superclass);
  }

  get interfaces(): RuntimeClass[] {
    return this.layout.interfaces.map((id) => this.vm.classes.byId(id));
  }

  /** Every interface that it implements or extends, directly or not. */
  get superinterfaces(): ReadonlySet<RuntimeClass> {
    return (this.allInterfaces ??= new Set([
      ...this.interfaces.flatMap((direct) => [direct, ...direct.superinterfaces]),
      ...(this.superclass?.superinterfaces ?? []),
    ]));
  }

  /** Of an array type: `int[]` for `int[][]`. */
  get elementType(): RuntimeClass {
    return this.vm.classes.byId(this.layout.component);
  }

  /** As `Class.getName` has it. */
  get javaName(): string {
    return this.name.replaceAll('/', '.').replace('+0x', '/0x');
  }

  /** As HotSpot's messages have it. */
  get kindName(): string {
    return this.isInterface ? 'interface' : this.access & Access.abstract ? 'abstract class' : 'class';
  }

  get descriptor(): string {
    if (!this.isPrimitive) return descriptorOf(this.name);
    return Object.keys(PRIMITIVE_NAMES).filter((letter) => PRIMITIVE_NAMES[letter] === this.name)[0];
  }

  get packageName(): string {
    return this.isArray ? this.elementType.packageName : packageOf(this.name);
  }

  get mirror(): Ref {
    return this.vm.memory.i32(this.record + CLASS_MIRROR);
  }

  get state(): ClassState {
    return this.vm.memory.i32(this.record + CLASS_STATE);
  }

  set state(state: ClassState) {
    this.vm.writer.i32(this.record + CLASS_STATE, state);
  }

  get isInitialized(): boolean {
    return this.state === ClassState.initialized;
  }

  /** What constant pool entry `index` is linked to (layout/objects.ts), or 0. */
  link(index: number): number {
    return this.vm.memory.i32(this.record + CLASS_LINKS + index * 4);
  }

  /** The first link stays, if two threads resolve an entry at once. Gives the one that stands. */
  setLink(index: number, value: number): number {
    if (this.link(index) === 0) this.vm.writer.i32(this.record + CLASS_LINKS + index * 4, value);
    return this.link(index);
  }

  get fields(): readonly RuntimeField[] {
    if (this.layout.kind !== 'class') return [];
    return (this.declaredFields ??= this.file.fields.map(
      ({ name, descriptor, access }, index) =>
        new RuntimeField(this, name, descriptor, access, this.layout.fieldOffsets[index], index),
    ));
  }

  get methods(): RuntimeMethod[] {
    return Array.from({ length: this.layout.methodCount }, (_, index) => this.methodAt(index));
  }

  methodAt(index: number): RuntimeMethod {
    return (this.declaredMethods[index] ??= new RuntimeMethod(
      this,
      this.file.methods[index],
      this.layout.firstMethod + index,
    ));
  }

  /** Without a descriptor, the first of that name. */
  declaredMethod(name: string, descriptor?: string): RuntimeMethod | undefined {
    if (this.layout.kind !== 'class') return undefined;
    const { methods } = this.file;
    if (!this.methodsByName) {
      this.methodsByName = new Map();
      for (let index = 0; index < methods.length; index++) {
        const overloads = this.methodsByName.get(methods[index].name);
        if (overloads) overloads.push(index);
        else this.methodsByName.set(methods[index].name, [index]);
      }
    }
    for (const index of this.methodsByName.get(name) ?? []) {
      if (descriptor === undefined || methods[index].descriptor === descriptor) return this.methodAt(index);
    }
    return undefined;
  }

  /** For the VM's own use: an instance or static field by name alone, that of the highest class which has one. */
  fieldNamed(name: string): RuntimeField | undefined {
    let field = this.fieldsByName.get(name);
    if (field === undefined && !this.fieldsByName.has(name)) {
      field = this.superclass?.fieldNamed(name) ?? this.fields.find((f) => f.name === name) ?? this.injectedField(name);
      this.fieldsByName.set(name, field);
    }
    return field;
  }

  field(name: string): RuntimeField {
    const field = this.fieldNamed(name);
    if (!field) throw new Error(`This JDK's ${this.javaName} has no field ${name}`);
    return field;
  }

  /** Whether its values may be assigned to `other` (JVMS §6.5 checkcast). */
  isSubtypeOf(other: RuntimeClass): boolean {
    if (this === other) return true;
    if (this.isPrimitive || other.isPrimitive) return false;
    if (other.isArray) return this.isArray && this.elementType.isSubtypeOf(other.elementType);
    return this.extends(other) || this.superinterfaces.has(other);
  }

  /** Whether `other` is this class or one of its superclasses. */
  extends(other: RuntimeClass): boolean {
    return this === other || (this.superclass?.extends(other) ?? false);
  }

  /** The same, for a class of the bootstrap loader that need not be loaded. */
  extendsBootClass(name: string): boolean {
    return (this.name === name && this.loader === 0) || (this.superclass?.extendsBootClass(name) ?? false);
  }

  /** JVMS §5.3: the same package and the same loader. */
  sharesPackageWith(other: RuntimeClass): boolean {
    return this.loader === other.loader && this.packageName === other.packageName;
  }

  private injectedField(name: string): RuntimeField | undefined {
    const names = (this.loader === 0 && INJECTED_FIELDS[this.name]) || [];
    const index = names.indexOf(name);
    return index < 0
      ? undefined
      : new RuntimeField(this, name, 'I', 0, this.layout.fieldsEnd - 4 * (names.length - index), -1);
  }
}
