import { boxClassName, boxedType } from '../../classfile/primitives.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import type { Vm } from '../vm.js';

/** A new box, as HotSpot's reflection makes; a reference stays as it is. */
export function box(vm: Vm, type: string, value: Primitive): Ref {
  const className: string | undefined = boxClassName(type);
  if (className === undefined) return Number(value);
  const object = vm.heap.newObject(vm.classes.boot(className));
  vm.heap.set(object, 'value', value);
  return object;
}

export function unbox(vm: Vm, object: Ref): { type: string; value: Primitive } | undefined {
  const boxClass = vm.classes.of(object);
  const type = boxedType(boxClass.name);
  if (type === undefined) return undefined;
  return { type, value: vm.memory.read(boxClass.field('value').addressIn(object), type) };
}
