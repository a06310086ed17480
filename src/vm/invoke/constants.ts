// Resolving method types, method handles and dynamic constants (JVMS §5.4.3.5–6) through java.lang.invoke.
import { type BootstrapMethod, bootstrapMethods } from '../../classfile/attributes.js';
import { ReferenceKind, Tag } from '../../classfile/constant-pool.js';
import { isReference, parseMethodDescriptor } from '../../classfile/descriptors.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import { call, wrap } from '../calls.js';
import { LinkageFailures } from '../classes/failures.js';
import { initialized } from '../classes/initialization.js';
import { loadType, loadTypes } from '../classes/loading.js';
import { resolveClass } from '../classes/resolution.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { isInstanceOf } from '../exceptions.js';
import { box, unbox } from '../heap/boxes.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';

const bootstrapTables = new WeakMap<RuntimeClass, BootstrapMethod[]>();

/** Of a Dynamic or InvokeDynamic entry. */
export function bootstrapOf(from: RuntimeClass, index: number): BootstrapMethod {
  const table = bootstrapTables.get(from) ?? bootstrapMethods(from.file);
  bootstrapTables.set(from, table);
  return table[from.file.pool.dynamic(index).bootstrap];
}

function attemptConstant<T>(vm: Vm, from: RuntimeClass, index: number, task: Task<T>): Task<T> {
  return vm.service(LinkageFailures).attempt(`${from.id} ${index}`, wrappingExceptions(vm, task));
}

/** JVMS §5.4.3.6: what a bootstrap method throws reaches the program as an Error. */
export function* wrappingExceptions<T>(vm: Vm, task: Task<T>): Task<T> {
  try {
    return yield* task;
  } catch (error) {
    if (!(error instanceof JavaError) || isInstanceOf(vm, error, 'java/lang/Error')) throw error;
    throw yield* wrap(vm, 'java/lang/BootstrapMethodError', error);
  }
}

/** Calls one of the methods that MethodHandleNatives has for the VM. */
export function* upcall(vm: Vm, name: string, ...args: Primitive[]): Task<Ref> {
  const method = (yield* initialized(vm, 'java/lang/invoke/MethodHandleNatives')).declaredMethod(name);
  if (!method) throw new JavaError('NoSuchMethodError', `java.lang.invoke.MethodHandleNatives.${name}`);
  // Older JDKs also take a bootstrap's pool index, which they need only for arguments that are resolved late.
  if (method.signature.parameters.length > args.length) args.splice(1, 0, 0);
  return Number(yield* call(vm, method, ...args));
}

export function* methodTypeOf(vm: Vm, loader: Ref, descriptor: string): Task<Ref> {
  const { parameters, returns } = parseMethodDescriptor(descriptor);
  const types = yield* loadTypes(vm, loader, parameters);
  const result = yield* loadType(vm, loader, returns);
  return yield* upcall(vm, 'findMethodHandleType', result.mirror, vm.heap.newMirrors(types));
}

/** Of a MethodType or MethodHandle entry. */
export function* resolveHandleConstant(vm: Vm, from: RuntimeClass, index: number): Task<Ref> {
  if (from.link(index) !== 0) return from.link(index);
  const { pool } = from.file;
  const task =
    pool.tag(index) === Tag.methodType
      ? methodTypeOf(vm, from.loader, pool.methodType(index))
      : methodHandleOf(vm, from, index);
  return from.setLink(index, vm.heap.pin(yield* attemptConstant(vm, from, index, task)));
}

function* methodHandleOf(vm: Vm, from: RuntimeClass, index: number): Task<Ref> {
  const { kind, reference } = from.file.pool.methodHandle(index);
  const { classIndex, name, descriptor } = from.file.pool.member(reference);
  const owner = yield* resolveClass(vm, from, classIndex);
  const type =
    kind <= ReferenceKind.putStatic
      ? (yield* loadType(vm, from.loader, descriptor)).mirror
      : yield* methodTypeOf(vm, from.loader, descriptor);
  return yield* upcall(vm, 'linkMethodHandleConstant', from.mirror, kind, owner.mirror, vm.strings.intern(name), type);
}

/**
 * Gives the address of the value, which is stored as in a stack slot.
 * @param dependents the constants that wait for this one as an argument
 */
export function* resolveDynamicConstant(
  vm: Vm,
  from: RuntimeClass,
  index: number,
  dependents: readonly number[] = [],
): Task<number> {
  if (from.link(index) !== 0) return from.link(index);
  if (dependents.includes(index)) throw new JavaError('StackOverflowError');
  const object = yield* attemptConstant(vm, from, index, computeConstant(vm, from, index, dependents));
  const { descriptor } = from.file.pool.dynamic(index);
  const address = vm.metaspace.allocate(8);
  if (isReference(descriptor)) vm.writer.i32(address, object && vm.heap.pin(object));
  else vm.writer.slot(address, descriptor, unbox(vm, object)?.value ?? 0);
  return from.setLink(index, address);
}

function* computeConstant(vm: Vm, from: RuntimeClass, index: number, dependents: readonly number[]): Task<Ref> {
  const { name, descriptor } = from.file.pool.dynamic(index);
  const { method, args } = bootstrapOf(from, index);
  const handle = yield* resolveHandleConstant(vm, from, method);
  const type = yield* loadType(vm, from.loader, descriptor);
  const values = yield* staticArguments(vm, from, args, [...dependents, index]);
  return yield* upcall(vm, 'linkDynamicConstant', from.mirror, handle, vm.strings.intern(name), type.mirror, values);
}

/** As the JDK wants them: null for none, and one that cannot be mistaken for a list as itself. */
export function* staticArguments(
  vm: Vm,
  from: RuntimeClass,
  indexes: readonly number[],
  dependents: readonly number[] = [],
): Task<Ref> {
  const values: Ref[] = [];
  for (const index of indexes) values.push(yield* constantObject(vm, from, index, dependents));
  if (values.length === 0) return 0;
  const isSingle = values.length === 1 && values[0] !== 0 && !vm.classes.of(values[0]).isArray;
  return isSingle ? values[0] : vm.heap.newArrayOf('java/lang/Object', values);
}

function* constantObject(vm: Vm, from: RuntimeClass, index: number, dependents: readonly number[]): Task<Ref> {
  const { pool } = from.file;
  switch (pool.tag(index)) {
    case Tag.integer:
      return box(vm, 'I', pool.integer(index));
    case Tag.long:
      return box(vm, 'J', pool.long(index));
    case Tag.float:
      return box(vm, 'F', pool.float(index));
    case Tag.double:
      return box(vm, 'D', pool.double(index));
    case Tag.string:
      return vm.strings.intern(pool.string(index));
    case Tag.class:
      return (yield* resolveClass(vm, from, index)).mirror;
    case Tag.dynamic: {
      const [type] = pool.dynamic(index).descriptor;
      return box(vm, type, vm.memory.readSlot(yield* resolveDynamicConstant(vm, from, index, dependents), type));
    }
    default:
      return yield* resolveHandleConstant(vm, from, index);
  }
}
