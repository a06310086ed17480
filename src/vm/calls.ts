// How host code calls Java. A `selector` is a method's name and descriptor, such as `run()V`.
import { Access } from '../classfile/access.js';
import type { Primitive, Ref } from '../layout/memory.js';
import { initialize, initialized } from './classes/initialization.js';
import { lookUpMethod } from './classes/lookup.js';
import type { RuntimeMethod } from './classes/members.js';
import type { RuntimeClass } from './classes/runtime-class.js';
import { rethrow, throwableOf } from './exceptions.js';
import { nonNull } from './heap/heap.js';
import { nativeOf, runNative } from './natives/registry.js';
import { isTask, JavaError, type Task, type Value } from './task.js';
import type { Vm } from './vm.js';

/** Calls exactly this method, and does not initialise its class. */
export function* call(vm: Vm, method: RuntimeMethod, ...args: Primitive[]): Task<Value> {
  if (method.is(Access.abstract)) throw new JavaError('AbstractMethodError', `'${method}'`);
  if (nativeOf(method) || method.is(Access.native)) {
    const result = runNative(vm, method, args);
    const value = isTask(result) ? yield* result : result;
    return typeof value === 'boolean' ? Number(value) : (value ?? undefined);
  }
  if (method.is(Access.synchronized)) {
    yield* vm.monitors.awaitFree(method.is(Access.static) ? method.owner.mirror : Number(args[0]), method);
  }
  return yield { kind: 'call', method, args };
}

export function methodOf(type: RuntimeClass, selector: string): RuntimeMethod {
  const method = findMethod(type, selector);
  if (!method) throw new JavaError('NoSuchMethodError', `${type.javaName}.${selector}`);
  return method;
}

export function findMethod(type: RuntimeClass, selector: string): RuntimeMethod | undefined {
  const split = selector.indexOf('(');
  return lookUpMethod(type, selector.slice(0, split), selector.slice(split));
}

/** For a result that is a reference or fits an int; 0 for void. */
export function* callVirtual(vm: Vm, receiver: Ref, selector: string, ...args: Primitive[]): Task<number> {
  return Number((yield* call(vm, methodOf(vm.classes.of(nonNull(receiver)), selector), receiver, ...args)) ?? 0);
}

/** The same for a static method. A name is that of a class of the bootstrap loader. */
export function* callStatic(
  vm: Vm,
  owner: RuntimeClass | string,
  selector: string,
  ...args: Primitive[]
): Task<number> {
  return Number((yield* call(vm, methodOf(yield* ready(vm, owner), selector), ...args)) ?? 0);
}

export function* construct(vm: Vm, owner: RuntimeClass | string, descriptor: string, ...args: Primitive[]): Task<Ref> {
  const type = yield* ready(vm, owner);
  const object = vm.heap.newObject(type);
  yield* call(vm, methodOf(type, `<init>${descriptor}`), object, ...args);
  return object;
}

/** Constructs an exception of a class of the bootstrap loader around its cause. */
export function* wrap(vm: Vm, className: string, cause: JavaError): Task<JavaError> {
  return rethrow(vm, yield* construct(vm, className, '(Ljava/lang/Throwable;)V', throwableOf(vm, cause)));
}

function* ready(vm: Vm, owner: RuntimeClass | string): Task<RuntimeClass> {
  if (typeof owner === 'string') return yield* initialized(vm, owner);
  yield* initialize(vm, owner);
  return owner;
}
