// What the core knows of classes.
import { isReference } from '../../classfile/descriptors.js';
import { storageSize } from '../../layout/class-layout.js';
import { selectMethod } from '../classes/lookup.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import {
  CLASS_CLONEABLE,
  CLASS_COMPONENT,
  CLASS_ELEMENT_SHIFT,
  CLASS_ENTRY_SHIFT,
  CLASS_KIND,
  CLASS_RECORD,
  CLASS_REFERENCES,
  CLASS_SHAPE,
  CLASS_TABLE,
  Kind,
  REFERENT_OFFSET,
  ROOT_SLOTS_TOP,
  Shape,
  Subtype,
  TYPE_CACHE,
  TYPE_CACHE_BITS,
  TYPE_CACHE_ENTRY_SIZE,
  TYPE_CACHE_MULTIPLIER,
} from '../core/engine.js';
import type { Vm } from '../vm.js';

export function classEntry(id: number): number {
  return CLASS_TABLE + (id << CLASS_ENTRY_SHIFT);
}

/** Its supertypes must have been entered. */
export function enterClass(vm: Vm, type: RuntimeClass): void {
  const { bytes, view } = vm.memory;
  const entry = classEntry(type.id);
  const { superclass, interfaces, component } = type.layout;
  view.setInt32(entry + CLASS_RECORD, type.record, true);
  view.setInt32(entry + CLASS_COMPONENT, component, true);
  const inheritsCloneable = [superclass, ...interfaces].some((id) => bytes[classEntry(id) + CLASS_CLONEABLE]);
  bytes[entry + CLASS_CLONEABLE] = Number(inheritsCloneable || type.name === 'java/lang/Cloneable');
  bytes[entry + CLASS_KIND] = type.isPrimitive ? Kind.primitive : type.isInterface ? Kind.interfaceType : Kind.other;
  if (type.isArray) {
    bytes[entry + CLASS_SHAPE] = isReference(type.name.slice(1)) ? Shape.referenceArray : Shape.primitiveArray;
    bytes[entry + CLASS_ELEMENT_SHIFT] = Math.log2(storageSize(type.name[1]));
  } else if (!vm.isScratch) enterReferences(vm, type);
}

/** Tells the collector where an instance and the statics have references. */
function enterReferences({ code, memory }: Vm, type: RuntimeClass): void {
  const { bytes, view } = memory;
  const [entry, inherited] = [classEntry(type.id), classEntry(type.layout.superclass)];
  const isReferenceClass = type.name === 'java/lang/ref/Reference';
  bytes[entry + CLASS_SHAPE] = isReferenceClass ? Shape.reference : bytes[inherited + CLASS_SHAPE];

  const offsets = [];
  for (let at = memory.i32(inherited + CLASS_REFERENCES); memory.i32(at) !== 0; at += 4) offsets.push(memory.i32(at));
  for (const { descriptor, isStatic, name, offset } of type.fields) {
    if (!isReference(descriptor)) continue;
    if (isStatic) {
      const top = memory.i32(ROOT_SLOTS_TOP);
      view.setInt32(top, offset, true);
      view.setInt32(ROOT_SLOTS_TOP, top + 4, true);
    } else if (isReferenceClass && name === 'referent') view.setInt32(REFERENT_OFFSET, offset, true);
    else offsets.push(offset);
  }
  view.setInt32(entry + CLASS_REFERENCES, code.keep([...offsets, 0]), true);
}

/** Answers the question that the core did not find in TYPE_CACHE. */
export function fillTypeCache({ classes, memory }: Vm, id: number, key: number): void {
  const type = classes.byId(id);
  const answer =
    key > 0
      ? selectMethod(type, classes.method(key)).id
      : type.isSubtypeOf(classes.byId(-key))
        ? Subtype.yes
        : Subtype.no;
  const place = Math.imul(Math.imul(id, TYPE_CACHE_MULTIPLIER) + key, TYPE_CACHE_MULTIPLIER) >>> (32 - TYPE_CACHE_BITS);
  const entry = TYPE_CACHE + place * TYPE_CACHE_ENTRY_SIZE;
  const other = TYPE_CACHE + (place ^ 1) * TYPE_CACHE_ENTRY_SIZE;
  if (memory.i32(entry) !== 0) memory.bytes.copyWithin(other, entry, entry + TYPE_CACHE_ENTRY_SIZE);
  [id, key, answer].forEach((word, index) => memory.view.setInt32(entry + 4 * index, word, true));
}
