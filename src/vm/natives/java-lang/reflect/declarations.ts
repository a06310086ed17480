// What a class file's attributes say of the class: where it is declared, its nest, its signature and annotations.
import {
  enclosingMethod,
  findAttribute,
  indexList,
  type InnerClass,
  innerClasses,
  signature,
} from '../../../../classfile/attributes.js';
import type { Ref } from '../../../../layout/memory.js';
import { initialize, initialized } from '../../../classes/initialization.js';
import { nestHostOf, resolveClass } from '../../../classes/resolution.js';
import type { RuntimeClass } from '../../../classes/runtime-class.js';
import { isInstanceOf } from '../../../exceptions.js';
import { isRecord } from '../../../invoke/member-names.js';
import { JavaError, type Task } from '../../../task.js';
import type { Vm } from '../../../vm.js';
import { type Native, type NativeResult, type Natives, nothing } from '../../native.js';
import { ofClass } from '../class.js';
import { ANNOTATIONS, attributeBytes, TYPE_ANNOTATIONS } from './members.js';

/** For a native that gives null, 0 or false for array and primitive types, which have no class file. */
const ofClassFile = (native: (type: RuntimeClass, vm: Vm) => NativeResult): Native =>
  ofClass((type, vm) => (type.layout.kind === 'class' ? native(type, vm) : 0));

/** JVMS §4.7.6: what the class file of a type lists as the members of a class. */
function membersListed({ file }: RuntimeClass, outerName: string): InnerClass[] {
  return innerClasses(file).filter(({ outer }) => outer !== 0 && file.pool.className(outer) === outerName);
}

function* checkAgreement(vm: Vm, outer: RuntimeClass, inner: RuntimeClass, isMember: boolean): Task {
  const { file } = outer;
  const entries = isMember ? membersListed(outer, file.name) : innerClasses(file);
  const entry = entries.find((candidate) => file.pool.className(candidate.inner) === inner.name);
  if (entry && (yield* resolveClass(vm, outer, entry.inner)) === inner) return;
  const message = `${outer.javaName} and ${inner.javaName} disagree on InnerClasses attribute`;
  throw new JavaError('IncompatibleClassChangeError', message);
}

function* getDeclaringClass(type: RuntimeClass, vm: Vm): Task<Ref> {
  const entry = type.innerClassEntry;
  const index = entry && (entry.outer || enclosingMethod(type.file)?.classIndex);
  if (!index) return 0;
  const outer = yield* resolveClass(vm, type, index);
  yield* checkAgreement(vm, outer, type, entry.outer !== 0);
  return entry.outer && outer.mirror;
}

function* getDeclaredClasses(type: RuntimeClass, vm: Vm): Task<Ref> {
  const members = [];
  for (const { inner } of type.layout.kind === 'class' ? membersListed(type, type.file.name) : []) {
    members.push(yield* resolveClass(vm, type, inner));
  }
  return vm.heap.newMirrors(members);
}

function* getEnclosingMethod(type: RuntimeClass, vm: Vm): Task<Ref> {
  const enclosing = enclosingMethod(type.file);
  if (!enclosing) return 0;
  const { mirror } = yield* resolveClass(vm, type, enclosing.classIndex);
  const texts = [enclosing.method?.name, enclosing.method?.descriptor].map((text) => vm.strings.createOrNull(text));
  return vm.heap.newArrayOf('java/lang/Object', [mirror, ...texts]);
}

/** The classes that an attribute lists, less those that cannot be loaded. */
function* loadListed(vm: Vm, type: RuntimeClass, attribute: string): Task<RuntimeClass[]> {
  const listed = [];
  for (const index of indexList(findAttribute(type.file, attribute))) {
    try {
      listed.push(yield* resolveClass(vm, type, index));
    } catch (error) {
      if (!(error instanceof JavaError) || isInstanceOf(vm, error, 'java/lang/VirtualMachineError')) throw error;
    }
  }
  return listed;
}

function* getNestMembers(type: RuntimeClass, vm: Vm): Task<Ref> {
  const host = yield* nestHostOf(vm, type);
  const members = [host];
  for (const member of yield* loadListed(vm, host, 'NestMembers')) {
    if ((yield* nestHostOf(vm, member)) === host) members.push(member);
  }
  return vm.heap.newMirrors(members);
}

function* getPermittedSubclasses(type: RuntimeClass, vm: Vm): Task<Ref> {
  if (!findAttribute(type.file, 'PermittedSubclasses')) return 0;
  return vm.heap.newMirrors(yield* loadListed(vm, type, 'PermittedSubclasses'));
}

function* getConstantPool(type: RuntimeClass, vm: Vm): Task<Ref> {
  const pool = vm.heap.newObject(yield* initialized(vm, 'jdk/internal/reflect/ConstantPool'));
  vm.heap.set(pool, 'constantPoolOop', type.mirror);
  return pool;
}

/** A primitive type has the version of the JDK's own classes. */
function getClassFileVersion(type: RuntimeClass, vm: Vm): number {
  if (type.isArray) return getClassFileVersion(type.elementType, vm);
  const { minor, major } = (type.isPrimitive ? vm.classes.boot('java/lang/Object') : type).file;
  return (minor << 16) | major;
}

export const declarationNatives: Natives = {
  'java/lang/Class': {
    getDeclaringClass0: ofClassFile(getDeclaringClass),
    getDeclaredClasses0: ofClass(getDeclaredClasses),
    getEnclosingMethod0: ofClassFile(getEnclosingMethod),
    getSimpleBinaryName0: ofClassFile(({ innerClassEntry: entry, file }, vm) =>
      entry?.name ? vm.strings.intern(file.pool.utf8(entry.name)) : 0,
    ),
    getNestHost0: ofClass(function* (type, vm): Task<Ref> {
      return (yield* nestHostOf(vm, type)).mirror;
    }),
    getNestMembers0: ofClass(getNestMembers),
    getPermittedSubclasses0: ofClassFile(getPermittedSubclasses),
    isRecord0: ofClass(isRecord),
    getGenericSignature0: ofClassFile(({ file }, vm) => vm.strings.createOrNull(signature(file, file))),
    getRawAnnotations: ofClassFile(({ file }, vm) => attributeBytes(vm, file, ANNOTATIONS)),
    getRawTypeAnnotations: ofClassFile(({ file }, vm) => attributeBytes(vm, file, TYPE_ANNOTATIONS)),
    getConstantPool: ofClassFile(getConstantPool),
    getClassFileVersion0: ofClass(getClassFileVersion),
    getClassAccessFlagsRaw0: ofClass((type) => type.access),
  },
  'java/io/ObjectStreamClass': {
    initNative: nothing,
    hasStaticInitializer: ofClass(function* (type, vm): Task<boolean> {
      yield* initialize(vm, type);
      return type.declaredMethod('<clinit>', '()V') !== undefined;
    }),
  },
};
