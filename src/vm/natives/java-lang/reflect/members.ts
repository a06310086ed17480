// The objects of java.lang.reflect that stand for members. The `slot` of each is the member's place in its class file.
import { Access } from '../../../../classfile/access.js';
import {
  findAttribute,
  type HasAttributes,
  indexList,
  readerOf,
  recordComponents,
  signature,
} from '../../../../classfile/attributes.js';
import { Tag } from '../../../../classfile/constant-pool.js';
import type { Ref } from '../../../../layout/memory.js';
import { initialized, linkClass } from '../../../classes/initialization.js';
import { loadType, loadTypes } from '../../../classes/loading.js';
import type { RuntimeField, RuntimeMethod } from '../../../classes/members.js';
import { resolveClasses } from '../../../classes/resolution.js';
import type { RuntimeClass } from '../../../classes/runtime-class.js';
import { nonNull } from '../../../heap/heap.js';
import { isRecord, isTrustedFinal } from '../../../invoke/member-names.js';
import { isSiteEntry } from '../../../invoke/spinning.js';
import { JavaError, type Task } from '../../../task.js';
import type { Vm } from '../../../vm.js';
import type { Native, Natives } from '../../native.js';
import { ofClass } from '../class.js';

const FIELD = 'java/lang/reflect/Field';
const METHOD = 'java/lang/reflect/Method';
const CONSTRUCTOR = 'java/lang/reflect/Constructor';
const PARAMETER = 'java/lang/reflect/Parameter';
const RECORD_COMPONENT = 'java/lang/reflect/RecordComponent';

export const ANNOTATIONS = 'RuntimeVisibleAnnotations';
export const TYPE_ANNOTATIONS = 'RuntimeVisibleTypeAnnotations';

/** Of a Method or a Constructor. */
export function reflectedMethod({ classes, heap }: Vm, executable: Ref): RuntimeMethod {
  return classes.ofMirror(heap.get(nonNull(executable), 'clazz')).methodAt(heap.get(executable, 'slot'));
}

export function reflectedField({ classes, heap }: Vm, field: Ref): RuntimeField {
  return classes.ofMirror(heap.get(nonNull(field), 'clazz')).fields[heap.get(field, 'slot')];
}

/** A byte[], or null if there is no such attribute. */
export function attributeBytes(vm: Vm, owner: HasAttributes, name: string): Ref {
  const data = findAttribute(owner, name);
  return data ? vm.heap.newBytes(data) : 0;
}

function* create(vm: Vm, className: string, fields: Readonly<Record<string, number | boolean>>): Task<Ref> {
  const object = vm.heap.newObject(yield* initialized(vm, className));
  for (const name in fields) if (fields[name]) vm.heap.set(object, name, fields[name]);
  return object;
}

function declaration(vm: Vm, owner: RuntimeClass, member: HasAttributes): Record<string, Ref> {
  return {
    clazz: owner.mirror,
    signature: vm.strings.createOrNull(signature(owner.file, member)),
    annotations: attributeBytes(vm, member, ANNOTATIONS),
  };
}

export function* reflectField(vm: Vm, field: RuntimeField): Task<Ref> {
  const { owner, index } = field;
  return yield* create(vm, FIELD, {
    ...declaration(vm, owner, owner.file.fields[index]),
    slot: index,
    name: vm.strings.intern(field.name),
    type: (yield* loadType(vm, owner.loader, field.descriptor)).mirror,
    modifiers: field.modifiers,
    trustedFinal: isTrustedFinal(field),
  });
}

/** A Method or a Constructor. */
export function* reflectMethod(vm: Vm, method: RuntimeMethod): Task<Ref> {
  const { owner, member } = method;
  const { parameters, returns } = method.signature;
  const thrown = indexList(findAttribute(member, 'Exceptions'));
  const executable = {
    ...declaration(vm, owner, member),
    slot: method.index,
    modifiers: method.modifiers,
    parameterTypes: vm.heap.newMirrors(yield* loadTypes(vm, owner.loader, parameters)),
    exceptionTypes: vm.heap.newMirrors(yield* resolveClasses(vm, owner, thrown)),
    parameterAnnotations: attributeBytes(vm, member, 'RuntimeVisibleParameterAnnotations'),
  };
  if (method.name === '<init>') return yield* create(vm, CONSTRUCTOR, executable);
  return yield* create(vm, METHOD, {
    ...executable,
    name: vm.strings.intern(method.name),
    returnType: (yield* loadType(vm, owner.loader, returns)).mirror,
    annotationDefault: attributeBytes(vm, member, 'AnnotationDefault'),
  });
}

/** Lists members in the order of the class file. HotSpot's order of methods depends on where their names lie in memory. */
function declared<Member extends RuntimeField | RuntimeMethod>(
  className: string,
  membersOf: (type: RuntimeClass) => readonly Member[],
  reflect: (vm: Vm, member: Member) => Task<Ref>,
): Native {
  return function* (vm: Vm, mirror: Ref, isPublicOnly: number): Task<Ref> {
    const type = vm.classes.ofMirror(mirror);
    yield* linkClass(vm, type);
    const objects = [];
    for (const member of membersOf(type)) {
      if (!isPublicOnly || member.access & Access.public) objects.push(yield* reflect(vm, member));
    }
    return vm.heap.newArrayOf(className, objects);
  };
}

function* getRecordComponents(type: RuntimeClass, vm: Vm): Task<Ref> {
  if (!isRecord(type)) return 0;
  const objects = [];
  for (const component of recordComponents(type.file)) {
    const accessor = type.declaredMethod(component.name, `()${component.descriptor}`);
    objects.push(
      yield* create(vm, RECORD_COMPONENT, {
        ...declaration(vm, type, component),
        name: vm.strings.intern(component.name),
        type: (yield* loadType(vm, type.loader, component.descriptor)).mirror,
        accessor: accessor ? yield* reflectMethod(vm, accessor) : 0,
        typeAnnotations: attributeBytes(vm, component, TYPE_ANNOTATIONS),
      }),
    );
  }
  return vm.heap.newArrayOf(RECORD_COMPONENT, objects);
}

/** JVMS §4.7.24. */
function* getParameters(vm: Vm, executable: Ref): Task<Ref> {
  const { owner, member } = reflectedMethod(vm, executable);
  const data = findAttribute(member, 'MethodParameters');
  if (!data) return 0;
  const { pool } = owner.file;
  const input = readerOf('MethodParameters', data);
  const objects = [];
  for (let index = 0, count = input.u1(); index < count; index++) {
    const [nameIndex, modifiers] = [input.u2(), input.u2()];
    if (nameIndex !== 0) checkPoolEntry(owner, nameIndex, Tag.utf8);
    const name = nameIndex && vm.strings.create(pool.utf8(nameIndex));
    objects.push(yield* create(vm, PARAMETER, { name, modifiers, executable, index }));
  }
  return vm.heap.newArrayOf(PARAMETER, objects);
}

/** For an index that the format check has not seen, such as one in an annotation. */
export function checkPoolEntry({ file: { pool } }: RuntimeClass, index: number, ...tags: Tag[]): void {
  if (index <= 0 || index >= pool.count) {
    throw new JavaError('IllegalArgumentException', 'Constant pool index out of bounds');
  }
  if (tags.length > 0 && !tags.includes(pool.tag(index))) {
    throw new JavaError('IllegalArgumentException', 'Wrong type at constant pool index');
  }
}

export const memberNatives: Natives = {
  'java/lang/Class': {
    getDeclaredFields0: declared(FIELD, (type) => type.fields, reflectField),
    getDeclaredMethods0: declared(
      METHOD,
      (type) => type.methods.filter((method) => !method.name.startsWith('<') && !isSiteEntry(method)),
      reflectMethod,
    ),
    getDeclaredConstructors0: declared(
      CONSTRUCTOR,
      (type) => type.methods.filter(({ name }) => name === '<init>'),
      reflectMethod,
    ),
    getRecordComponents0: ofClass(getRecordComponents),
  },
  'java/lang/reflect/Executable': {
    getParameters0: getParameters,
    getTypeAnnotationBytes0: (vm: Vm, self: Ref) =>
      attributeBytes(vm, reflectedMethod(vm, self).member, TYPE_ANNOTATIONS),
  },
  [FIELD]: {
    getTypeAnnotationBytes0: (vm: Vm, self: Ref) => {
      const { owner, index } = reflectedField(vm, self);
      return attributeBytes(vm, owner.file.fields[index], TYPE_ANNOTATIONS);
    },
  },
};
