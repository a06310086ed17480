import { PRIMITIVE_NAMES } from '../../../classfile/descriptors.js';
import type { Ref } from '../../../layout/memory.js';
import { hasAssertions } from '../../assertions.js';
import type { MIRROR_ANSWERS } from '../../classes/field-layout.js';
import { initialize } from '../../classes/initialization.js';
import { findClass } from '../../classes/loading.js';
import { nestHostOf } from '../../classes/resolution.js';
import type { RuntimeClass } from '../../classes/runtime-class.js';
import { construct } from '../../calls.js';
import { rethrow } from '../../exceptions.js';
import { nonNull } from '../../heap/heap.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import type { Native, NativeResult, Natives } from '../native.js';

/** For a native whose only argument is a Class. */
export const ofClass =
  (native: (type: RuntimeClass, vm: Vm) => NativeResult): Native =>
  (vm: Vm, mirror: Ref) =>
    native(vm.classes.ofMirror(nonNull(mirror)), vm);

/** Leaves the answer where the core finds it. */
export function remember(vm: Vm, type: RuntimeClass, field: (typeof MIRROR_ANSWERS)[number], answer: number): number {
  vm.heap.set(type.mirror, field, answer + 1);
  return answer;
}

function* forName(vm: Vm, name: Ref, initializes: number, loader: Ref): Task<Ref> {
  const text = vm.strings.text(name);
  const type =
    text.includes('/') || (text[0] !== '[' && /[;[]/.test(text))
      ? undefined
      : yield* findClass(vm, loader, text.replaceAll('.', '/'));
  if (!type) {
    const message = vm.strings.create(text.replaceAll('.', '/'));
    throw rethrow(vm, yield* construct(vm, 'java/lang/ClassNotFoundException', '(Ljava/lang/String;)V', message));
  }
  if (initializes) yield* initialize(vm, type);
  return type.mirror;
}

function getPrimitiveClass(vm: Vm, name: Ref): Ref {
  const text = vm.strings.text(name);
  const type = Object.keys(PRIMITIVE_NAMES).find((letter) => PRIMITIVE_NAMES[letter] === text);
  if (!type) throw new JavaError('ClassNotFoundException', text);
  return vm.classes.primitive(type).mirror;
}

export const classNatives: Natives = {
  'java/lang/Class': {
    forName0: forName,
    getPrimitiveClass,
    isArray: ofClass((type) => type.isArray),
    isInterface: ofClass((type) => type.isInterface),
    isPrimitive: ofClass((type) => type.isPrimitive),
    isHidden: ofClass((type, vm) => remember(vm, type, 'vmIsHidden', Number(type.layout.hidden))),
    getModifiers: ofClass((type, vm) => remember(vm, type, 'vmModifiers', type.modifiers)),
    getSuperclass: ofClass((type, vm) =>
      remember(vm, type, 'vmSuperclass', type.isInterface ? 0 : (type.superclass?.mirror ?? 0)),
    ),
    getInterfaces0: ofClass((type, vm) => vm.heap.newMirrors(type.interfaces)),
    initClassName: ofClass((type, vm) => {
      const name = vm.strings.intern(type.javaName);
      vm.heap.set(type.mirror, 'name', name);
      return name;
    }),
    isInstance: (vm: Vm, self: Ref, object: Ref) =>
      object !== 0 && vm.classes.of(object).isSubtypeOf(vm.classes.ofMirror(self)),
    isAssignableFrom: (vm: Vm, self: Ref, other: Ref) =>
      vm.classes.ofMirror(nonNull(other)).isSubtypeOf(vm.classes.ofMirror(self)),
    desiredAssertionStatus0: ofClass((type, vm) => hasAssertions(vm.spec, type)),
    getProtectionDomain0: (vm: Vm, self: Ref) => vm.heap.get(self, 'vmProtectionDomain'),
    getSigners: (vm: Vm, self: Ref) => {
      const signers = vm.heap.get(self, 'vmSigners');
      return signers && vm.heap.newArrayOf(vm.classes.of(signers).elementType, vm.heap.elements(signers));
    },
    setSigners: (vm: Vm, self: Ref, signers: Ref) => vm.heap.set(self, 'vmSigners', vm.heap.pin(signers)),
  },
  'jdk/internal/reflect/Reflection': {
    getClassAccessFlags: ofClass((type, vm) => remember(vm, type, 'vmAccessFlags', type.access)),
    *areNestMates(vm: Vm, first: Ref, second: Ref): Task<boolean> {
      return (
        (yield* nestHostOf(vm, vm.classes.ofMirror(first))) === (yield* nestHostOf(vm, vm.classes.ofMirror(second)))
      );
    },
  },
};
