import type { Primitive, Ref } from '../../layout/memory.js';
import type { Vm } from '../vm.js';

const BOX_CLASSES: Readonly<Record<string, string>> = {
  Z: 'java/lang/Boolean',
  B: 'java/lang/Byte',
  C: 'java/lang/Character',
  S: 'java/lang/Short',
  I: 'java/lang/Integer',
  J: 'java/lang/Long',
  F: 'java/lang/Float',
  D: 'java/lang/Double',
};

/** The class that wraps the primitive type with this descriptor. */
export function boxClassName(type: string): string {
  return BOX_CLASSES[type];
}

/** The descriptor of the primitive type that a class wraps, if it does. */
export function boxedType(className: string): string | undefined {
  return Object.keys(BOX_CLASSES).find((type) => BOX_CLASSES[type] === className);
}

/** A new box, as HotSpot's reflection makes; a reference stays as it is. */
export function box(vm: Vm, type: string, value: Primitive): Ref {
  if (!(type in BOX_CLASSES)) return Number(value);
  const object = vm.heap.newObject(vm.classes.boot(BOX_CLASSES[type]));
  vm.heap.set(object, 'value', value);
  return object;
}

export function unbox(vm: Vm, object: Ref): { type: string; value: Primitive } | undefined {
  const boxClass = vm.classes.of(object);
  const type = boxedType(boxClass.name);
  if (type === undefined) return undefined;
  return { type, value: vm.memory.read(boxClass.field('value').addressIn(object), type) };
}
