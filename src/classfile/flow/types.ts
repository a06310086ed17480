import { classNameOf, descriptorOf, dimensionsOf, isReference } from '../descriptors.js';

/** The verification types of JVMS §4.10.1.2, and return addresses. */
export enum Sort {
  top,
  int,
  float,
  long,
  double,
  longHalf,
  doubleHalf,
  null,
  uninitializedThis,
  /** Its detail is the pc of the `new`. */
  uninitialized,
  /** Its detail is its number in a `TypeTable`. */
  object,
  /** Its detail is the pc after the `jsr`. */
  returnAddress,
}

/** A `Sort` in the low four bits and a detail above them, so that frames are arrays of small integers. */
export type Type = number;

export const typeWith = (sort: Sort, detail: number): Type => (detail << 4) | sort;
export const sortOf = (type: Type): Sort => type & 15;
export const detailOf = (type: Type): number => type >> 4;
export const isTwoSlot = (type: Type): boolean => type === Sort.long || type === Sort.double;
export const isHalf = (type: Type): boolean => type === Sort.longHalf || type === Sort.doubleHalf;
export const halfOf = (type: Type): Type => (type === Sort.long ? Sort.longHalf : Sort.doubleHalf);
export const isReferenceType = (type: Type): boolean => sortOf(type) >= Sort.null && sortOf(type) <= Sort.object;
export const isUninitialized = (type: Type): boolean =>
  type === Sort.uninitializedThis || sortOf(type) === Sort.uninitialized;

export const OBJECT = 'java/lang/Object';
export const THROWABLE = 'java/lang/Throwable';

/**
 * Where two classes meet, the type is "one of these" and not their common superclass, so merging loads no class. It is
 * spelt with a character that no class name can hold.
 */
const ONE_OF = '.';

/** Names class and array types, and relates types as far as that can be done without the class hierarchy. */
export class TypeTable {
  private readonly names: string[] = [];
  private readonly byName = new Map<string, Type>();
  private readonly byDescriptor = new Map<string, Type>();

  /**
   * With `erased`, every reference has the type of null, which passes every check, and an int keeps the letter of its
   * descriptor as its detail. That is all that collecting and showing a frame needs.
   */
  constructor(readonly erased = false) {}

  /** By the name in a Class constant. */
  named(className: string): Type {
    if (this.erased) return Sort.null;
    let type = this.byName.get(className);
    if (type === undefined) this.byName.set(className, (type = typeWith(Sort.object, this.names.push(className) - 1)));
    return type;
  }

  of(descriptor: string): Type {
    if (descriptor.length === 1) {
      if (descriptor === 'I') return Sort.int;
      if (descriptor === 'J') return Sort.long;
      if (descriptor === 'F') return Sort.float;
      if (descriptor === 'D') return Sort.double;
      return this.erased ? typeWith(Sort.int, descriptor.charCodeAt(0)) : Sort.int;
    }
    if (this.erased) return Sort.null;
    let type = this.byDescriptor.get(descriptor);
    if (type === undefined) this.byDescriptor.set(descriptor, (type = this.named(classNameOf(descriptor))));
    return type;
  }

  /** Empty unless it is a class or array type. */
  nameOf(type: Type): string {
    return sortOf(type) === Sort.object ? this.names[detailOf(type)] : '';
  }

  /** A name that a stack map can hold: a choice of classes widens to Object. */
  declarableName(type: Type): string {
    const name = this.nameOf(type);
    return name.includes(ONE_OF) ? arrayOf(dimensionsOf(name), OBJECT) : name;
  }

  /** In the words of HotSpot's messages. */
  describe(type: Type): string {
    const sort = sortOf(type);
    if (sort === Sort.object) return `'${this.nameOf(type).replaceAll(ONE_OF, ' or ')}'`;
    if (sort === Sort.uninitialized) return `uninitialized ${detailOf(type)}`;
    return sort === Sort.int ? 'integer' : Sort[sort].replace('Half', '_2nd');
  }

  /** The least type that holds both. */
  merge(a: Type, b: Type): Type {
    if (a === b) return a;
    const [sortA, sortB] = [sortOf(a), sortOf(b)];
    if (sortA === Sort.int && sortB === Sort.int) return Sort.int;
    if (sortA === Sort.null && sortB === Sort.object) return b;
    if (sortA === Sort.object && sortB === Sort.null) return a;
    if (sortA !== Sort.object || sortB !== Sort.object) return Sort.top;
    const [x, y] = [splitArray(this.nameOf(a)), splitArray(this.nameOf(b))];
    const classes = [...new Set([...x.classes, ...y.classes])].sort();
    const alike = x.dimensions === y.dimensions && !classes.includes(OBJECT);
    return this.named(arrayOf(Math.min(x.dimensions, y.dimensions), alike ? classes.join(ONE_OF) : OBJECT));
  }

  /** Undefined if only the class hierarchy can tell; see `classesToRelate`. */
  isAssignable(found: Type, expected: Type): boolean | undefined {
    if (found === expected || expected === Sort.top) return true;
    if (sortOf(expected) === Sort.int) return sortOf(found) === Sort.int;
    if (sortOf(expected) !== Sort.object) return false;
    if (sortOf(found) !== Sort.object) return found === Sort.null;
    const to = this.nameOf(expected);
    if (to === OBJECT) return true;
    if (to[0] !== '[') return undefined;
    const from = this.nameOf(found);
    if (from[0] !== '[' || !isReference(from[1]) || !isReference(to[1])) return false;
    return this.isAssignable(this.of(from.slice(1)), this.of(to.slice(1)));
  }

  /** What `isAssignable` left open: each of `from`, which may be arrays, must be assignable to the class `to`. */
  classesToRelate(found: Type, expected: Type): { from: string[]; to: string } {
    const dimensions = dimensionsOf(this.nameOf(expected));
    const element = (type: Type): string => classNameOf(descriptorOf(this.nameOf(type)).slice(dimensions));
    const from = element(found);
    return { from: from[0] === '[' ? [from] : from.split(ONE_OF), to: element(expected) };
  }
}

function arrayOf(dimensions: number, className: string): string {
  return dimensions === 0 ? className : '['.repeat(dimensions) + descriptorOf(className);
}

/** An array of primitives counts as an Object with one dimension less. */
function splitArray(name: string): { dimensions: number; classes: string[] } {
  const dimensions = dimensionsOf(name);
  if (dimensions === 0) return { dimensions, classes: name.split(ONE_OF) };
  if (name[dimensions] !== 'L') return { dimensions: dimensions - 1, classes: [OBJECT] };
  return { dimensions, classes: classNameOf(name.slice(dimensions)).split(ONE_OF) };
}
