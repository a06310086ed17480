import { isReference } from '../classfile/descriptors.js';
import { storageSize } from '../layout/class-layout.js';
import type { Memory, Ref } from '../layout/memory.js';
import { ARRAY_DATA, CLASS_MIRROR, CLASS_STATE, type ClassState } from '../layout/objects.js';
import type { Classes, ReplayClass, ReplayField } from './classes.js';
import type { AddressRange } from './paged-memory.js';
import { NULL, type ObjectValue, primitiveValue, type Value } from './values.js';

/** Somewhere outside the stacks that holds a value. */
export type HeapPlace =
  | { readonly kind: 'field'; readonly object: ObjectValue; readonly field: ReplayField }
  | { readonly kind: 'static'; readonly field: ReplayField }
  | { readonly kind: 'element'; readonly array: ObjectValue; readonly index: number };

/** The first letter of the descriptor of an array's elements. */
export function elementType(array: ObjectValue): string {
  return array.class.layout.name[1];
}

/** The first letter of the descriptor of what a place holds. */
export function typeOf(place: HeapPlace): string {
  return place.kind === 'element' ? elementType(place.array) : place.field.descriptor[0];
}

export function rangeOf(place: HeapPlace): AddressRange {
  const length = storageSize(typeOf(place));
  if (place.kind === 'element') return { address: place.array.address + ARRAY_DATA + place.index * length, length };
  return { address: (place.kind === 'field' ? place.object.address : 0) + place.field.offset, length };
}

/** The object that a place is part of. */
export function holderOf(place: HeapPlace): ObjectValue | undefined {
  return place.kind === 'field' ? place.object : place.kind === 'element' ? place.array : undefined;
}

/** The field that the JDK's code means by a name, which a subclass of the program's may hide. */
export function jdkField(type: ReplayClass | undefined, name: string): ReplayField | undefined {
  while (type?.isOwn) type = type.superclass;
  return type?.findField(name);
}

/** Objects, arrays and statics, at the replay's position. */
export class Heap {
  private readonly mirrors = new Map<Ref, ReplayClass>();

  constructor(
    readonly memory: Memory,
    readonly classes: Classes,
    private readonly position: () => number,
  ) {}

  /** Undefined for null. */
  object(address: Ref): ObjectValue | undefined {
    if (address === 0) return undefined;
    const { memory } = this;
    return { kind: 'object', address, id: memory.objectId(address), class: this.classes.byId(memory.classId(address)) };
  }

  /** Whether an object, seen at any position, has been made and its memory not yet reused. It may be garbage. */
  exists({ address, id, class: type }: ObjectValue): boolean {
    return this.memory.objectId(address) === id && this.memory.classId(address) === type.id;
  }

  /** Reads a field or element at an address. `type` is a descriptor, or its first letter. */
  valueAt(address: number, type: string): Value {
    if (isReference(type)) return this.object(this.memory.i32(address)) ?? NULL;
    return primitiveValue(type, this.memory.read(address, type));
  }

  read(place: HeapPlace): Value {
    return this.valueAt(rangeOf(place).address, typeOf(place));
  }

  /** A field of an object, or a static of its class. A name is that of a field of the JDK's: see `jdkField`. */
  field(object: ObjectValue, field: ReplayField): Value;
  field(object: ObjectValue, name: string): Value | undefined;
  field(object: ObjectValue, which: ReplayField | string): Value | undefined {
    const field = typeof which === 'string' ? jdkField(object.class, which) : which;
    return field && this.valueAt((field.isStatic ? 0 : object.address) + field.offset, field.descriptor);
  }

  /** The object in a field; undefined if it is null or there is no such field. */
  objectField(object: ObjectValue | undefined, name: string): ObjectValue | undefined {
    const value = object && this.field(object, name);
    return value?.kind === 'object' ? value : undefined;
  }

  /** Its class must be loaded. */
  static(field: ReplayField): Value {
    return this.valueAt(field.offset, field.descriptor);
  }

  length(array: ObjectValue): number {
    return this.memory.arrayLength(array.address);
  }

  /** The index must be within bounds. */
  element(array: ObjectValue, index: number): Value {
    return this.read({ kind: 'element', array, index });
  }

  /** As many of `count` elements as there are. */
  elements(array: ObjectValue, start = 0, count = Infinity): Value[] {
    const length = Math.min(count, this.length(array) - start);
    return Array.from({ length }, (_, index) => this.element(array, start + index));
  }

  /** The text of a java.lang.String; undefined for anything else, and until its constructor has given it one. */
  string(object: ObjectValue | undefined): string | undefined {
    if (object?.class.layout.name !== 'java/lang/String') return undefined;
    const value = this.objectField(object, 'value');
    const coder = this.field(object, 'coder');
    return value && this.memory.stringContent(value.address, coder?.kind === 'byte' ? coder.value : 0);
  }

  isLoaded(type: ReplayClass): boolean {
    return type.layout.step <= this.position();
  }

  /** Undefined until it is loaded. */
  stateOf(type: ReplayClass): ClassState | undefined {
    return this.isLoaded(type) ? this.memory.i32(type.layout.record + CLASS_STATE) : undefined;
  }

  /** Its java.lang.Class object, once it has one. */
  mirrorOf(type: ReplayClass): ObjectValue | undefined {
    return this.isLoaded(type) ? this.object(this.memory.i32(type.layout.record + CLASS_MIRROR)) : undefined;
  }

  /** The class that a java.lang.Class object stands for; undefined for any other object. */
  classOfMirror({ address, class: type }: ObjectValue): ReplayClass | undefined {
    if (type.layout.name !== 'java/lang/Class') return undefined;
    if (!this.mirrors.has(address)) {
      for (const each of this.classes.loadedAt(this.position())) {
        this.mirrors.set(this.memory.i32(each.layout.record + CLASS_MIRROR), each);
      }
    }
    return this.mirrors.get(address);
  }

  /** The fields of an object that a range of memory overlaps. */
  fieldsIn(object: ObjectValue, { address, length }: AddressRange): ReplayField[] {
    const start = address - object.address;
    if (start >= object.class.layout.fieldsEnd || start + length <= 0) return [];
    return object.class.instanceFields.filter(
      ({ offset, descriptor }) => offset < start + length && offset + storageSize(descriptor[0]) > start,
    );
  }

  /** The elements of an array that a range of memory overlaps, from `start` up to `end`. */
  elementsIn(array: ObjectValue, { address, length }: AddressRange): { start: number; end: number } | undefined {
    const size = storageSize(elementType(array));
    const offset = address - array.address - ARRAY_DATA;
    const start = Math.max(Math.floor(offset / size), 0);
    const end = Math.min(Math.ceil((offset + length) / size), this.length(array));
    return start < end ? { start, end } : undefined;
  }

  /** The first field or element of an object that a range of memory overlaps. */
  placeIn(object: ObjectValue, range: AddressRange): HeapPlace | undefined {
    if (object.class.isArray) {
      const elements = this.elementsIn(object, range);
      return elements && { kind: 'element', array: object, index: elements.start };
    }
    const field = this.fieldsIn(object, range).at(0);
    return field && { kind: 'field', object, field };
  }
}
