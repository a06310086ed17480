import { javaTypeName } from '../classfile/descriptors.js';
import { dotted } from '../classfile/names.js';

/** Where a class came from. `vm` is one that the VM or java.lang.invoke made, such as a lambda's. */
export type ClassOrigin = 'jdk' | 'own' | 'vm';

/** What never changes about a loaded class, array type or primitive type, beyond its class file. */
export interface ClassLayout {
  /** Dense, from 1, and not in order of loading for the first few. */
  readonly id: number;
  /** In internal form: `java/lang/String`, `[I`, `int`. A hidden class's ends in `+0x…`, shown as `/0x…`. */
  readonly name: string;
  readonly kind: 'class' | 'array' | 'primitive';
  readonly origin: ClassOrigin;
  readonly hidden: boolean;
  /** The first position at which it exists. */
  readonly step: number;
  /** The address of its class record. */
  readonly record: number;
  /** The address of its defining loader, which is never collected; 0 for the bootstrap loader. */
  readonly loader: number;
  /** Class ids, 0 for none. */
  readonly superclass: number;
  readonly interfaces: readonly number[];
  readonly component: number;
  /** Its methods have consecutive ids from this one, in class file order. */
  readonly firstMethod: number;
  readonly methodCount: number;
  /** For each field in class file order: its offset in an instance, or a static's address. */
  readonly fieldOffsets: readonly number[];
  /** Where its fields end in an instance, and so where those of a subclass begin. */
  readonly fieldsEnd: number;
}

/** The name that users see: `a.b.Outer$Inner`, `int[]`. */
export function displayName(name: string): string {
  return (name.startsWith('[') ? javaTypeName(name) : dotted(name)).replace('+0x', '/0x');
}

/** Bytes that a field or array element takes, by the first letter of its descriptor. */
export function storageSize(type: string): number {
  switch (type) {
    case 'Z':
    case 'B':
      return 1;
    case 'C':
    case 'S':
      return 2;
    case 'J':
    case 'D':
      return 8;
    default:
      return 4;
  }
}
