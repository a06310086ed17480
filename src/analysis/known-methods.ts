// The few methods of the JDK that a value's trail must understand, because their bytecode, if any, does not tell.
import { parseMethodDescriptor } from '../classfile/descriptors.js';
import { Op } from '../classfile/op.js';
import { boxedType } from '../classfile/primitives.js';
import { displayName } from '../layout/class-layout.js';
import type { RunningFrame } from '../replay/frame.js';
import type { HeapPlace } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { Value } from '../replay/values.js';

/** A method as a call site names it. */
export interface Callee {
  readonly owner: string;
  readonly name: string;
  readonly descriptor: string;
  readonly shown: string;
}

const UNSAFE = 'jdk/internal/misc/Unsafe';
const REFLECTED_ARRAY = 'java/lang/reflect/Array';

/** Of a frame that is at an invoke. */
export function calleeOf({ method, instruction: { op, index = 0 } }: RunningFrame): Callee {
  const { pool } = method.owner.requireFile();
  const { owner, name, descriptor } =
    op === Op.invokedynamic ? { ...pool.dynamic(index), owner: '' } : pool.member(index);
  return { owner, name, descriptor, shown: owner ? `${displayName(owner)}.${name}` : name };
}

/** Boxing or unboxing, of its only operand. */
export function isBoxing({ owner, name, descriptor }: Callee): boolean {
  if (!boxedType(owner)) return false;
  const { parameters } = parseMethodDescriptor(descriptor);
  return name === 'valueOf' ? parameters.length === 1 && parameters[0].length === 1 : /^[a-z]+Value$/.test(name);
}

/** Reads or writes a field or element by its offset or index. One that writes has the new value last. */
export function isRawAccess({ owner }: Callee): boolean {
  return owner === UNSAFE || owner === REFLECTED_ARRAY;
}

/** The place whose content a raw access is about to return. */
export function rawlyReadPlace(replay: Replay, { owner, name }: Callee, operands: Value[]): HeapPlace | undefined {
  if (!/^(get|compareAndExchange)/.test(name)) return undefined;
  const [object, where] = owner === UNSAFE ? operands.slice(1) : operands;
  if (owner === UNSAFE && where?.kind === 'long') {
    const address = (object.kind === 'object' ? object.address : 0) + Number(where.value);
    const field = replay.classes.staticAt(address);
    if (field) return { kind: 'static', field };
    return object.kind === 'object' ? replay.heap.placeIn(object, { address, length: 1 }) : undefined;
  }
  const isElement = owner === REFLECTED_ARRAY && object.kind === 'object' && where?.kind === 'int';
  return isElement ? { kind: 'element', array: object, index: where.value } : undefined;
}
