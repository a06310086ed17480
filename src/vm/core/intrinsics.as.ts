// The common cases of hot native methods. Each records itself as a leaf call (trace/records.ts); one that meets
// anything unusual changes nothing and leaves the call to the host's version.
import {
  CURRENT_THREAD,
  GUEST_BASE,
  LAST_OBJECT_ID,
  MEMORY_SIZE,
  PAGE_SHIFT,
  SPAN_TOP,
  VM_GLOBALS,
} from '../../layout/address-space';
import {
  ARRAY_LENGTH,
  CLASS_ARRAY_CLASS,
  CLASS_ID_BITS,
  CLASS_INSTANCE_SIZE,
  CLASS_MIRROR,
  FIRST_FIELD,
} from '../../layout/objects';
import { THREAD_CURRENT_OBJECT } from '../../layout/threads';
import { CALL_FLAG_BITS, CALL_LEAF, Effect } from '../../trace/records';
import {
  CALL_RESULT_SIZE,
  CLASS_CLONEABLE,
  CLASS_ELEMENT_SHIFT,
  CLASS_KIND,
  CLASS_RECORD,
  CLASS_SHAPE,
  DETAIL,
  DIRTY_PAGES,
  EFFECTS_END,
  EFFECTS_TOP,
  Exit,
  FUEL,
  Kind,
  METHOD_INTRINSIC,
  MIRROR_CLASS_OFFSET,
  PATH_TOP,
  PC,
  REFERENT_OFFSET,
  Shape,
  SP,
  Subtype,
} from './engine';
import { cbrt, cos, exp, log, log10, pow, sin, tan, tanh } from './elementary.as';
import { BOOT_OBJECT_COUNT, HASH_SEED } from './globals';
import { argumentsOf, next } from './interpret.as';
import { Intrinsic } from './intrinsic';
import {
  allocate,
  arraySize,
  classEntry,
  classOf,
  componentOf,
  dirty,
  elementOf,
  lengthOf,
  methodEntry,
  subtype,
} from './primitives.as';

/** More than the effects of any one intrinsic. */
const EFFECTS_ROOM = 128;

/** What an intrinsic gives when it has run: the core may go on. */
export const DONE = Exit.outOfFuel;

let result: i64 = 0;

/** Runs the call at PC to the method in DETAIL. Gives DONE, or what the host must do. */
export function runIntrinsic(): Exit {
  const pc = load<i32>(PC);
  const first = argumentsOf(pc, load<i32>(SP));
  const resultSize = <i32>load<u8>(pc, CALL_RESULT_SIZE);
  const exit = callIntrinsic(load<i32>(DETAIL), first, resultSize, load<i32>(PATH_TOP));
  if (exit != DONE) return exit;
  store<i32>(PATH_TOP, load<i32>(PATH_TOP) + 4);
  store<i32>(SP, first + resultSize);
  store<i32>(PC, next(pc));
  store<i32>(FUEL, load<i32>(FUEL) - 1);
  return DONE;
}

/** The same, but leaves the registers to the caller. The result replaces the arguments at `first`. */
export function callIntrinsic(target: i32, first: i32, resultSize: i32, path: i32): Exit {
  const intrinsic = <i32>load<u8>(methodEntry(target), METHOD_INTRINSIC);
  if (intrinsic == Intrinsic.none) return Exit.native;
  if (load<i32>(EFFECTS_TOP) > EFFECTS_END - EFFECTS_ROOM) return Exit.effectsFull;
  const exit = perform(intrinsic, first);
  if (exit != DONE) return exit;

  const effects = load<i32>(EFFECTS_TOP);
  store<u8>(effects, Effect.end);
  store<i64>(effects + 1, result);
  store<i32>(EFFECTS_TOP, effects + 1 + resultSize);
  store<i32>(path, (target << CALL_FLAG_BITS) | CALL_LEAF);
  if (resultSize == 8) store<i64>(first, result);
  else if (resultSize == 4) store<i32>(first, <i32>result);
  return DONE;
}

function perform(intrinsic: Intrinsic, args: i32): Exit {
  const self = load<i32>(args);
  switch (intrinsic) {
    case Intrinsic.fence:
      return DONE;
    case Intrinsic.sameBits:
      return give(load<i64>(args));
    case Intrinsic.getClass:
      return give(load<i32>(recordOf(classOf(self)), CLASS_MIRROR));
    case Intrinsic.identityHash:
      return give(identityHash(self));
    case Intrinsic.currentThread:
      return give(load<i32>(load<i32>(CURRENT_THREAD), THREAD_CURRENT_OBJECT));
    case Intrinsic.arraycopy:
      return arraycopy(self, load<i32>(args, 4), load<i32>(args, 8), load<i32>(args, 12), load<i32>(args, 16));
    case Intrinsic.clone:
      return clone(self);
    case Intrinsic.newArray:
      return newArray(self, load<i32>(args, 4));
    case Intrinsic.isInstance:
      return load<i32>(args, 4) == 0 ? give(0) : giveSubtype(classOf(load<i32>(args, 4)), self);
    case Intrinsic.isArray:
      return give(i64(shapeOf(classOfMirror(self)) >= Shape.primitiveArray));
    case Intrinsic.isPrimitive:
      return give(i64(kindOf(classOfMirror(self)) == Kind.primitive));
    case Intrinsic.isInterface:
      return give(i64(kindOf(classOfMirror(self)) == Kind.interfaceType));
    case Intrinsic.isAssignableFrom:
      return load<i32>(args, 4) == 0 ? Exit.native : giveSubtype(classOfMirror(load<i32>(args, 4)), self);
    case Intrinsic.arrayLength:
      return self != 0 && shapeOf(classOf(self)) >= Shape.primitiveArray ? give(lengthOf(self)) : Exit.native;
    case Intrinsic.arrayElement:
      return arrayElement(self, load<i32>(args, 4));
    case Intrinsic.superclass:
    case Intrinsic.modifiers:
    case Intrinsic.accessFlags:
    case Intrinsic.isHidden: {
      const answer = answerIn(self, intrinsic);
      return answer < 0 ? Exit.native : give(answer);
    }
    case Intrinsic.allocateInstance:
      return allocateInstance(load<i32>(args, 4));
    case Intrinsic.refersTo:
      return give(i64(load<i32>(self + load<i32>(REFERENT_OFFSET)) == load<i32>(args, 4)));
    default:
      if (intrinsic >= Intrinsic.sqrt)
        return give(reinterpret<i64>(calculate(intrinsic, load<f64>(args), load<f64>(args, 8))));
      return access(intrinsic, <i64>load<i32>(args, 4) + load<i64>(args, 8), args + 16);
  }
}

/** The intrinsics from `sqrt` on. Only `pow` has a second argument. */
export function calculate(intrinsic: Intrinsic, x: f64, y: f64): f64 {
  switch (intrinsic) {
    case Intrinsic.sqrt:
      return sqrt<f64>(x);
    case Intrinsic.floor:
      return floor<f64>(x);
    case Intrinsic.ceil:
      return ceil<f64>(x);
    case Intrinsic.rint:
      return nearest<f64>(x);
    case Intrinsic.sin:
      return sin(x);
    case Intrinsic.cos:
      return cos(x);
    case Intrinsic.tan:
      return tan(x);
    case Intrinsic.exp:
      return exp(x);
    case Intrinsic.log:
      return log(x);
    case Intrinsic.log10:
      return log10(x);
    case Intrinsic.pow:
      return pow(x, y);
    case Intrinsic.tanh:
      return tanh(x);
    default:
      return cbrt(x);
  }
}

function giveSubtype(id: i32, mirror: i32): Exit {
  const fits = subtype(id, classOfMirror(mirror));
  return fits == 0 ? Exit.typeCacheMiss : give(i64(fits == Subtype.yes));
}

/** -1 if the host has not given one yet. */
function answerIn(mirror: i32, question: Intrinsic): i32 {
  if (mirror == 0) return -1;
  return load<i32>(mirror + load<i32>(MIRROR_CLASS_OFFSET) + 4 * (question - Intrinsic.superclass), 4) - 1;
}

function allocateInstance(mirror: i32): Exit {
  const size = answerIn(mirror, Intrinsic.allocateInstance);
  if (size < 0) return Exit.native;
  const object = allocateRecorded(classOfMirror(mirror), size);
  return object == 0 ? Exit.allocate : give(object);
}

function arrayElement(array: i32, index: i32): Exit {
  if (array == 0 || shapeOf(classOf(array)) != Shape.referenceArray || <u32>index >= <u32>lengthOf(array)) {
    return Exit.native;
  }
  return give(load<i32>(elementOf(array, index, 2)));
}

function kindOf(id: i32): Kind {
  return load<u8>(classEntry(id), CLASS_KIND);
}

function give(value: i64): Exit {
  result = value;
  return DONE;
}

function recordOf(id: i32): i32 {
  return load<i32>(classEntry(id), CLASS_RECORD);
}

function shapeOf(id: i32): Shape {
  return load<u8>(classEntry(id), CLASS_SHAPE);
}

function elementShift(id: i32): i32 {
  return load<u8>(classEntry(id), CLASS_ELEMENT_SHIFT);
}

function classOfMirror(mirror: i32): i32 {
  return load<i32>(mirror + load<i32>(MIRROR_CLASS_OFFSET));
}

/** Positive and never 0 for an object, as in HotSpot. */
export function identityHash(object: i32): i32 {
  if (object == 0) return 0;
  let bits = load<u64>(object) >>> CLASS_ID_BITS;
  if (bits > <u64>load<u32>(VM_GLOBALS + BOOT_OBJECT_COUNT)) bits ^= (<u64>load<u32>(VM_GLOBALS + HASH_SEED)) << 32;
  bits *= 0x1545f4914f6cdd;
  bits = (bits ^ (bits >>> 29)) * 0x1b873593cc9e2d;
  return <i32>(bits >>> 33) || 1;
}

/** `Unsafe`'s accessors; `operands` is what follows the object and the offset. */
function access(intrinsic: Intrinsic, wideAddress: i64, operands: i32): Exit {
  if (wideAddress < GUEST_BASE || wideAddress > MEMORY_SIZE - 8) return Exit.native;
  const address = <i32>wideAddress;
  switch (intrinsic) {
    case Intrinsic.get8:
      return give(load<i8>(address));
    case Intrinsic.getChar:
      return give(load<u16>(address));
    case Intrinsic.getShort:
      return give(load<i16>(address));
    case Intrinsic.get32:
      return give(load<i32>(address));
    case Intrinsic.get64:
      return give(load<i64>(address));
    case Intrinsic.compareAndSet32:
      if (load<i32>(address) != load<i32>(operands)) return give(0);
      put(address, operands + 4, 4);
      return give(1);
    case Intrinsic.compareAndSet64:
      if (load<i64>(address) != load<i64>(operands)) return give(0);
      put(address, operands + 8, 8);
      return give(1);
    default:
      put(address, operands, 1 << (intrinsic - Intrinsic.put8));
      return DONE;
  }
}

function put(address: i32, from: i32, size: i32): void {
  if (size == 4) store<i32>(address, load<i32>(from));
  else if (size == 8) store<i64>(address, load<i64>(from));
  else if (size == 1) store<u8>(address, load<u8>(from));
  else store<u16>(address, load<u16>(from));
  recordStore(address, size);
}

/** Records the `size` bytes that are now at `address`. */
function recordStore(address: i32, size: i32): void {
  const effects = load<i32>(EFFECTS_TOP);
  store<u8>(effects, size);
  store<i32>(effects + 1, dirty(address));
  store<i64>(effects + 5, load<i64>(address));
  store<i32>(EFFECTS_TOP, effects + 5 + size);
  dirty(address + size - 1);
}

function copy(to: i32, from: i32, length: i32): void {
  if (length == 0) return;
  memory.copy(to, from, length);
  const lastPage = (to + length - 1) >>> PAGE_SHIFT;
  for (let page = to >>> PAGE_SHIFT; page <= lastPage; page++) store<u8>(page, 1, DIRTY_PAGES);
  const effects = load<i32>(EFFECTS_TOP);
  store<u8>(effects, Effect.copy);
  store<i32>(effects + 1, to);
  store<i32>(effects + 5, length);
  store<i32>(effects + 9, from);
  store<i32>(EFFECTS_TOP, effects + 13);
}

function arraycopy(from: i32, fromIndex: i32, to: i32, toIndex: i32, count: i32): Exit {
  if (from == 0 || to == 0 || (fromIndex | toIndex | count) < 0) return Exit.native;
  const id = classOf(from);
  if (shapeOf(id) < Shape.primitiveArray) return Exit.native;
  if (id != classOf(to) && (shapeOf(id) != Shape.referenceArray || shapeOf(classOf(to)) != Shape.referenceArray)) {
    return Exit.native;
  }
  if (count > lengthOf(from) - fromIndex || count > lengthOf(to) - toIndex) return Exit.native;
  if (id != classOf(to)) {
    const component = componentOf(to);
    const allFit = subtype(componentOf(from), component);
    if (allFit == 0) return Exit.typeCacheMiss;
    for (let index = 0; allFit == Subtype.no && index < count; index++) {
      const value = load<i32>(elementOf(from, fromIndex + index, 2));
      const fits = value == 0 ? Subtype.yes : subtype(classOf(value), component);
      if (fits != Subtype.yes) return fits ? Exit.native : Exit.typeCacheMiss;
    }
  }
  const shift = elementShift(id);
  copy(elementOf(to, toIndex, shift), elementOf(from, fromIndex, shift), count << shift);
  return DONE;
}

function allocateRecorded(id: i32, size: i32): i32 {
  const object = allocate(id, size);
  if (object != 0) {
    recordStore(SPAN_TOP, 4);
    recordStore(LAST_OBJECT_ID, 8);
    recordStore(object, 8);
  }
  return object;
}

function clone(original: i32): Exit {
  const id = classOf(original);
  if (!load<u8>(classEntry(id), CLASS_CLONEABLE)) return Exit.native;
  const isArray = shapeOf(id) >= Shape.primitiveArray;
  const size = isArray ? arraySize(lengthOf(original), elementShift(id)) : load<i32>(recordOf(id), CLASS_INSTANCE_SIZE);
  const object = allocateRecorded(id, size);
  if (object == 0) return Exit.allocate;
  copy(object + FIRST_FIELD, original + FIRST_FIELD, size - FIRST_FIELD);
  return give(object);
}

function newArray(component: i32, length: i32): Exit {
  if (component == 0 || length < 0) return Exit.native;
  const id = load<i32>(recordOf(classOfMirror(component)), CLASS_ARRAY_CLASS);
  if (id == 0) return Exit.native;
  const array = allocateRecorded(id, arraySize(length, elementShift(id)));
  if (array == 0) return Exit.allocate;
  store<i32>(array, length, ARRAY_LENGTH);
  recordStore(array + ARRAY_LENGTH, 4);
  return give(array);
}
