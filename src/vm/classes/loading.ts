// Loading and deriving classes (JVMS §5.3).
import { type ClassFile, PREVIEW_MINOR, PREVIEW_VERSION } from '../../classfile/class-file.js';
import { classNameOf, dimensionsOf, fieldDescriptorEnd, isReference } from '../../classfile/descriptors.js';
import { ClassFormatError } from '../../classfile/errors.js';
import { MAX_DIMENSIONS, packageOf } from '../../classfile/names.js';
import { readClass, tooNew, versionOf } from '../../classfile/reader.js';
import type { Ref } from '../../layout/memory.js';
import { callVirtual } from '../calls.js';
import { causedBy, isInstanceOf } from '../exceptions.js';
import { Scope } from '../heap/strings.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { checkWellFormed } from './checks.js';
import { LoadingConstraints } from './constraints.js';
import { type DefinitionOptions, defineParsedClass } from './definition.js';
import { describeLoader, isBuiltInLoader, isJdkLoader } from './loaders.js';
import { describeOrigin } from './messages.js';
import type { RuntimeClass } from './runtime-class.js';
import { checkSupertypes } from './supertypes.js';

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
    if (fieldDescriptorEnd(name, 0) !== name.length || dimensionsOf(name) > MAX_DIMENSIONS) return undefined;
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
  if (isBuiltInLoader(vm, loader) && strings.lookUp(Scope.packagesOf(0), packageOf(name)) !== 0) {
    const type = yield* findClass(vm, 0, name);
    if (type) return type;
  }

  const later = vm.laterClass?.(loader, name);
  if (later) return yield* defineClass(vm, later.bytes, name, { loader, origin: later.origin });

  const javaName = strings.create(name.replaceAll('/', '.'));
  const mirror = yield* callVirtual(vm, loader, 'loadClass(Ljava/lang/String;)Ljava/lang/Class;', javaName);
  const type = mirror === 0 ? undefined : classes.ofMirror(mirror);
  if (type?.name !== name) return undefined;
  if (!classes.find(loader, name)) {
    vm.service(LoadingConstraints).checkLoading(loader, name, type);
    strings.enter(Scope.initiatedBy(vm.heap.pin(loader)), name, type.id);
  }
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
  if (options.origin === 'own' && vm.spec.jdk) checkVersion(vm, bytes, expectedName);
  const file = parse(vm, bytes, options.origin === 'own');
  if (expectedName !== undefined && expectedName !== file.name && !hidden) {
    throw new JavaError('NoClassDefFoundError', `${expectedName} (wrong name: ${file.name})`);
  }
  checkPackage(vm, loader, file.name);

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

  if (options.origin === 'own') checkSupertypes(vm, file, loader, superclass, interfaces);
  if (!hidden) checkNew(vm, loader, file.name);
  if (loader !== 0) vm.heap.pin(loader);
  return defineParsedClass(vm, file, superclass, interfaces, { ...options, name: expectedName });
}

/** HotSpot runs no class that is newer than its own library, and only its own release's previews. */
function checkVersion(vm: Vm, bytes: Uint8Array, name = '<Unknown>'): void {
  const { major, minor } = versionOf(bytes) ?? { major: 0, minor: 0 };
  const newest = vm.classes.boot('java/lang/Object').file.major;
  const refuse = (message: string): never => {
    throw new JavaError('UnsupportedClassVersionError', message);
  };
  if (major > newest) refuse(`${name} ${tooNew(major, minor, newest)}`);
  if (major < PREVIEW_VERSION || minor !== PREVIEW_MINOR) return;
  const subject = `${name} (class file version ${major}.${minor})`;
  if (major < newest) {
    refuse(
      `${subject} was compiled with preview features that are unsupported. ` +
        `This version of the Java Runtime only recognizes preview features for class file version ${newest}.${minor}`,
    );
  }
  if (!vm.spec.enablePreview)
    refuse(`Preview features are not enabled for ${subject}. Try running with '--enable-preview'`);
}

/** ClassLoader checks the name that it is given, which may be none. */
function checkPackage(vm: Vm, loader: Ref, name: string): void {
  if (!name.startsWith('java/') || isJdkLoader(vm, loader)) return;
  const prohibited = `prohibited package name: ${packageOf(name).replaceAll('/', '.')}`;
  throw new JavaError(
    'SecurityException',
    `Class loader (instance of): ${describeLoader(vm, loader)} tried to load ${prohibited}`,
  );
}

function checkNew(vm: Vm, loader: Ref, name: string): void {
  const earlier = vm.classes.find(loader, name);
  if (!earlier) return vm.service(LoadingConstraints).checkLoading(loader, name);
  const message = `attempted duplicate ${earlier.kindName} definition for ${earlier.javaName}. (${describeOrigin(vm, earlier)})`;
  throw new JavaError('LinkageError', `loader ${describeLoader(vm, loader)} ${message}`);
}

function parse(vm: Vm, bytes: Uint8Array, isUntrusted: boolean): ClassFile {
  try {
    const file = readClass(bytes);
    if (isUntrusted) checkWellFormed(vm, file);
    return file;
  } catch (error) {
    throw error instanceof ClassFormatError ? new JavaError(error.javaClass, error.message) : error;
  }
}
