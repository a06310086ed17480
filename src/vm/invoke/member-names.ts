// A MemberName is java.lang.invoke's name for a field or method. Resolving one fills in its flags and declaring class,
// and two injected fields: `vmTarget`, a method's id, and `vmIndex`, one more than a field's place in its class.
import { Access } from '../../classfile/access.js';
import { findAttribute } from '../../classfile/attributes.js';
import { ReferenceKind } from '../../classfile/constant-pool.js';
import type { Ref } from '../../layout/memory.js';
import { linkClass } from '../classes/initialization.js';
import { isSignaturePolymorphic, lookUpField, lookUpMethod, selectSpecial } from '../classes/lookup.js';
import { describeMethod, type RuntimeField, type RuntimeMethod } from '../classes/members.js';
import { noSuchField, wrongKindOfClass } from '../classes/messages.js';
import { checkAccess } from '../classes/resolution.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { isForwarding } from '../code/code.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';

// From MethodHandleNatives.Constants.
const IS_METHOD = 0x10000;
const IS_CONSTRUCTOR = 0x20000;
const IS_FIELD = 0x40000;
const CALLER_SENSITIVE = 0x100000;
const TRUSTED_FINAL = 0x200000;
const KIND_SHIFT = 24;

/** HotSpot counts an interface's method that is reached through a class as that class's. */
export function declarerOf(named: RuntimeClass, { owner }: RuntimeMethod): RuntimeClass {
  return owner.isInterface && !named.isInterface ? named : owner;
}

/** Whether not even reflection may change it. */
export function isTrustedFinal({ access, isStatic, owner }: RuntimeField): boolean {
  return (access & Access.final) !== 0 && (isStatic || owner.layout.hidden || isRecord(owner));
}

export function isRecord(type: RuntimeClass): boolean {
  return type.superclass?.name === 'java/lang/Record' && findAttribute(type.file, 'Record') !== undefined;
}

export function fieldOfMember({ classes, heap }: Vm, member: Ref): RuntimeField {
  const place = heap.get(member, 'vmIndex');
  if (place === 0) throw new JavaError('InternalError', 'mname not resolved');
  return classes.ofMirror(heap.get(member, 'clazz')).fields[place - 1];
}

export function setField({ heap }: Vm, member: Ref, field: RuntimeField, isSetter: boolean): void {
  const getter = field.isStatic ? ReferenceKind.getStatic : ReferenceKind.getField;
  const kind = isSetter ? getter + ReferenceKind.putField - ReferenceKind.getField : getter;
  heap.set(
    member,
    'flags',
    field.modifiers | IS_FIELD | (isTrustedFinal(field) ? TRUSTED_FINAL : 0) | (kind << KIND_SHIFT),
  );
  heap.set(member, 'clazz', field.owner.mirror);
  heap.set(member, 'vmIndex', field.index + 1);
}

/** A MemberName's flags, less the kind of reference. */
export function methodFlags({ isCallerSensitive, modifiers, name }: RuntimeMethod): number {
  return modifiers | (name === '<init>' ? IS_CONSTRUCTOR : IS_METHOD) | (isCallerSensitive ? CALLER_SENSITIVE : 0);
}

/** @param dispatches whether a call selects by the receiver, if the method can be overridden at all */
export function setMethod(
  { heap }: Vm,
  member: Ref,
  method: RuntimeMethod,
  named: RuntimeClass,
  dispatches: boolean,
): void {
  const { owner } = method;
  let declarer = owner;
  let kind = method.is(Access.static) ? ReferenceKind.invokeStatic : ReferenceKind.invokeSpecial;
  const isFinal = method.is(Access.static | Access.private | Access.final) || (owner.access & Access.final) !== 0;
  if (dispatches && !isFinal && method.name !== '<init>') {
    declarer = declarerOf(named, method);
    kind = declarer.isInterface ? ReferenceKind.invokeInterface : ReferenceKind.invokeVirtual;
  }
  heap.set(member, 'flags', methodFlags(method) | (kind << KIND_SHIFT));
  heap.set(member, 'clazz', declarer.mirror);
  heap.set(member, 'vmTarget', method.id);
}

/** Fills in the name and type, which a MemberName that the VM made starts without. */
export function expandMember(vm: Vm, member: Ref): void {
  const { heap, strings } = vm;
  const target = heap.get(member, 'vmTarget');
  const { name, descriptor } = target === 0 ? fieldOfMember(vm, member) : vm.classes.method(target);
  if (heap.get(member, 'name') === 0) heap.set(member, 'name', strings.intern(name));
  if (heap.get(member, 'type') === 0) heap.set(member, 'type', strings.create(descriptor));
}

/** Throws the error that linking an instruction would. With a `caller`, a method's access is checked too. */
export function* resolveMember(vm: Vm, member: Ref, caller: RuntimeClass | undefined): Task {
  const { classes, heap, strings } = vm;
  if (heap.get(member, 'vmTarget') !== 0 || heap.get(member, 'vmIndex') !== 0) return;
  const [mirror, nameObject, type, flags] = ['clazz', 'name', 'type', 'flags'].map((field) => heap.get(member, field));
  if (mirror === 0 || nameObject === 0 || type === 0)
    throw new JavaError('IllegalArgumentException', 'nothing to resolve');
  const named = classes.ofMirror(mirror);
  const [name, descriptor] = [strings.text(nameObject), descriptorOfType(vm, type)];
  const kind: ReferenceKind = (flags >> KIND_SHIFT) & 0xf;
  yield* linkClass(vm, named);

  if (flags & IS_FIELD) {
    const field = lookUpField(named, name, descriptor);
    if (!field) throw noSuchField(vm, named, name, descriptor);
    return setField(vm, member, field, kind >= ReferenceKind.putField);
  }
  if (named.isPrimitive) throw new JavaError('NoSuchMethodError', 'method resolution failed');
  if (
    kind === ReferenceKind.invokeVirtual
      ? named.isInterface
      : kind === ReferenceKind.invokeInterface && !named.isInterface
  ) {
    throw wrongKindOfClass(named);
  }
  const method = name === '<clinit>' ? undefined : lookUpMethod(named, name, descriptor);
  if (!method || (isSignaturePolymorphic(method) && !isForwarding(method))) {
    throw new JavaError('NoSuchMethodError', `'${describeMethod(named, name, descriptor)}'`);
  }
  if (caller?.layout.origin === 'own' && !named.isArray) yield* checkAccess(vm, caller, method, `method '${method}'`);
  if (method.is(Access.static) !== (kind === ReferenceKind.invokeStatic)) {
    const expected = method.is(Access.static) ? 'Expecting non-static' : 'Expected static';
    throw new JavaError('IncompatibleClassChangeError', `${expected} method '${method}'`);
  }
  const isSpecial = kind === ReferenceKind.invokeSpecial && name !== '<init>';
  setMethod(vm, member, isSpecial ? selectSpecial(named, method) : method, named, !isSpecial);
}

/** A MemberName's type is a Class, a MethodType or a descriptor. */
function descriptorOfType(vm: Vm, type: Ref): string {
  const { classes, heap } = vm;
  const { name } = classes.of(type);
  if (name === 'java/lang/String') return vm.strings.text(type);
  if (name === 'java/lang/Class') return classes.ofMirror(type).descriptor.replace(/\+0x\w+;$/, ';');
  const parameters = heap.elements(heap.get(type, 'ptypes')).map((parameter) => descriptorOfType(vm, parameter));
  return `(${parameters.join('')})${descriptorOfType(vm, heap.get(type, 'rtype'))}`;
}
