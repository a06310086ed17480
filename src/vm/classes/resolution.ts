// Resolving a class's symbolic references to classes and members (JVMS §5.4.3), with access control (§5.4.4).
import { Access } from '../../classfile/access.js';
import { findAttribute, indexList, nestHost } from '../../classfile/attributes.js';
import { Tag } from '../../classfile/constant-pool.js';
import { CLASS_ID } from '../../layout/objects.js';
import { isInstanceOf } from '../exceptions.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { constrainField, constrainMethod } from './constraints.js';
import { exportFault } from './exports.js';
import { LinkageFailures } from './failures.js';
import { loadClass } from './loading.js';
import { lookUpField, lookUpMethod } from './lookup.js';
import { describeMethod, RuntimeField, RuntimeMethod } from './members.js';
import { describeHomes, noSuchField, wrongKindOfClass } from './messages.js';
import type { RuntimeClass } from './runtime-class.js';

/** `index` is that of a Class entry in the pool of `from`. */
export function* resolveClass(vm: Vm, from: RuntimeClass, index: number): Task<RuntimeClass> {
  if (from.link(index) === 0) {
    const name = from.file.pool.className(index);
    let type = from;
    if (name !== from.file.name) {
      type = yield* isChecked(from)
        ? vm.service(LinkageFailures).attempt(`${from.id} ${index}`, loadAccessibleClass(vm, from, name))
        : loadClass(vm, from.loader, name);
    }
    from.setLink(index, type.record);
  }
  return vm.classes.byId(vm.memory.i32(from.link(index) + CLASS_ID));
}

function* loadAccessibleClass(vm: Vm, from: RuntimeClass, name: string): Task<RuntimeClass> {
  const type = yield* loadClass(vm, from.loader, name);
  if (!(type.access & Access.public) && !type.sharesPackageWith(from)) {
    const message = `failed to access class ${type.javaName} from class ${from.javaName}`;
    throw new JavaError('IllegalAccessError', `${message} (${describeHomes(vm, type, from)})`);
  }
  const fault = exportFault(vm, from, type);
  if (fault) throw new JavaError('IllegalAccessError', fault);
  return type;
}

export function* resolveClasses(vm: Vm, from: RuntimeClass, indexes: readonly number[]): Task<RuntimeClass[]> {
  const types = [];
  for (const index of indexes) types.push(yield* resolveClass(vm, from, index));
  return types;
}

export function* resolveField(vm: Vm, from: RuntimeClass, index: number): Task<RuntimeField> {
  const known = from.resolved.get(index);
  if (known instanceof RuntimeField) return known;
  const { classIndex, name, descriptor } = from.file.pool.member(index);
  const type = yield* resolveClass(vm, from, classIndex);
  const field = lookUpField(type, name, descriptor);
  if (!field) throw noSuchField(vm, type, name, descriptor);
  if (isChecked(from)) yield* checkAccess(vm, from, field, `field ${field.owner.javaName}.${name}`);
  if (from.loader !== field.owner.loader) constrainField(vm, from, field);
  from.setLink(index, field.offset);
  from.resolved.set(index, field);
  return field;
}

/** @param isDirect for `invokestatic` and `invokespecial`, which HotSpot has other words for */
export function* resolveMethod(vm: Vm, from: RuntimeClass, index: number, isDirect = false): Task<RuntimeMethod> {
  const known = from.resolved.get(index);
  if (known instanceof RuntimeMethod) return known;
  const { pool } = from.file;
  const { classIndex, name, descriptor } = pool.member(index);
  const type = yield* resolveClass(vm, from, classIndex);
  if (type.isInterface !== (pool.tag(index) === Tag.interfaceMethodref)) {
    if (!isDirect) throw wrongKindOfClass(type);
    const message = `Method '${describeMethod(type, name, descriptor)}' must be ${type.isInterface ? 'Interface' : ''}Methodref constant`;
    throw new JavaError('IncompatibleClassChangeError', message);
  }
  const method = lookUpMethod(type, name, descriptor);
  if (!method) throw new JavaError('NoSuchMethodError', `'${describeMethod(type, name, descriptor)}'`);
  if (isChecked(from) && !(type.isArray && name === 'clone'))
    yield* checkAccess(vm, from, method, `method '${method}'`);
  if (from.loader !== method.owner.loader) constrainMethod(vm, from, method);
  from.resolved.set(index, method);
  return method;
}

/** JVMS §5.4.4: a class whose claim to a nest does not hold is its own host. */
export function* nestHostOf(vm: Vm, type: RuntimeClass): Task<RuntimeClass> {
  const known = vm.heap.get(type.mirror, 'vmNestHost');
  if (known !== 0) return vm.classes.byId(known);
  const index = type.layout.kind === 'class' && !type.layout.hidden ? nestHost(type.file) : undefined;
  if (index === undefined) return type;
  let host = type;
  try {
    const claimed = yield* resolveClass(vm, type, index);
    const members = claimed.isArray ? [] : indexList(findAttribute(claimed.file, 'NestMembers'));
    if (
      claimed.sharesPackageWith(type) &&
      members.some((member) => claimed.file.pool.className(member) === type.name)
    ) {
      host = claimed;
    }
  } catch (error) {
    if (!isInstanceOf(vm, error, 'java/lang/LinkageError')) throw error;
  }
  vm.heap.set(type.mirror, 'vmNestHost', host.id);
  return host;
}

export function* canAccess(vm: Vm, from: RuntimeClass, { owner, access }: RuntimeField | RuntimeMethod): Task<boolean> {
  if (access & Access.public || from === owner) return true;
  if (access & Access.private) return (yield* nestHostOf(vm, from)) === (yield* nestHostOf(vm, owner));
  return from.sharesPackageWith(owner) || ((access & Access.protected) !== 0 && from.extends(owner));
}

/** The JDK's classes, and those that it or the VM generates, are trusted to be consistent. */
function isChecked(from: RuntimeClass): boolean {
  return from.layout.origin === 'own';
}

export function* checkAccess(vm: Vm, from: RuntimeClass, member: RuntimeField | RuntimeMethod, what: string): Task {
  if (yield* canAccess(vm, from, member)) return;
  const modifier = member.access & Access.private ? 'private ' : member.access & Access.protected ? 'protected ' : '';
  const message = `class ${from.javaName} tried to access ${modifier}${what}`;
  throw new JavaError('IllegalAccessError', `${message} (${describeHomes(vm, from, member.owner)})`);
}
