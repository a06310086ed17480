import { Access } from '../../../classfile/access.js';
import { GUEST_BASE, MEMORY_SIZE } from '../../../layout/address-space.js';
import { storageSize } from '../../../layout/class-layout.js';
import type { Primitive, Ref } from '../../../layout/memory.js';
import { ARRAY_DATA } from '../../../layout/objects.js';
import { initialize } from '../../classes/initialization.js';
import type { RuntimeField } from '../../classes/members.js';
import { rethrow } from '../../exceptions.js';
import { align, nonNull } from '../../heap/heap.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { UNSAFE_TYPES } from '../intrinsics.js';
import { remember } from '../java-lang/class.js';
import { reflectedField } from '../java-lang/reflect/members.js';
import { type Native, type Natives, nothing } from '../native.js';

/** Objects never move, so a base and an offset are plain addressing. Where HotSpot would crash, this throws. */
export function addressOf(base: Ref, offset: bigint, size: number | bigint): number {
  const address = base + Number(offset);
  if (size > 0 && (address < GUEST_BASE || address + Number(size) > MEMORY_SIZE)) {
    throw new JavaError('InternalError', 'a fault occurred in an unsafe memory access operation');
  }
  return address;
}

/** A view of native memory, not a copy. */
export function nativeBytes(vm: Vm, address: bigint, length: number): Buffer {
  const start = addressOf(0, address, length);
  return vm.memory.bytes.subarray(start, start + length);
}

function accessors(name: string, type: string): [string, Native][] {
  const size = storageSize(type);
  const get = (vm: Vm, _self: Ref, base: Ref, offset: bigint): Primitive =>
    vm.memory.read(addressOf(base, offset, size), type);
  const put = (vm: Vm, _self: Ref, base: Ref, offset: bigint, value: Primitive): void =>
    vm.writer.value(addressOf(base, offset, size), type, value);
  const exchange = (vm: Vm, self: Ref, base: Ref, offset: bigint, expected: Primitive, value: Primitive): Primitive => {
    const found = get(vm, self, base, offset);
    if (found === expected) put(vm, self, base, offset, value);
    return found;
  };
  return [
    [`get${name}`, get],
    [`get${name}Volatile`, get],
    [`put${name}`, put],
    [`put${name}Volatile`, put],
    [`compareAndExchange${name}`, exchange],
    [`compareAndSet${name}`, (...args: Parameters<typeof exchange>) => exchange(...args) === args[4]],
  ];
}

function reallocateMemory({ metaspace, writer }: Vm, _self: Ref, wideAddress: bigint, size: bigint): bigint {
  const old = Number(wideAddress);
  if (size <= metaspace.capacity(old)) return wideAddress;
  const address = metaspace.malloc(Number(size));
  writer.copy(address, old, metaspace.capacity(old));
  metaspace.free(old);
  return BigInt(address);
}

function copySwapMemory(
  vm: Vm,
  _self: Ref,
  from: Ref,
  fromOffset: bigint,
  to: Ref,
  toOffset: bigint,
  size: bigint,
  unit: bigint,
): void {
  const start = addressOf(from, fromOffset, size);
  const bytes = Buffer.from(vm.memory.bytes.subarray(start, start + Number(size)));
  vm.writer.write(
    addressOf(to, toOffset, size),
    unit === 2n ? bytes.swap16() : unit === 4n ? bytes.swap32() : bytes.swap64(),
  );
}

function* allocateInstance(vm: Vm, _self: Ref, mirror: Ref): Task<Ref> {
  const type = vm.classes.ofMirror(nonNull(mirror));
  if (type.access & (Access.abstract | Access.interface)) throw new JavaError('InstantiationException', type.javaName);
  if (type.name === 'java/lang/Class') throw new JavaError('IllegalAccessException', type.javaName);
  yield* initialize(vm, type);
  if (type.isInitialized) remember(vm, type, 'vmInstanceSize', align(type.layout.fieldsEnd));
  return vm.heap.newObject(type);
}

function objectFieldOffset(vm: Vm, _self: Ref, mirror: Ref, name: Ref): bigint {
  const text = vm.strings.text(name);
  const field = vm.classes.ofMirror(mirror).fields.find((candidate) => candidate.name === text);
  if (!field) throw new JavaError('InternalError', text);
  return offsetFromBase(field);
}

/** The base of a static field is its Class, as in HotSpot, though the field lies outside that object. */
export function offsetFromBase({ isStatic, offset, owner }: RuntimeField): bigint {
  return BigInt(isStatic ? offset - owner.mirror : offset);
}

const reflectedOffset =
  (isStatic: boolean): Native =>
  (vm: Vm, _self: Ref, reflected: Ref) => {
    const field = reflectedField(vm, reflected);
    if (field.isStatic !== isStatic) throw new JavaError('IllegalArgumentException');
    return offsetFromBase(field);
  };

export const unsafeNatives: Natives = {
  'jdk/internal/misc/Unsafe': {
    ...Object.fromEntries(UNSAFE_TYPES.flatMap(({ name, type }) => accessors(name, type[0]))),
    // One thread runs at a time, so every access is in order.
    fullFence: nothing,
    'loadFence()V': nothing,
    'storeFence()V': nothing,
    arrayBaseOffset0: () => ARRAY_DATA,
    arrayIndexScale0: (vm: Vm, _self: Ref, mirror: Ref) => storageSize(vm.classes.ofMirror(mirror).name[1]),
    objectFieldOffset0: reflectedOffset(false),
    staticFieldOffset0: reflectedOffset(true),
    staticFieldBase0: (vm: Vm, _self: Ref, field: Ref) => reflectedField(vm, field).owner.mirror,
    objectFieldOffset1: objectFieldOffset,
    knownObjectFieldOffset0: objectFieldOffset,
    allocateInstance,
    ensureClassInitialized0: (vm: Vm, _self: Ref, mirror: Ref) => initialize(vm, vm.classes.ofMirror(mirror)),
    shouldBeInitialized0: (vm: Vm, _self: Ref, mirror: Ref) => !vm.classes.ofMirror(mirror).isInitialized,
    throwException: (vm: Vm, _self: Ref, throwable: Ref) => {
      throw rethrow(vm, nonNull(throwable));
    },
    allocateMemory0: (vm: Vm, _self: Ref, size: bigint) => BigInt(vm.metaspace.malloc(Number(size))),
    reallocateMemory0: reallocateMemory,
    freeMemory0: (vm: Vm, _self: Ref, address: bigint) => vm.metaspace.free(addressOf(0, address, 1)),
    setMemory0: (vm: Vm, _self: Ref, base: Ref, offset: bigint, size: bigint, value: number) =>
      vm.writer.fill(addressOf(base, offset, size), Number(size), value),
    copyMemory0: (vm: Vm, _self: Ref, from: Ref, fromOffset: bigint, to: Ref, toOffset: bigint, size: bigint) =>
      vm.writer.copy(addressOf(to, toOffset, size), addressOf(from, fromOffset, size), Number(size)),
    copySwapMemory0: copySwapMemory,
    // Its way of saying that the load is not known.
    getLoadAverage0: () => -1,
  },
  'java/util/concurrent/atomic/AtomicLong': { VMSupportsCS8: () => true },
};
