import { PRIMITIVE_NAMES } from '../classfile/descriptors.js';
import type { Primitive, Ref } from '../layout/memory.js';
import type { ReplayClass } from './classes.js';

/** A boolean is 0 or 1, a char its code, and a return address the pc that it leads to. */
export interface NumberValue {
  readonly kind: 'boolean' | 'byte' | 'char' | 'short' | 'int' | 'float' | 'double' | 'returnAddress';
  readonly value: number;
}

export interface LongValue {
  readonly kind: 'long';
  readonly value: bigint;
}

/** Addresses are reused after a collection; `id` never is. At another position, ask `heap.exists` before reading. */
export interface ObjectValue {
  readonly kind: 'object';
  readonly address: Ref;
  readonly id: number;
  readonly class: ReplayClass;
}

export type PrimitiveValue = NumberValue | LongValue;
export type Value = PrimitiveValue | ObjectValue | { readonly kind: 'null' };

export const NULL: Value = { kind: 'null' };

/** `type` is the letter of a primitive type's descriptor. */
export function primitiveValue(type: string, value: Primitive): PrimitiveValue {
  if (typeof value === 'bigint') return { kind: 'long', value };
  return { kind: PRIMITIVE_NAMES[type] as NumberValue['kind'], value };
}

/** The same bits, or the same object: NaN equals itself, and 0.0 is not -0.0. */
export function isSameValue(a: Value, b: Value): boolean {
  if (a.kind === 'object') return b.kind === 'object' && a.id === b.id;
  if (a.kind === 'null') return b.kind === 'null';
  return 'value' in b && Object.is(a.value, b.value);
}
