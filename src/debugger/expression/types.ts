// The types of an expression's parts. They are descriptors, compared by name: a class that the run has yet to load and
// the same class loaded in a sandbox are different objects.
import type { Place } from '../../analysis/places.js';
import { ARRAY_SUPERTYPES, dimensionsOf, isReference, javaTypeName, letterOf } from '../../classfile/descriptors.js';
import { boxClassName, boxedType, widensTo } from '../../classfile/primitives.js';
import type { ReplayClass } from '../../replay/classes.js';
import type { Replay } from '../../replay/replay.js';
import type { PrimitiveValue } from '../../replay/values.js';
import { UserError } from '../../support/errors.js';
import { remembered } from '../../support/remembered.js';
import { type Datum, unboxed } from '../display.js';
import type { Sandbox } from '../sandbox.js';
import { convert, kindOf } from './arithmetic.js';
import { Thrown } from './errors.js';

export interface Operand {
  readonly datum: Datum;
  /** The reference type that the compiler would give it, where erasure has left that known. */
  readonly declared?: string;
  /** JLS §15.29. */
  readonly isConstant?: boolean;
  /** Where it was read from. */
  readonly place?: Place;
}

const OBJECT = 'Ljava/lang/Object;';
export const STRING = 'Ljava/lang/String;';
const NULL_TYPE = 'null';

export const typeName = (type: string): string => (type === NULL_TYPE ? type : javaTypeName(type));

export function dynamicType(datum: Datum): string {
  if (datum.kind === 'object') return datum.class.descriptor;
  return datum.kind === 'text' ? STRING : datum.kind === 'null' ? NULL_TYPE : (letterOf(datum.kind) ?? 'V');
}

export function staticType({ datum, declared }: Operand): string {
  return declared ?? dynamicType(datum);
}

/** A variable's type, unless it is primitive or a type variable. `signature` is its generic one. */
export function declaredType(descriptor: string, signature: string | undefined): string | undefined {
  return isReference(descriptor) && !/^\[*T/.test(signature ?? '') ? descriptor : undefined;
}

/** The primitive type that a type is or unboxes to. */
export function primitiveOf(type: string): string | undefined {
  return type.length === 1 ? type : boxedType(type.slice(1, -1));
}

const byDescriptor = new WeakMap<Replay, Map<string, ReplayClass>>();

export class Types {
  constructor(private readonly sandbox: Sandbox) {}

  classOf(descriptor: string): ReplayClass | undefined {
    const { heap, replay } = this.sandbox;
    const recorded = remembered(
      byDescriptor,
      replay,
      () => new Map(replay.classes.all.toReversed().map((type) => [type.descriptor, type])),
    );
    const type = recorded.get(descriptor);
    return type && heap.isLoaded(type)
      ? type
      : (heap.classes.all.find((each) => each.descriptor === descriptor) ?? type);
  }

  /** The class that is left of a type without its dimensions. */
  elementClassOf(descriptor: string): ReplayClass | undefined {
    return this.classOf(descriptor.slice(dimensionsOf(descriptor)));
  }

  /** JLS §4.10. */
  isSubtype(from: string, to: string): boolean {
    if (from === to) return true;
    if (from === NULL_TYPE) return isReference(to);
    if (!isReference(from) || !isReference(to)) return from.length + to.length === 2 && widensTo(from, to);
    if (from[0] !== '[')
      return to === OBJECT || !!this.classOf(from)?.supertypes.some(({ descriptor }) => descriptor === to);
    if (to[0] !== '[') return ARRAY_SUPERTYPES.includes(to);
    return isReference(from.slice(1)) && this.isSubtype(from.slice(1), to.slice(1));
  }

  /** JLS §5.3, loosely: boxing and unboxing too. */
  isConvertible(from: string, to: string): boolean {
    if (this.isSubtype(from, to)) return true;
    if (from.length > 1) return this.isSubtype(primitiveOf(from) ?? from, to);
    if (from === 'V') return false;
    const box = `L${boxClassName(from)};`;
    return this.isSubtype(box, to);
  }

  /** The datum must be convertible. */
  convert(datum: Datum, to: string): Datum {
    if (!isReference(to)) return convert(this.primitive(datum), kindOf(to));
    return 'value' in datum ? this.box(datum) : datum;
  }

  primitive(datum: Datum): PrimitiveValue {
    const value = 'value' in datum ? datum : unboxed(this.sandbox.heap, datum);
    if (value) return value;
    if (datum.kind === 'null') throw new Thrown('java.lang.NullPointerException: null has no primitive value');
    throw new UserError(`Expected a primitive value, but this is ${typeName(dynamicType(datum))}.`);
  }

  private box(value: PrimitiveValue): Datum {
    const letter = dynamicType(value);
    const name = boxClassName(letter);
    const type = this.classOf(`L${name};`) ?? this.sandbox.findJdkClass(name);
    const valueOf = type?.methods.find((method) => method.name === 'valueOf' && method.descriptor[1] === letter);
    if (!valueOf) throw new UserError(`${value.kind} cannot be boxed.`);
    return this.sandbox.invoke(valueOf, [value]);
  }
}
