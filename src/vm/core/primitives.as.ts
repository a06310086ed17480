// The small operations that the dispatch loop and the intrinsics are written in. All are inlined.
import { LAST_OBJECT_ID, MEMORY_SIZE, PAGE_SHIFT, SPAN_LIMIT, SPAN_TOP } from '../../layout/address-space';
import {
  ARRAY_DATA,
  ARRAY_LENGTH,
  CLASS_ID_BITS,
  CLASS_ID_MASK,
  LOCK_COUNT_MASK,
  LOCK_WORD,
  OBJECT_ALIGNMENT,
} from '../../layout/objects';
import {
  CLASS_COMPONENT,
  CLASS_ENTRY_SHIFT,
  CLASS_TABLE,
  DETAIL,
  DIRTY_PAGES,
  METHOD_ENTRY_SHIFT,
  METHOD_TABLE,
  OWNER,
  SECOND_DETAIL,
  Subtype,
  TYPE_CACHE,
  TYPE_CACHE_BITS,
  TYPE_CACHE_ENTRY_SIZE,
  TYPE_CACHE_MULTIPLIER,
} from './engine';

export function classOf(object: i32): i32 {
  return load<i32>(object) & CLASS_ID_MASK;
}

export function classEntry(id: i32): i32 {
  return CLASS_TABLE + (id << CLASS_ENTRY_SHIFT);
}

export function componentOf(array: i32): i32 {
  return load<i32>(classEntry(classOf(array)), CLASS_COMPONENT);
}

export function methodEntry(id: i32): i32 {
  return METHOD_TABLE + (id << METHOD_ENTRY_SHIFT);
}

export function lengthOf(array: i32): i32 {
  return load<i32>(array, ARRAY_LENGTH);
}

export function hasElement(array: i32, index: i32): bool {
  return array != 0 && <u32>index < <u32>lengthOf(array);
}

/** Marks the page of `address` as written, and gives the address back. */
export function dirty(address: i32): i32 {
  store<u8>(address >>> PAGE_SHIFT, 1, DIRTY_PAGES);
  return address;
}

export function elementOf(array: i32, index: i32, shift: i32): i32 {
  return array + ARRAY_DATA + (index << shift);
}

export function setDetails(first: i32, second: i32): void {
  store<i32>(DETAIL, first);
  store<i32>(SECOND_DETAIL, second);
}

/** What TYPE_CACHE has for a class and a key; or 0, with the question left in the details. */
export function cached(id: i32, key: i32): i32 {
  const place = ((id * TYPE_CACHE_MULTIPLIER + key) * TYPE_CACHE_MULTIPLIER) >>> (32 - TYPE_CACHE_BITS);
  let entry = place * TYPE_CACHE_ENTRY_SIZE;
  if (load<i32>(entry, TYPE_CACHE) == id && load<i32>(entry, TYPE_CACHE + 4) == key) {
    return load<i32>(entry, TYPE_CACHE + 8);
  }
  entry = (place ^ 1) * TYPE_CACHE_ENTRY_SIZE;
  if (load<i32>(entry, TYPE_CACHE) == id && load<i32>(entry, TYPE_CACHE + 4) == key) {
    return load<i32>(entry, TYPE_CACHE + 8);
  }
  setDetails(id, key);
  return 0;
}

/** A Subtype, or 0 on a miss. */
export function subtype(id: i32, other: i32): i32 {
  return id == other ? Subtype.yes : cached(id, -other);
}

export function arraySize(length: i32, shift: i32): i32 {
  const size = (((<i64>length) << shift) + ARRAY_DATA + OBJECT_ALIGNMENT - 1) & -OBJECT_ALIGNMENT;
  return size < MEMORY_SIZE ? <i32>size : -1;
}

/** A new object; or 0, with the size left in the detail, if the span is too short. */
export function allocate(id: i32, size: i32): i32 {
  const object = load<i32>(SPAN_TOP);
  if (<u32>size > <u32>(load<i32>(SPAN_LIMIT) - object)) {
    store<i32>(DETAIL, size);
    return 0;
  }
  store<i32>(SPAN_TOP, object + size);
  const number = load<i64>(LAST_OBJECT_ID) + (1 << CLASS_ID_BITS);
  store<i64>(LAST_OBJECT_ID, number);
  store<i64>(dirty(object), number | id);
  return object;
}

export function allocateArray(id: i32, length: i32, shift: i32): i32 {
  const array = allocate(id, length < 0 ? -1 : arraySize(length, shift));
  if (array != 0) store<i32>(dirty(array + ARRAY_LENGTH), length);
  return array;
}

export function remainderOf(a: f64, b: f64): f64 {
  return a % b;
}

export function tryLock(object: i32): bool {
  const owner = load<i32>(OWNER);
  const word = load<i32>(object, LOCK_WORD);
  if (word != 0 && <u32>(word - owner) >= <u32>LOCK_COUNT_MASK) {
    store<i32>(DETAIL, object);
    store<i32>(SECOND_DETAIL, 0);
    return false;
  }
  store<i32>(dirty(object + LOCK_WORD), (word | owner) + 1);
  return true;
}

export function tryUnlock(object: i32): bool {
  const word = load<i32>(object, LOCK_WORD);
  const count = word - load<i32>(OWNER);
  if (<u32>count > <u32>LOCK_COUNT_MASK) return false;
  store<i32>(dirty(object + LOCK_WORD), count == 1 ? 0 : word - 1);
  return true;
}

/** `unordered` is the result when either is NaN. */
export function compareFloating(a: f64, b: f64, unordered: i32): i32 {
  return a > b ? 1 : a < b ? -1 : a == b ? 0 : unordered;
}
