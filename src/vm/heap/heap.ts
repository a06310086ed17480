import { LAST_OBJECT_ID, SPAN_TOP } from '../../layout/address-space.js';
import { storageSize } from '../../layout/class-layout.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import {
  ARRAY_DATA,
  ARRAY_LENGTH,
  BYTE_ARRAY,
  CLASS_ID_BITS,
  INT_ARRAY,
  LONG_ARRAY,
  OBJECT_ALIGNMENT,
} from '../../layout/objects.js';
import type { RuntimeField } from '../classes/members.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { CODE, PINNED_TOP } from '../core/engine.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';

/** The host's smaller objects may exceed the heap's limit, so that loading a class or throwing never fails half way. */
const SURE_SIZE = 32 << 10;

export function align(size: number, to = OBJECT_ALIGNMENT): number {
  return Math.ceil(size / to) * to;
}

/**
 * Objects as the host sees them. Fields go by name; where a subclass hides one, the superclass's is meant.
 * Any allocation may collect: see `Task` for what survives it.
 */
export class Heap {
  constructor(private readonly vm: Vm) {}

  /** Runs no constructor, and does not initialise the class. */
  newObject(type: RuntimeClass): Ref {
    return this.allocate(type.id, align(type.layout.fieldsEnd));
  }

  newArray(type: RuntimeClass, length: number, mayFail = false): Ref {
    if (length < 0) throw new JavaError('NegativeArraySizeException', String(length));
    const array = this.allocate(type.id, align(ARRAY_DATA + length * storageSize(type.name[1])), mayFail);
    this.vm.writer.i32(array + ARRAY_LENGTH, length);
    return array;
  }

  /** `lengths` has one entry for each dimension to make. */
  newMultiArray(type: RuntimeClass, lengths: readonly number[]): Ref {
    const negative = lengths.find((length) => length < 0);
    const array = this.newArray(type, negative ?? lengths[0], true);
    if (lengths.length === 1) return array;
    const { handles } = this.vm;
    const kept = handles.length;
    for (let index = 0; index < lengths[0]; index++) {
      this.setElement(array, index, this.newMultiArray(type.elementType, lengths.slice(1)));
      handles.length = kept;
    }
    return array;
  }

  newBytes(content: Uint8Array): Ref {
    const array = this.newArray(this.vm.classes.byId(BYTE_ARRAY), content.length);
    this.vm.writer.write(array + ARRAY_DATA, content);
    return array;
  }

  newInts(content: readonly number[]): Ref {
    const array = this.newArray(this.vm.classes.byId(INT_ARRAY), content.length);
    this.vm.writer.write(array + ARRAY_DATA, new Uint8Array(Int32Array.from(content).buffer));
    return array;
  }

  newLongs(content: readonly (number | bigint)[]): Ref {
    const array = this.newArray(this.vm.classes.byId(LONG_ARRAY), content.length);
    this.setLongs(array, content);
    return array;
  }

  longs(array: Ref): bigint[] {
    const { memory } = this.vm;
    return Array.from({ length: memory.arrayLength(array) }, (_, index) => memory.i64(array + ARRAY_DATA + index * 8));
  }

  setLongs(array: Ref, content: readonly (number | bigint)[]): void {
    this.vm.writer.write(array + ARRAY_DATA, new Uint8Array(BigInt64Array.from(content, BigInt).buffer));
  }

  /** An array of references; a name is that of a class of the bootstrap loader. */
  newArrayOf(component: RuntimeClass | string, elements: readonly Ref[]): Ref {
    const { classes } = this.vm;
    const type = classes.arrayOf(typeof component === 'string' ? classes.boot(component) : component);
    const array = this.newArray(type, elements.length);
    elements.forEach((element, index) => this.setElement(array, index, element));
    return array;
  }

  /** A Class[]. */
  newMirrors(types: readonly RuntimeClass[]): Ref {
    const mirrors = types.map(({ mirror }) => mirror);
    return this.newArrayOf('java/lang/Class', mirrors);
  }

  /** A view of a byte array's elements, not a copy. Throws as Java would for null or a range outside it. */
  bytes(array: Ref, offset = 0, length = this.vm.memory.arrayLength(nonNull(array)) - offset): Buffer {
    if (offset < 0 || length < 0 || length > this.vm.memory.arrayLength(nonNull(array)) - offset) {
      throw new JavaError('ArrayIndexOutOfBoundsException');
    }
    return this.vm.memory.bytes.subarray(array + ARRAY_DATA + offset, array + ARRAY_DATA + offset + length);
  }

  /** Unchecked. The array's length as the index gives its end. */
  elementAddress(array: Ref, index: number): number {
    return array + ARRAY_DATA + index * storageSize(this.vm.classes.of(array).name[1]);
  }

  /** With its header, and not aligned. */
  sizeOf(object: Ref): number {
    const { isArray, layout } = this.vm.classes.of(object);
    return isArray ? this.elementAddress(object, this.vm.memory.arrayLength(object)) - object : layout.fieldsEnd;
  }

  /** Of an array of references or ints. */
  elements(array: Ref): number[] {
    const { memory } = this.vm;
    const elements = [];
    for (let index = 0, length = memory.arrayLength(array); index < length; index++) {
      elements.push(memory.i32(array + ARRAY_DATA + index * 4));
    }
    return elements;
  }

  setElement(array: Ref, index: number, value: number): void {
    this.vm.writer.i32(array + ARRAY_DATA + index * 4, value);
  }

  /** Whether this JDK's class has the field. */
  has(object: Ref, name: string): boolean {
    return this.vm.classes.of(object).fieldNamed(name) !== undefined;
  }

  /** For any field but a long. */
  get(object: Ref, name: string): number {
    return Number(this.read(object, this.vm.classes.of(object).field(name)));
  }

  getLong(object: Ref, name: string): bigint {
    return BigInt(this.read(object, this.vm.classes.of(object).field(name)));
  }

  set(object: Ref, name: string, value: Primitive | boolean): void {
    this.write(object, this.vm.classes.of(object).field(name), value);
  }

  /** Sets those of the fields that this JDK's class has. */
  setPresent(object: Ref, values: Readonly<Record<string, Primitive | boolean>>): void {
    for (const [name, value] of Object.entries(values)) if (this.has(object, name)) this.set(object, name, value);
  }

  getStatic(type: RuntimeClass, name: string): number {
    return Number(this.read(0, type.field(name)));
  }

  setStatic(type: RuntimeClass, name: string, value: Primitive | boolean): void {
    this.write(0, type.field(name), value);
  }

  /** Keeps an object, and all it reaches, for the rest of the run. */
  pin(object: Ref): Ref {
    const { memory } = this.vm;
    const top = memory.i32(PINNED_TOP);
    if (top === CODE) throw new JavaError('OutOfMemoryError', 'Metaspace');
    memory.view.setInt32(top, object, true);
    memory.view.setInt32(PINNED_TOP, top + 4, true);
    return object;
  }

  private read(object: Ref, field: RuntimeField): Primitive {
    return this.vm.memory.read(field.addressIn(object), field.type);
  }

  private write(object: Ref, field: RuntimeField, value: Primitive | boolean): void {
    this.vm.writer.value(field.addressIn(object), field.type, typeof value === 'boolean' ? Number(value) : value);
  }

  private allocate(classId: number, size: number, mayFail = false): Ref {
    const { allocator, memory, writer } = this.vm;
    allocator.ensure(size, mayFail || size > SURE_SIZE);
    const object = memory.i32(SPAN_TOP);
    const number = memory.i64(LAST_OBJECT_ID) + ONE_OBJECT;
    writer.i32(SPAN_TOP, object + size);
    writer.i64(LAST_OBJECT_ID, number);
    writer.i64(object, number | BigInt(classId));
    this.vm.handles.push(object);
    return object;
  }
}

const ONE_OBJECT = 1n << BigInt(CLASS_ID_BITS);

export function nonNull(object: Ref): Ref {
  if (object === 0) throw new JavaError('NullPointerException');
  return object;
}
