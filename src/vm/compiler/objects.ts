// Fields, arrays, allocation, type checks and monitors.
import { Op } from '../../classfile/op.js';
import { fieldCell } from '../../layout/decode.js';
import { ARRAY_DATA, ARRAY_LENGTH, BOOLEAN_ARRAY, CLASS_ID, CLASS_INSTANCE_SIZE } from '../../layout/objects.js';
import { Subtype } from '../core/engine.js';
import type { Template, Templates } from './arithmetic.js';
import type { Block } from './block.js';
import { Import, Register } from './convention.js';
import type { Operand } from './operands.js';
import { Type, Wasm } from './wasm.js';

interface Storage {
  readonly type: Type;
  readonly shift: number;
  readonly load: Wasm;
  readonly store: Wasm;
}

const BYTE: Storage = { type: Type.i32, shift: 0, load: Wasm.i32_load8_s, store: Wasm.i32_store8 };
const INT: Storage = { type: Type.i32, shift: 2, load: Wasm.i32_load, store: Wasm.i32_store };

/** By the first letter of a descriptor. */
const STORAGE: Readonly<Record<string, Storage>> = {
  Z: BYTE,
  B: BYTE,
  C: { type: Type.i32, shift: 1, load: Wasm.i32_load16_u, store: Wasm.i32_store16 },
  S: { type: Type.i32, shift: 1, load: Wasm.i32_load16_s, store: Wasm.i32_store16 },
  I: INT,
  L: INT,
  '[': INT,
  F: { type: Type.f32, shift: 2, load: Wasm.f32_load, store: Wasm.f32_store },
  J: { type: Type.i64, shift: 3, load: Wasm.i64_load, store: Wasm.i64_store },
  D: { type: Type.f64, shift: 3, load: Wasm.f64_load, store: Wasm.f64_store },
};

/** The cell says only how wide the field is. Knowing that it is floating keeps it in a floating register. */
function fieldType({ method, pc }: Block): string {
  const bytes = method.code?.bytes ?? [];
  return method.owner.file.pool.member((bytes[pc + 1] << 8) | bytes[pc + 2]).descriptor[0];
}

/** Leaves the address on the stack. */
function fieldAddress(block: Block, isStatic: boolean): void {
  if (isStatic) block.out.i32(block.operand);
  else block.operands.emit(block.popNonNull()).add(block.operand);
}

function getField(isStatic: boolean): Template {
  return (block) => {
    const { load, type } = STORAGE[fieldType(block)];
    if (isStatic) block.out.i32(0);
    else {
      block.mayFail();
      block.operands.emit(block.popNonNull());
    }
    block.out.access(load, block.operand);
    block.operands.pushResult(type);
  };
}

function putField(isStatic: boolean): Template {
  return (block) => {
    const { operands, out } = block;
    const letter = fieldType(block);
    if (!isStatic) block.mayFail();
    const value = operands.pop();
    fieldAddress(block, isStatic);
    out.tee(Register.scratch);
    operands.emit(value, STORAGE[letter].type);
    if (letter === 'Z') out.i32(1).op(Wasm.i32_and);
    out.access(STORAGE[letter].store).get(Register.scratch);
    block.markDirty();
  };
}

/** Pops an array and an index, checks them, and leaves on the stack the element's address less ARRAY_DATA. */
function element(block: Block, { shift }: Storage): Operand {
  const { operands, out } = block;
  const index = operands.popHeld();
  const array = block.popNonNull();
  operands.emit(index, Type.i32);
  operands.emit(array).load(ARRAY_LENGTH).op(Wasm.i32_ge_u);
  block.failIf();
  operands.emit(array);
  operands.emit(index, Type.i32);
  if (shift !== 0) out.i32(shift).op(Wasm.i32_shl);
  out.op(Wasm.i32_add);
  return array;
}

function loadElement(letter: string): Template {
  const storage = STORAGE[letter];
  return (block) => {
    block.mayFail();
    element(block, storage);
    block.out.access(storage.load, ARRAY_DATA);
    block.operands.pushResult(storage.type);
  };
}

function storeElement(letter: string): Template {
  const storage = STORAGE[letter];
  return (block) => {
    const { operands, out } = block;
    block.mayFail();
    const value = operands.pop();
    const array = element(block, storage);
    out.add(ARRAY_DATA).set(Register.scratch);
    if (letter === 'L') {
      operands.emit(array);
      operands.emit(value).call(Import.canStore);
      block.failIfZero();
    }
    out.get(Register.scratch);
    operands.emit(value, storage.type);
    if (letter === 'B') {
      operands.emit(array);
      block.classId().i32(BOOLEAN_ARRAY).op(Wasm.i32_ne).i32(0xfe).op(Wasm.i32_mul).add(1).op(Wasm.i32_and);
    }
    out.access(storage.store).get(Register.scratch);
    block.markDirty();
  };
}

/** Takes what an allocating import gave. */
function pushAllocated(block: Block): void {
  block.operands.emit(block.operands.pushResult(Type.i32));
  block.failIfZero();
  block.changed();
}

function newObject(block: Block): void {
  const { memory } = block.vm;
  block.mayFail();
  block.out
    .i32(memory.i32(block.operand + CLASS_ID))
    .i32(memory.i32(block.operand + CLASS_INSTANCE_SIZE))
    .call(Import.allocate);
  pushAllocated(block);
}

function newArray(block: Block): void {
  const { operands, out } = block;
  block.mayFail();
  out.i32(block.operand);
  operands
    .emit(operands.pop(), Type.i32)
    .i32(block.operation === Op.newarray ? block.operand & 3 : 2)
    .call(Import.allocateArray);
  pushAllocated(block);
}

/** Pops an object, and leaves in the scratch register whether it is an instance; `ifNull` for null. */
function testType(block: Block, ifNull: number): Operand {
  const { operands, out } = block;
  block.mayFail();
  const object = operands.popHeld();
  const done = out.open(Wasm.block);
  out.i32(ifNull).set(Register.scratch);
  operands.emit(object).op(Wasm.i32_eqz).brIf(done);
  out.i32(1).set(Register.scratch);
  operands.emit(object);
  block.classId().i32(block.operand).op(Wasm.i32_eq).brIf(done);
  operands.emit(object);
  block.askTypeCache(-block.operand).i32(Subtype.yes).op(Wasm.i32_eq).set(Register.scratch).close();
  return object;
}

function monitor(operation: Import): Template {
  return (block) => {
    block.mayFail();
    block.operands.emit(block.popNonNull()).call(operation);
    block.failIfZero();
    block.changed();
  };
}

/** The element types in the order of the array opcodes. */
const ELEMENTS = [...'IJFDLBCS'];

export const OBJECTS: Templates = {
  ...Object.fromEntries(
    Object.keys(STORAGE).flatMap((letter) => [
      [fieldCell(Op.getfield, letter), getField(false)],
      [fieldCell(Op.putfield, letter), putField(false)],
      [fieldCell(Op.getstatic, letter), getField(true)],
      [fieldCell(Op.putstatic, letter), putField(true)],
    ]),
  ),
  ...Object.fromEntries(ELEMENTS.map((letter, index) => [Op.iaload + index, loadElement(letter)])),
  ...Object.fromEntries(ELEMENTS.map((letter, index) => [Op.iastore + index, storeElement(letter)])),
  [Op.arraylength]: (block) => {
    block.mayFail();
    block.operands.emit(block.popNonNull()).load(ARRAY_LENGTH);
    block.operands.pushResult(Type.i32);
  },
  [Op.new]: newObject,
  [Op.newarray]: newArray,
  [Op.anewarray]: newArray,
  [Op.checkcast]: (block) => {
    block.operands.pushAgain([testType(block, 1)]);
    block.out.get(Register.scratch);
    block.failIfZero();
  },
  [Op.instanceof]: (block) => {
    testType(block, 0);
    block.recordByte(() => block.out.get(Register.scratch));
    block.out.get(Register.scratch);
    block.operands.pushResult(Type.i32);
  },
  [Op.monitorenter]: monitor(Import.tryLock),
  [Op.monitorexit]: monitor(Import.tryUnlock),
};
