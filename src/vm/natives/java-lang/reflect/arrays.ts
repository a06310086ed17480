import { dimensionsOf, isReference, PRIMITIVE_NAMES } from '../../../../classfile/descriptors.js';
import { MAX_DIMENSIONS } from '../../../../classfile/names.js';
import type { Primitive, Ref } from '../../../../layout/memory.js';
import type { RuntimeClass } from '../../../classes/runtime-class.js';
import { box } from '../../../heap/boxes.js';
import { nonNull } from '../../../heap/heap.js';
import { JavaError } from '../../../task.js';
import type { Vm } from '../../../vm.js';
import type { Native, Natives } from '../../native.js';
import { illegalArgument, unboxAs, widen } from './arguments.js';

/** The first letter of the descriptor of its elements. */
function elementTypeOf(vm: Vm, array: Ref): string {
  const type = vm.classes.of(nonNull(array));
  if (!type.isArray) throw illegalArgument('Argument is not an array');
  return type.name[1];
}

function primitiveTypeOf(vm: Vm, array: Ref): string {
  const type = elementTypeOf(vm, array);
  if (isReference(type)) throw illegalArgument('Argument is not an array of primitive type');
  return type;
}

function addressOf(vm: Vm, array: Ref, index: number): number {
  if (index < 0 || index >= vm.memory.arrayLength(array)) throw new JavaError('ArrayIndexOutOfBoundsException');
  return vm.heap.elementAddress(array, index);
}

function get(vm: Vm, array: Ref, index: number): Ref {
  const type = elementTypeOf(vm, array);
  return box(vm, type, vm.memory.read(addressOf(vm, array, index), type));
}

function set(vm: Vm, array: Ref, index: number, value: Ref): void {
  const type = elementTypeOf(vm, array);
  if (!isReference(type) && value === 0) throw illegalArgument();
  const address = addressOf(vm, array, index);
  if (!isReference(type)) return vm.writer.value(address, type, unboxAs(vm, value, type));
  if (value !== 0 && !vm.classes.of(value).isSubtypeOf(vm.classes.of(array).elementType)) {
    throw illegalArgument('array element type mismatch');
  }
  vm.writer.i32(address, value);
}

/** Such as `getInt` and `setInt`. */
function typedAccessors(wanted: string): [string, Native][] {
  const name = PRIMITIVE_NAMES[wanted].replace(/./, (first) => first.toUpperCase());
  const getTyped = (vm: Vm, array: Ref, index: number): Primitive => {
    const type = primitiveTypeOf(vm, array);
    return widen(vm.memory.read(addressOf(vm, array, index), type), type, wanted);
  };
  const setTyped = (vm: Vm, array: Ref, index: number, value: Primitive): void => {
    const type = primitiveTypeOf(vm, array);
    vm.writer.value(addressOf(vm, array, index), type, widen(value, wanted, type));
  };
  return [
    [`get${name}`, getTyped],
    [`set${name}`, setTyped],
  ];
}

function arrayTypeOf(vm: Vm, mirror: Ref, lengths: readonly number[]): RuntimeClass {
  const element = vm.classes.ofMirror(nonNull(mirror));
  const negative = lengths.find((length) => length < 0);
  if (negative !== undefined) throw new JavaError('NegativeArraySizeException', String(negative));
  if (element.descriptor === 'V' || dimensionsOf(element.name) + lengths.length > MAX_DIMENSIONS) {
    throw illegalArgument();
  }
  return lengths.reduce((type) => vm.classes.arrayOf(type), element);
}

function multiNewArray(vm: Vm, mirror: Ref, dimensions: Ref): Ref {
  const lengths = vm.heap.elements(nonNull(dimensions));
  if (lengths.length === 0) throw illegalArgument();
  return vm.heap.newMultiArray(arrayTypeOf(vm, mirror, lengths), lengths);
}

export const arrayNatives: Natives = {
  'java/lang/reflect/Array': {
    getLength: (vm: Vm, array: Ref) => {
      elementTypeOf(vm, array);
      return vm.memory.arrayLength(array);
    },
    get,
    set,
    ...Object.fromEntries([...'ZBCSIJFD'].flatMap(typedAccessors)),
    newArray: (vm: Vm, mirror: Ref, length: number) =>
      vm.heap.newArray(arrayTypeOf(vm, mirror, [length]), length, true),
    multiNewArray,
  },
};
