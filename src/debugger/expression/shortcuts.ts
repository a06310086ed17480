// Calls whose result can be read off the heap. They need no JDK and no copy of the state, which matters in a condition
// that is evaluated a million times; and a result that is kept somewhere has a place, for `why` and `history`.
import { isReference } from '../../classfile/descriptors.js';
import { Op } from '../../classfile/op.js';
import type { ReplayMethod } from '../../replay/classes.js';
import type { Heap } from '../../replay/heap.js';
import { isSameValue, NULL, type ObjectValue, type PrimitiveValue } from '../../replay/values.js';
import type { Held } from '../collection-fields.js';
import { contentsOf } from '../contents.js';
import { type Datum, textOf, unboxed } from '../display.js';
import { isIntegral, truth } from './arithmetic.js';
import type { Operand } from './types.js';

const STRING_TESTS: Readonly<Record<string, ((text: string, other: string) => boolean) | undefined>> = {
  equals: (text, other) => text === other,
  startsWith: (text, other) => text.startsWith(other),
  endsWith: (text, other) => text.endsWith(other),
  contains: (text, other) => text.includes(other),
};

const PLAIN_MAP =
  /^java\/util\/((Linked)?HashMap|TreeMap|concurrent\/ConcurrentHashMap|ImmutableCollections\$Map[1N])$/;

/** `method` is the one that the receiver selects. `args` are not yet converted. */
export function shortcut(
  heap: Heap,
  method: ReplayMethod,
  receiver: Datum,
  args: readonly Datum[],
): Operand | undefined {
  const text = textOf(heap, receiver);
  if (text !== undefined) {
    const datum = onString(heap, method.name, text, args);
    return datum && { datum };
  }
  if (receiver.kind !== 'object') return undefined;
  const held = args.length === 0 ? gotten(heap, method, receiver) : lookedUp(heap, method, receiver, args);
  return held && { datum: held.value, place: held.place };
}

function onString(heap: Heap, name: string, text: string, args: readonly Datum[]): Datum | undefined {
  const [first] = args;
  if (name === 'length') return { kind: 'int', value: text.length };
  if (name === 'isEmpty') return truth(text === '');
  if (name === 'charAt' && first.kind === 'int' && text[first.value])
    return { kind: 'char', value: text.charCodeAt(first.value) };
  const other = args.length === 1 ? textOf(heap, first) : undefined;
  const test = Object.hasOwn(STRING_TESTS, name) && STRING_TESTS[name];
  return test && other !== undefined ? truth(test(text, other)) : undefined;
}

/** A method that only returns a field of `this`. */
function gotten(
  heap: Heap,
  { descriptor, instructions, isStatic, owner }: ReplayMethod,
  object: ObjectValue,
): Held | undefined {
  const [load, get, end] = instructions;
  const isGetter = !isStatic && instructions.length === 3 && load.op === Op.aload_0 && get.op === Op.getfield;
  if (!isGetter || end.op < Op.ireturn || end.op > Op.areturn) return undefined;
  const { pool, name } = owner.requireFile();
  const member = pool.member(get.index ?? 0);
  const field = member.owner === name ? owner.findField(member.name, member.descriptor) : undefined;
  // A getter of an int may return a char field.
  const isSameType = field && (isReference(field.descriptor) || descriptor === `()${field.descriptor}`);
  return isSameType ? { value: heap.field(object, field), place: { kind: 'field', object, field } } : undefined;
}

function lookedUp(heap: Heap, method: ReplayMethod, object: ObjectValue, args: readonly Datum[]): Held | undefined {
  const [key] = args;
  if (method.name !== 'get' || args.length !== 1 || object.class.isOwn) return undefined;
  if (method.descriptor.startsWith('(I)')) return key.kind === 'int' ? elementAt(heap, object, key.value) : undefined;
  if (!isPlainMap(heap, object)) return undefined;
  // A TreeMap throws for a key of another class, so only the VM can say that it lacks one.
  return valueFor(heap, object, key, object.class.name === 'java.util.TreeMap' ? undefined : { value: NULL });
}

/** Whether it tells strings and numbers apart as `equals` does, and is not changed by looking. */
function isPlainMap(heap: Heap, map: ObjectValue): boolean {
  if (!PLAIN_MAP.test(map.class.layout.name) || heap.objectField(map, 'comparator')) return false;
  const accessOrder = heap.field(map, 'accessOrder');
  return accessOrder?.kind !== 'boolean' || accessOrder.value === 0;
}

function elementAt(heap: Heap, list: ObjectValue, index: number): Held | undefined {
  const contents = contentsOf(heap, list);
  if (contents?.at) return contents.at(index);
  for (const item of contents?.items() ?? []) if (index-- === 0) return item;
  return undefined;
}

/** For a key that is a string or a number. */
function valueFor(heap: Heap, map: ObjectValue, key: Datum, ifAbsent: Held | undefined): Held | undefined {
  const text = textOf(heap, key);
  const number = 'value' in key ? key : unboxed(heap, key);
  if (text === undefined && !number) return undefined;
  const contents = contentsOf(heap, map);
  const hashCode = text === undefined ? number && hashOfNumber(number) : hashOfText(text);
  for (const item of (hashCode !== undefined && contents?.withHash?.(hashCode)) || (contents?.items() ?? [])) {
    const other = item.key?.value ?? NULL;
    const boxed = unboxed(heap, other);
    const isSameNumber = number && boxed && boxed.kind === number.kind && isSameValue(boxed, number);
    if (number ? isSameNumber : textOf(heap, other) === text) return item;
  }
  return ifAbsent;
}

function hashOfText(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return hash;
}

/** Of its box, if it is a whole number. */
function hashOfNumber({ kind, value }: PrimitiveValue): number | undefined {
  if (kind === 'long') return Number(BigInt.asIntN(32, value ^ (value >> 32n)));
  return isIntegral(kind) ? value : undefined;
}
