// Gives a parsed class, whose supertypes are loaded, its place in the VM: a record, table entries and a mirror.
import { Access } from '../../classfile/access.js';
import { constantValue } from '../../classfile/attributes.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { Tag } from '../../classfile/constant-pool.js';
import { isReference, PRIMITIVE_NAMES } from '../../classfile/descriptors.js';
import { VM_GLOBALS } from '../../layout/address-space.js';
import { type ClassLayout, type ClassOrigin } from '../../layout/class-layout.js';
import type { Ref } from '../../layout/memory.js';
import {
  BOOLEAN_ARRAY,
  CLASS_ARRAY_CLASS,
  CLASS_ID,
  CLASS_INSTANCE_SIZE,
  CLASS_LINKS,
  CLASS_MIRROR,
  ClassState,
  FIRST_FIELD,
} from '../../layout/objects.js';
import { enterClass } from '../code/class-table.js';
import { MAX_CLASSES, MAX_METHODS, MIRROR_CLASS_OFFSET } from '../core/engine.js';
import { BOOT_UNNAMED_MODULE } from '../core/globals.js';
import { align } from '../heap/heap.js';
import { Scope } from '../heap/strings.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';
import { INJECTED_FIELDS, layOutFields } from './field-layout.js';
import type { RuntimeClass } from './runtime-class.js';

export interface DefinitionOptions {
  readonly loader: Ref;
  readonly origin: ClassOrigin;
  /** Cannot be found by name. */
  readonly hidden?: boolean;
  /** What a hidden class is called, and so its package, where the JDK defines many from one template. */
  readonly name?: string;
  /** The nest that a hidden class joins. */
  readonly nestHost?: RuntimeClass;
  readonly protectionDomain?: Ref;
  readonly classData?: Ref;
}

/** The primitive types in the order of their `newarray` codes. */
const ARRAY_ELEMENTS = 'ZCFDBSIJ';
const ARRAY_INTERFACES = ['java/lang/Cloneable', 'java/io/Serializable'];

/** Loads the types that all others need, and that need each other. */
export function defineFirstTypes(vm: Vm): void {
  const { classes, memory } = vm;
  for (const name of ['java/lang/Object', ...ARRAY_INTERFACES]) classes.boot(name);
  for (const name of Object.values(PRIMITIVE_NAMES)) {
    defineType(vm, { name, kind: 'primitive', origin: 'jdk', loader: 0, superclass: 0, interfaces: [] }).state =
      ClassState.initialized;
  }
  [...ARRAY_ELEMENTS].forEach((type, index) => defineArrayType(vm, classes.primitive(type), BOOLEAN_ARRAY + index));
  memory.view.setInt32(MIRROR_CLASS_OFFSET, classes.boot('java/lang/Class').field('vmClass').offset, true);
  for (const { id } of classes.layouts) createMirror(vm, classes.byId(id));
}

export function defineParsedClass(
  vm: Vm,
  file: ClassFile,
  superclass: RuntimeClass | undefined,
  interfaces: readonly RuntimeClass[],
  options: DefinitionOptions,
): RuntimeClass {
  const { loader, origin, hidden = false } = options;
  const injected = (loader === 0 && INJECTED_FIELDS[file.name]?.length) || 0;
  const fields = layOutFields(file, superclass?.layout.fieldsEnd ?? FIRST_FIELD, injected);
  const staticsStart = align(CLASS_LINKS + 4 * file.pool.count);
  const record = vm.metaspace.allocate(staticsStart + fields.staticsEnd);
  const isStatic = (index: number): boolean => (file.fields[index].access & Access.static) !== 0;

  const type = defineType(
    vm,
    {
      name: hidden ? `${options.name ?? file.name}+0x${record.toString(16).padStart(16, '0')}` : file.name,
      kind: 'class',
      origin,
      hidden,
      loader,
      record,
      superclass: superclass?.id ?? 0,
      interfaces: interfaces.map(({ id }) => id),
      methodCount: file.methods.length,
      fieldOffsets: fields.offsets.map((offset, index) => (isStatic(index) ? record + staticsStart + offset : offset)),
      fieldsEnd: fields.instanceEnd,
    },
    file,
  );
  if (options.protectionDomain) {
    const domain = vm.heap.pin(options.protectionDomain);
    vm.heap.setPresent(type.mirror, { protectionDomain: domain, vmProtectionDomain: domain });
  }
  if (options.classData) vm.heap.set(type.mirror, 'classData', options.classData);
  if (options.nestHost) vm.heap.set(type.mirror, 'vmNestHost', options.nestHost.id);
  return type;
}

export function defineArrayType(vm: Vm, component: RuntimeClass, id = vm.classes.nextId): RuntimeClass {
  const { classes } = vm;
  const type = defineType(vm, {
    id,
    name: `[${component.descriptor}`,
    kind: 'array',
    origin: component.layout.origin,
    loader: component.loader,
    superclass: classes.boot('java/lang/Object').id,
    interfaces: ARRAY_INTERFACES.map((name) => classes.boot(name).id),
    component: component.id,
  });
  type.state = ClassState.initialized;
  vm.writer.i32(component.record + CLASS_ARRAY_CLASS, type.id);
  return type;
}

type Essentials = Pick<ClassLayout, 'name' | 'kind' | 'origin' | 'loader' | 'superclass' | 'interfaces'>;

function defineType(vm: Vm, given: Essentials & Partial<ClassLayout>, file?: ClassFile): RuntimeClass {
  const { classes, writer } = vm;
  const layout: ClassLayout = {
    id: classes.nextId,
    hidden: false,
    // What a native method does shows after the step that calls it.
    step: vm.steps + (vm.scheduler.current?.leaf ? 1 : 0),
    record: given.record ?? vm.metaspace.allocate(CLASS_LINKS),
    component: 0,
    firstMethod: classes.nextMethodId,
    methodCount: 0,
    fieldOffsets: [],
    fieldsEnd: FIRST_FIELD,
    ...given,
  };
  if (layout.id >= MAX_CLASSES || layout.firstMethod + layout.methodCount >= MAX_METHODS) {
    throw new JavaError('OutOfMemoryError', 'Metaspace');
  }
  const type = classes.add(layout, file);
  writer.i32(type.record + CLASS_ID, type.id);
  writer.i32(type.record + CLASS_INSTANCE_SIZE, align(layout.fieldsEnd));
  enterClass(vm, type);
  if (vm.memory.i32(MIRROR_CLASS_OFFSET) !== 0) createMirror(vm, type);
  return type;
}

function createMirror(vm: Vm, type: RuntimeClass): void {
  const { classes, heap } = vm;
  const mirror = heap.pin(heap.newObject(classes.boot('java/lang/Class')));
  vm.writer.i32(type.record + CLASS_MIRROR, mirror);
  heap.set(mirror, 'vmClass', type.id);
  if (type.loader !== 0) heap.set(mirror, 'classLoader', type.loader);
  if (type.isArray) heap.set(mirror, 'componentType', type.elementType.mirror);
  if (heap.has(mirror, 'modifiers'))
    heap.setPresent(mirror, { modifiers: type.modifiers, primitive: type.isPrimitive });
  heap.setPresent(mirror, { classFileAccessFlags: type.access, module: moduleOf(vm, type) });
}

/** Null until java.base is defined. */
export function moduleOf(vm: Vm, type: RuntimeClass): Ref {
  if (type.isArray) return moduleOf(vm, type.elementType);
  return moduleFor(vm, type.loader, type.isPrimitive ? 'java/lang' : type.packageName);
}

export function moduleFor(vm: Vm, loader: Ref, packageName: string): Ref {
  const named = vm.strings.lookUp(Scope.packagesOf(loader), packageName);
  if (named !== 0) return named;
  return loader === 0 ? vm.memory.i32(VM_GLOBALS + BOOT_UNNAMED_MODULE) : vm.heap.get(loader, 'unnamedModule');
}

/** Stores the ConstantValue of each static that has one (JVMS §4.7.2). */
export function setConstantStatics(vm: Vm, type: RuntimeClass): void {
  const { pool, fields } = type.file;
  for (const field of type.fields) {
    const index = field.isStatic ? constantValue(fields[field.index]) : undefined;
    if (index === undefined) continue;
    if (isReference(field.descriptor)) vm.writer.i32(field.offset, vm.strings.intern(pool.string(index)));
    else if (pool.tag(index) === Tag.integer) vm.writer.value(field.offset, field.type, pool.integer(index));
    else vm.writer.write(field.offset, Uint8Array.from(pool.bits(index)).reverse());
  }
}
