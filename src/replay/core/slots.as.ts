// Small pieces of the loop, which the compiler inlines. `at` is how many slots below `sp` an operand starts.
import { CELL_EXTRA, CELL_LENGTH, CELL_OPERAND, CELL_SHORT } from '../../layout/cell';
import { ARRAY_DATA } from '../../layout/objects';
import { SLOT_SIZE } from '../../layout/threads';
import { METHOD_SIZE, METHODS } from './engine-layout';

export function int(sp: u32, at: u32): i32 {
  return load<i32>(sp - at * SLOT_SIZE);
}

export function long(sp: u32, at: u32): i64 {
  return load<i64>(sp - at * SLOT_SIZE);
}

export function float(sp: u32, at: u32): f32 {
  return load<f32>(sp - at * SLOT_SIZE);
}

export function double(sp: u32, at: u32): f64 {
  return load<f64>(sp - at * SLOT_SIZE);
}

/** Replaces the top `slots` by a value, and returns the new `sp`. */
export function put<T>(sp: u32, slots: u32, value: T): u32 {
  store<T>(sp - slots * SLOT_SIZE, value);
  return sp - slots * SLOT_SIZE + sizeof<T>();
}

/** Moves one slot. Slots move singly because a wide load of two narrow stores stalls the processor. */
export function move(sp: u32, from: i32, to: i32): void {
  store<i32>(sp - to * SLOT_SIZE, load<i32>(sp - from * SLOT_SIZE));
}

/** The address of the element that the array at `at`, and the index above it, name. */
export function element(sp: u32, at: u32, shift: i32): u32 {
  return int(sp, at) + (int(sp, at - 1) << shift) + ARRAY_DATA;
}

export function short(cell: u32): u32 {
  return load<u16>(cell, CELL_SHORT);
}

export function operand(cell: u32, index: u32 = 0): u32 {
  return load<u32>(cell + index * 4, CELL_OPERAND);
}

export function extra(cell: u32): u32 {
  return load<u32>(cell, CELL_EXTRA);
}

export function nextCell(cell: u32): u32 {
  return cell + load<u8>(cell, CELL_LENGTH);
}

export function methodRecord(method: u32): u32 {
  return METHODS + method * METHOD_SIZE;
}

export function compare<T>(a: T, b: T): i32 {
  return i32(a > b) - i32(a < b);
}

/** JVMS §6.5 fcmpl; NaN gives -1. */
export function compareLow<T>(a: T, b: T): i32 {
  return i32(a > b) - i32(!(a >= b));
}

/** JVMS §6.5 fcmpg; NaN gives 1. */
export function compareHigh<T>(a: T, b: T): i32 {
  return i32(!(a <= b)) - i32(a < b);
}

/** WebAssembly traps where the least value is divided by -1; Java wraps. */
export function divide<T>(a: T, b: T): T {
  return b == -1 ? <T>(0 - a) : <T>(a / b);
}

/** JVMS §6.5 ireturn, by the letter of the return type. */
export function narrow(value: i32, type: u32): i32 {
  return type == 0x5a ? value & 1 : type == 0x42 ? i32(i8(value)) : type == 0x43 ? i32(u16(value)) : i32(i16(value));
}
