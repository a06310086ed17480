import { isReference, PRIMITIVE_NAMES } from '../../classfile/descriptors.js';
import { storageSize } from '../../layout/class-layout.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import { ARRAY_DATA } from '../../layout/objects.js';
import { primitiveText } from '../../support/float-text.js';
import { call, findMethod } from '../calls.js';
import { unbox } from '../heap/boxes.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';

/** As `String.valueOf` has it, and for an array as `Arrays.deepToString`. `type` is a descriptor. */
export function* valueText(vm: Vm, type: string, value: Primitive, enclosing: readonly Ref[] = []): Task<string> {
  if (!isReference(type)) return primitiveText(PRIMITIVE_NAMES[type], value, vm.spec.jdk?.version);
  const object = Number(value);
  if (object === 0) return 'null';
  const actual = vm.classes.of(object);
  if (actual.isArray) return enclosing.includes(object) ? '[...]' : yield* arrayText(vm, object, enclosing);
  if (actual.name === 'java/lang/String') return vm.strings.text(object);
  const boxed = unbox(vm, object);
  if (boxed) return yield* valueText(vm, boxed.type, boxed.value);
  const toString = findMethod(actual, 'toString()Ljava/lang/String;');
  // The bare runtime's Object has none.
  if (!toString) return `${actual.javaName}@${vm.core.identityHash(object).toString(16)}`;
  return vm.strings.textOrUndefined(Number(yield* call(vm, toString, object))) ?? 'null';
}

function* arrayText(vm: Vm, array: Ref, enclosing: readonly Ref[]): Task<string> {
  const { memory } = vm;
  const type = vm.classes.of(array).name[1];
  const path = [...enclosing, array];
  const texts = [];
  for (let index = 0, length = memory.arrayLength(array); index < length; index++) {
    texts.push(yield* valueText(vm, type, memory.read(array + ARRAY_DATA + index * storageSize(type), type), path));
  }
  return `[${texts.join(', ')}]`;
}
