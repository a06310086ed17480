// Loading and deriving classes (JVMS §5.3).
import { Access } from '../../classfile/access.js';
import { findAttribute, indexList } from '../../classfile/attributes.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { classNameOf, fieldDescriptorEnd, isReference } from '../../classfile/descriptors.js';
import { ClassFormatError } from '../../classfile/errors.js';
import { packageOf } from '../../classfile/names.js';
import { readClass } from '../../classfile/reader.js';
import { checkFormat } from '../../classfile/verifier.js';
import type { Ref } from '../../layout/memory.js';
import { callVirtual } from '../calls.js';
import { causedBy, isInstanceOf } from '../exceptions.js';
import { Scope } from '../heap/strings.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { type DefinitionOptions, defineParsedClass } from './definition.js';
import type { RuntimeClass } from './runtime-class.js';

const BUILT_IN_LOADER = /^jdk\/internal\/loader\/ClassLoaders\$(App|Platform)ClassLoader$/;

/** Finds a class or array type as the VM does when linking: one that is missing is a NoClassDefFoundError. */
export function* loadClass(vm: Vm, loader: Ref, name: string): Task<RuntimeClass> {
  try {
    const type = yield* findClass(vm, loader, name);
    if (type) return type;
  } catch (error) {
    if (!isInstanceOf(vm, error, 'java/lang/ClassNotFoundException')) throw error;
    throw causedBy(vm, new JavaError('NoClassDefFoundError', name), error);
  }
  throw new JavaError('NoClassDefFoundError', name);
}

/** The type that a field descriptor, or `V`, names. */
export function* loadType(vm: Vm, loader: Ref, descriptor: string): Task<RuntimeClass> {
  return isReference(descriptor)
    ? yield* loadClass(vm, loader, classNameOf(descriptor))
    : vm.classes.primitive(descriptor);
}

export function* loadTypes(vm: Vm, loader: Ref, descriptors: readonly string[]): Task<RuntimeClass[]> {
  const types = [];
  for (const descriptor of descriptors) types.push(yield* loadType(vm, loader, descriptor));
  return types;
}

/** As `loadClass`, but gives nothing if the bootstrap loader lacks it, and lets another loader's exception through. */
export function* findClass(vm: Vm, loader: Ref, name: string): Task<RuntimeClass | undefined> {
  const { classes, strings } = vm;
  if (name.startsWith('[')) {
    if (fieldDescriptorEnd(name, 0) !== name.length) return undefined;
    const element = name.slice(1);
    const component = isReference(element)
      ? yield* findClass(vm, loader, classNameOf(element))
      : classes.primitive(element);
    return component && classes.arrayOf(component);
  }
  if (name.includes('.')) return undefined;
  const known = classes.find(loader, name);
  if (known) return known;

  if (loader === 0) {
    const found = vm.findBootClass(name);
    return found && (yield* defineClass(vm, found.bytes, name, { loader, origin: found.origin }));
  }
  // The JDK's own loaders would only pass these on, in steps that nobody wants to see.
  if (BUILT_IN_LOADER.test(classes.of(loader).name) && strings.lookUp(Scope.packagesOf(0), packageOf(name)) !== 0) {
    const type = yield* findClass(vm, 0, name);
    if (type) return type;
  }

  const later = vm.laterClass?.(loader, name);
  if (later) return yield* defineClass(vm, later.bytes, name, { loader, origin: later.origin });

  const javaName = strings.create(name.replaceAll('/', '.'));
  const mirror = yield* callVirtual(vm, loader, 'loadClass(Ljava/lang/String;)Ljava/lang/Class;', javaName);
  const type = mirror === 0 ? undefined : classes.ofMirror(mirror);
  if (type?.name !== name) return undefined;
  if (!classes.find(loader, name)) strings.enter(Scope.initiatedBy(vm.heap.pin(loader)), name, type.id);
  return classes.find(loader, name);
}

/** JVMS §5.3.5. `bytes` must not change afterwards. */
export function* defineClass(
  vm: Vm,
  bytes: Uint8Array,
  expectedName: string | undefined,
  options: DefinitionOptions,
): Task<RuntimeClass> {
  const { loader, hidden } = options;
  const file = parse(bytes, options.origin === 'own');
  if (expectedName !== undefined && expectedName !== file.name && !hidden) {
    throw new JavaError('NoClassDefFoundError', `${file.name} (wrong name: ${expectedName})`);
  }

  const key = `${loader} ${file.name}`;
  const { defining } = vm.scheduler.current;
  if (defining.has(key)) throw new JavaError('ClassCircularityError', file.name);
  defining.add(key);
  let superclass: RuntimeClass | undefined;
  const interfaces: RuntimeClass[] = [];
  try {
    for (const name of file.interfaces) interfaces.push(yield* loadClass(vm, loader, name));
    if (file.superName !== undefined) superclass = yield* loadClass(vm, loader, file.superName);
  } finally {
    defining.delete(key);
  }

  if (options.origin === 'own') checkSupertypes(file, loader, superclass, interfaces);
  if (!hidden && vm.classes.find(loader, file.name)) {
    const name = file.name.replaceAll('/', '.');
    throw new JavaError(
      'LinkageError',
      `loader ${describeLoader(vm, loader)} attempted duplicate class definition for ${name}.`,
    );
  }
  if (loader !== 0) vm.heap.pin(loader);
  return defineParsedClass(vm, file, superclass, interfaces, options);
}

/** As HotSpot's messages have it. */
export function describeLoader(vm: Vm, loader: Ref): string {
  return loader === 0 ? "'bootstrap'" : vm.strings.text(vm.heap.get(loader, 'nameAndId'));
}

function parse(bytes: Uint8Array, isUntrusted: boolean): ClassFile {
  try {
    const file = readClass(bytes);
    if (isUntrusted) checkFormat(file);
    return file;
  } catch (error) {
    throw error instanceof ClassFormatError ? new JavaError(error.javaClass, error.message) : error;
  }
}

function checkSupertypes(
  file: ClassFile,
  loader: Ref,
  superclass: RuntimeClass | undefined,
  interfaces: RuntimeClass[],
): void {
  const name = file.name.replaceAll('/', '.');
  const incompatible = (text: string): JavaError =>
    new JavaError('IncompatibleClassChangeError', `class ${name} ${text}`);
  if (superclass?.isInterface) throw incompatible(`has interface ${superclass.javaName} as super class`);
  if (superclass && superclass.access & Access.final)
    throw incompatible(`cannot inherit from final class ${superclass.javaName}`);
  for (const type of interfaces) {
    if (!type.isInterface) throw incompatible(`can not implement ${type.javaName}, because it is not an interface`);
  }
  for (const type of superclass ? [superclass, ...interfaces] : interfaces) {
    const kind = type.isInterface ? 'interface' : 'class';
    if (!(type.access & Access.public) && (type.loader !== loader || type.packageName !== packageOf(file.name))) {
      throw new JavaError('IllegalAccessError', `class ${name} cannot access its super${kind} ${type.javaName}`);
    }
    const permitted = findAttribute(type.file, 'PermittedSubclasses');
    if (permitted && !indexList(permitted).some((index) => type.file.pool.className(index) === file.name)) {
      throw incompatible(`cannot ${type.isInterface ? 'implement' : 'inherit from'} sealed ${kind} ${type.javaName}`);
    }
  }
  for (const method of file.methods) {
    if (method.access & (Access.static | Access.private) || method.name === '<init>') continue;
    for (let type = superclass; type; type = type.superclass) {
      const inherited = type.declaredMethod(method.name, method.descriptor);
      if (!inherited?.is(Access.final) || inherited.is(Access.private | Access.static)) continue;
      if (
        inherited.is(Access.public | Access.protected) ||
        (type.loader === loader && type.packageName === packageOf(file.name))
      ) {
        throw incompatible(`overrides final method ${type.javaName}.${method.name}${method.descriptor}`);
      }
    }
  }
}
