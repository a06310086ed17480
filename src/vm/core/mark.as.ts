// The collector's inner loops. Marking sets a bit for every 8 bytes that a live object covers, so the free gaps can
// be read from the bitmap alone, and sweeping writes nothing to the heap and needs no record.
import { HEAP_BASE, HEAP_END } from '../../layout/address-space';
import { CLASS_INSTANCE_SIZE } from '../../layout/objects';
import {
  CLASS_ELEMENT_SHIFT,
  CLASS_RECORD,
  CLASS_REFERENCES,
  CLASS_SHAPE,
  DETAIL,
  DISCOVERED,
  DISCOVERED_END,
  DISCOVERED_TOP,
  LIVE_BYTES,
  MARK_BITS,
  MARK_STACK,
  MARK_STACK_END,
  PINNED,
  PINNED_TOP,
  REFERENT_OFFSET,
  ROOT_SLOTS,
  ROOT_SLOTS_TOP,
  Shape,
} from './engine';
import { arraySize, classEntry, classOf, elementOf, lengthOf } from './primitives.as';

/** Elements of an array that are scanned in one go, which keeps the mark stack short. */
const ARRAY_BATCH = 512;

/** The mark stack holds pairs: an object, and the index at which to go on if it is an array. */
let stackTop = MARK_STACK;

export function beginMarking(): void {
  memory.fill(MARK_BITS + (HEAP_BASE >> 6), 0, ((load<i32>(HEAP_END) - HEAP_BASE) >> 6) + 16);
  store<i32>(LIVE_BYTES, 0);
  store<i32>(DISCOVERED_TOP, DISCOVERED);
}

export function isMarked(object: i32): bool {
  return ((load<u8>(object >> 6, MARK_BITS) >> ((<u8>(object >> 3)) & 7)) & 1) != 0;
}

export function markRoots(): void {
  for (let at = ROOT_SLOTS; at < load<i32>(ROOT_SLOTS_TOP); at += 4) mark(load<i32>(load<i32>(at)));
  for (let at = PINNED; at < load<i32>(PINNED_TOP); at += 4) {
    mark(load<i32>(at));
    drainMarkStack();
  }
}

export function mark(object: i32): void {
  if (object == 0 || isMarked(object)) return;
  const entry = classEntry(classOf(object));
  const shape = <i32>load<u8>(entry, CLASS_SHAPE);
  const size =
    shape >= Shape.primitiveArray
      ? arraySize(lengthOf(object), load<u8>(entry, CLASS_ELEMENT_SHIFT))
      : load<i32>(load<i32>(entry, CLASS_RECORD), CLASS_INSTANCE_SIZE);
  store<i32>(LIVE_BYTES, load<i32>(LIVE_BYTES) + size);
  setBits(object >> 3, size >> 3);
  if (shape != Shape.primitiveArray) push(object, 0);
}

function push(object: i32, index: i32): void {
  if (stackTop == MARK_STACK_END) unreachable();
  store<i32>(stackTop, object);
  store<i32>(stackTop, index, 4);
  stackTop += 8;
}

function setBits(first: i32, count: i32): void {
  while (count > 0) {
    const word = (first >> 6) << 3;
    const taken = min(count, 64 - (first & 63));
    store<u64>(word, load<u64>(word, MARK_BITS) | (((<u64>-1) >>> (64 - taken)) << (first & 63)), MARK_BITS);
    first += taken;
    count -= taken;
  }
}

export function drainMarkStack(): void {
  while (stackTop > MARK_STACK) {
    stackTop -= 8;
    const object = load<i32>(stackTop);
    const entry = classEntry(classOf(object));
    const shape = <i32>load<u8>(entry, CLASS_SHAPE);
    if (shape == Shape.referenceArray) {
      const start = load<i32>(stackTop, 4);
      const end = min(lengthOf(object), start + ARRAY_BATCH);
      if (end < lengthOf(object)) push(object, end);
      for (let index = start; index < end; index++) mark(load<i32>(elementOf(object, index, 2)));
      continue;
    }
    if (shape == Shape.reference) discover(object);
    for (let at = load<i32>(entry, CLASS_REFERENCES); load<i32>(at) != 0; at += 4) {
      mark(load<i32>(object + load<i32>(at)));
    }
  }
}

function discover(reference: i32): void {
  const referent = load<i32>(reference + load<i32>(REFERENT_OFFSET));
  if (referent == 0 || isMarked(referent)) return;
  const top = load<i32>(DISCOVERED_TOP);
  // With no room left, the referent lives until a later collection.
  if (top == DISCOVERED_END) return mark(referent);
  store<i32>(top, reference);
  store<i32>(DISCOVERED_TOP, top + 4);
}

/** The first unmarked stretch of at least `size` bytes between `from` and `end`, or 0. DETAIL is where it ends. */
export function nextGap(from: i32, end: i32, size: i32): i32 {
  while (from < end) {
    const start = skip(from, end, -1);
    from = skip(start, end, 0);
    if (from - start >= size) {
      store<i32>(DETAIL, from);
      return start;
    }
  }
  return 0;
}

/** The first address from `from` whose bit is not as in `same`, or `end`. */
function skip(from: i32, end: i32, same: i64): i32 {
  while (from < end) {
    const different = (load<i64>((from >> 9) << 3, MARK_BITS) ^ same) >>> ((from >> 3) & 63);
    if (different != 0) return min(end, from + ((<i32>ctz(different)) << 3));
    from = (from | 511) + 1;
  }
  return end;
}
