import type { Ref } from '../../../layout/memory.js';
import { isSignaturePolymorphic } from '../../classes/lookup.js';
import { isInstanceOf } from '../../exceptions.js';
import { nonNull } from '../../heap/heap.js';
import { expandMember, fieldOfMember, resolveMember, setField, setMethod } from '../../invoke/member-names.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { type Natives, nothing } from '../native.js';
import { offsetFromBase } from '../jdk-internal/unsafe.js';
import { reflectedField, reflectedMethod } from './reflect/members.js';

/** Fills in a MemberName from a Field, Method or Constructor. Java code takes over if it is left empty. */
function init(vm: Vm, member: Ref, reflected: Ref): void {
  if (vm.classes.of(nonNull(reflected)).name === 'java/lang/reflect/Field') {
    return setField(vm, member, reflectedField(vm, reflected), false);
  }
  const method = reflectedMethod(vm, reflected);
  if (!isSignaturePolymorphic(method)) setMethod(vm, member, method, method.owner, true);
}

function* resolve(vm: Vm, member: Ref, caller: Ref, _lookupMode: number, isSpeculative: number): Task<Ref> {
  try {
    yield* resolveMember(vm, member, caller === 0 ? undefined : vm.classes.ofMirror(caller));
    return member;
  } catch (error) {
    if (isSpeculative && isInstanceOf(vm, error, 'java/lang/LinkageError')) return 0;
    throw error;
  }
}

const fieldOffset = (vm: Vm, member: Ref): bigint => offsetFromBase(fieldOfMember(vm, member));

/** A call site's target is read at every call, so nothing depends on the old one. */
const setTarget = (vm: Vm, site: Ref, target: Ref): void => vm.heap.set(site, 'target', target);

/** Only reflection can reach the native body of a signature-polymorphic method. */
const refuseReflection = (name: string) => (): never => {
  throw new JavaError('UnsupportedOperationException', `MethodHandle.${name} cannot be invoked reflectively`);
};

export const invokeNatives: Natives = {
  'java/lang/invoke/MethodHandleNatives': {
    init,
    expand: expandMember,
    resolve,
    objectFieldOffset: fieldOffset,
    staticFieldOffset: fieldOffset,
    staticFieldBase: (vm: Vm, member: Ref) => fieldOfMember(vm, member).owner.mirror,
    setCallSiteTargetNormal: setTarget,
    setCallSiteTargetVolatile: setTarget,
    clearCallSiteContext: nothing,
  },
  'java/lang/invoke/MethodHandle': { invoke: refuseReflection('invoke'), invokeExact: refuseReflection('invokeExact') },
};
