import { storageSize } from '../../../layout/class-layout.js';
import type { Ref } from '../../../layout/memory.js';
import { FIRST_FIELD } from '../../../layout/objects.js';
import type { RuntimeClass } from '../../classes/runtime-class.js';
import { nonNull } from '../../heap/heap.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import type { Natives } from '../native.js';

function* wait(vm: Vm, self: Ref, millis: bigint): Task {
  if (millis < 0n) throw new JavaError('IllegalArgumentException', 'timeout value is negative');
  yield* vm.monitors.wait(self, millis === 0n ? undefined : millis * 1_000_000n);
}

function clone({ classes, heap, memory, writer }: Vm, self: Ref): Ref {
  const type = classes.of(self);
  if (!type.isSubtypeOf(classes.boot('java/lang/Cloneable')))
    throw new JavaError('CloneNotSupportedException', type.javaName);
  const copy = type.isArray ? heap.newArray(type, memory.arrayLength(self)) : heap.newObject(type);
  writer.copy(copy + FIRST_FIELD, self + FIRST_FIELD, heap.sizeOf(self) - FIRST_FIELD);
  return copy;
}

/** With HotSpot's checks, in its order and words. */
function arraycopy(vm: Vm, from: Ref, fromIndex: number, to: Ref, toIndex: number, count: number): void {
  const { classes, heap, memory, writer } = vm;
  nonNull(to);
  const [source, target] = [classes.of(nonNull(from)), classes.of(to)];
  const mismatch = (text: string): JavaError => new JavaError('ArrayStoreException', `arraycopy: ${text}`);
  const outside = (text: string): JavaError => new JavaError('ArrayIndexOutOfBoundsException', `arraycopy: ${text}`);
  const kindOf = ({ elementType }: RuntimeClass): string =>
    elementType.isPrimitive ? elementType.name : 'object array';

  if (!source.isArray) throw mismatch(`source type ${source.javaName} is not an array`);
  if (!target.isArray) throw mismatch(`destination type ${target.javaName} is not an array`);
  const kind = kindOf(source);
  if (kind !== kindOf(target)) throw mismatch(`type mismatch: can not copy ${kind}[] into ${kindOf(target)}[]`);
  const [fromLength, toLength] = [memory.arrayLength(from), memory.arrayLength(to)];
  if (fromIndex < 0) throw outside(`source index ${fromIndex} out of bounds for ${kind}[${fromLength}]`);
  if (toIndex < 0) throw outside(`destination index ${toIndex} out of bounds for ${kind}[${toLength}]`);
  if (count < 0) throw outside(`length ${count} is negative`);
  if (fromIndex + count > fromLength)
    throw outside(`last source index ${fromIndex + count} out of bounds for ${kind}[${fromLength}]`);
  if (toIndex + count > toLength)
    throw outside(`last destination index ${toIndex + count} out of bounds for ${kind}[${toLength}]`);

  const size = storageSize(source.name[1]);
  const first = heap.elementAddress(from, fromIndex);
  const fits = (element: Ref): boolean => element === 0 || classes.of(element).isSubtypeOf(target.elementType);
  let fitting = source.isSubtypeOf(target) ? count : 0;
  while (fitting < count && fits(memory.i32(first + fitting * size))) fitting++;
  writer.copy(heap.elementAddress(to, toIndex), first, fitting * size);
  if (fitting === count) return;
  const [fromName, toName] = [source.elementType.javaName, target.elementType.javaName];
  throw target.isSubtypeOf(source)
    ? mismatch(
        `element type mismatch: can not cast one of the elements of ${fromName}[] to the type of the destination array, ${toName}`,
      )
    : mismatch(`type mismatch: can not copy ${fromName}[] into ${toName}[]`);
}

const identityHash = (vm: Vm, object: Ref): number => vm.core.identityHash(object);

export const objectNatives: Natives = {
  'java/lang/Object': {
    getClass: (vm: Vm, self: Ref) => vm.classes.of(self).mirror,
    hashCode: identityHash,
    clone,
    notify: (vm: Vm, self: Ref) => vm.monitors.notify(self, false),
    notifyAll: (vm: Vm, self: Ref) => vm.monitors.notify(self, true),
    wait,
    wait0: wait,
  },
  'java/lang/System': { arraycopy, identityHashCode: identityHash },
  'java/lang/String': { intern: (vm: Vm, self: Ref) => vm.strings.internWeakly(self) },
  'java/lang/StringUTF16': { isBigEndian: () => false },
};
