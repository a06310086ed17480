// Reflective calls by the VM. JDK 17 makes a method's first few calls this way; later JDKs, only those during start-up.
import { Access } from '../../../classfile/access.js';
import type { Primitive, Ref } from '../../../layout/memory.js';
import { call, wrap } from '../../calls.js';
import { initialize } from '../../classes/initialization.js';
import { selectMethod } from '../../classes/lookup.js';
import { box } from '../../heap/boxes.js';
import { nonNull } from '../../heap/heap.js';
import { JavaError, type Task, type Value } from '../../task.js';
import type { Vm } from '../../vm.js';
import { illegalArgument, typeMismatch, unboxAs } from '../java-lang/reflect/arguments.js';
import { reflectedMethod } from '../java-lang/reflect/members.js';
import type { Natives } from '../native.js';

function argumentsFor(vm: Vm, executable: Ref, array: Ref): Primitive[] {
  const { classes, heap } = vm;
  const parameters = heap.elements(heap.get(executable, 'parameterTypes'));
  const given = array === 0 ? [] : heap.elements(array);
  if (given.length !== parameters.length) throw illegalArgument('wrong number of arguments');
  return given.map((object, index) => {
    const type = classes.ofMirror(parameters[index]);
    if (type.isPrimitive) return unboxAs(vm, object, type.descriptor);
    if (object !== 0 && !classes.of(object).isSubtypeOf(type)) throw typeMismatch();
    // The caller may change the array while this thread waits for a monitor.
    vm.handles.push(object);
    return object;
  });
}

function* callTarget(vm: Vm, start: () => Task<Value>): Task<Value> {
  try {
    return yield* start();
  } catch (error) {
    if (!(error instanceof JavaError)) throw error;
    throw yield* wrap(vm, 'java/lang/reflect/InvocationTargetException', error);
  }
}

function* invoke(vm: Vm, executable: Ref, receiver: Ref, array: Ref): Task<Ref> {
  const method = reflectedMethod(vm, executable);
  yield* initialize(vm, method.owner);
  const type = method.is(Access.static) ? undefined : vm.classes.of(nonNull(receiver));
  if (type && !type.isSubtypeOf(method.owner)) throw illegalArgument('object is not an instance of declaring class');
  const args = argumentsFor(vm, executable, array);
  const result = yield* callTarget(vm, () =>
    type ? call(vm, selectMethod(type, method), receiver, ...args) : call(vm, method, ...args),
  );
  return result === undefined ? 0 : box(vm, method.signature.returns, result);
}

function* newInstance(vm: Vm, executable: Ref, array: Ref): Task<Ref> {
  const method = reflectedMethod(vm, executable);
  const { owner } = method;
  yield* initialize(vm, owner);
  if (owner.access & Access.abstract) throw new JavaError('InstantiationException', owner.javaName);
  const object = vm.heap.newObject(owner);
  const args = argumentsFor(vm, executable, array);
  yield* callTarget(vm, () => call(vm, method, object, ...args));
  return object;
}

export const accessorNatives: Natives = {
  'jdk/internal/reflect/NativeMethodAccessorImpl': { invoke0: invoke },
  'jdk/internal/reflect/DirectMethodHandleAccessor$NativeAccessor': { invoke0: invoke },
  'jdk/internal/reflect/NativeConstructorAccessorImpl': { newInstance0: newInstance },
  'jdk/internal/reflect/DirectConstructorHandleAccessor$NativeAccessor': { newInstance0: newInstance },
};
