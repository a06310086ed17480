import { instructionLength } from '../classfile/instructions.js';
import { Op } from '../classfile/op.js';
import { OPCODES, usesPool } from '../classfile/opcodes.js';
import { Cell, CELL_EXTRA, CELL_LENGTH, CELL_OPERAND, CELL_SCALE, CELL_SHORT } from './cell.js';
import { SLOT_SIZE } from './threads.js';

/** Completes the cell of an instruction that uses constant pool entry `index`; its length and pc are already set. */
export type LinkCell = (cell: number, op: Op, index: number) => void;

const USES_POOL = OPCODES.map(usesPool);

/** Where the operands of a switch at `pc` start (JVMS §6.5 tableswitch). */
function switchOperands(pc: number): number {
  return (pc + 4) & ~3;
}

/**
 * Writes the cells of one method at address `code`, as cell.ts describes them. Beyond that:
 * - a jump has its target's address in OPERAND, and `jsr` its return pc in SHORT;
 * - `iinc` and `ret` have the local's byte offset in OPERAND, and `iinc` its increment in EXTRA;
 * - `newarray` has the class id in OPERAND;
 * - a switch has its operands as i32 from OPERAND on, with targets as addresses.
 */
export function decodeMethod(out: DataView, code: number, bytes: Uint8Array, returns: string, link: LinkCell): void {
  const input = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let cell = code;
  const emit = (operation: number, short = 0): void => {
    out.setUint8(cell, operation);
    out.setUint16(cell + CELL_SHORT, short, true);
  };
  const operand = (value: number, offset = CELL_OPERAND): void => out.setInt32(cell + offset, value, true);

  /** `type` counts through int, long, float, double and reference, as the opcodes do. */
  const local = (store: boolean, type: number, slot: number, length: number): void => {
    const twoSlots = type === 1 || type === 3;
    if (length > 1) {
      emit(store ? Cell.store_wide : Cell.load_wide, twoSlots ? 2 : 1);
      operand(slot * SLOT_SIZE);
    } else emit((store ? Cell.store32 : Cell.load32) + Number(twoSlots), slot * SLOT_SIZE);
  };

  for (let pc = 0, length: number; pc < bytes.length; pc += length) {
    length = instructionLength(bytes, pc);
    cell = code + pc * CELL_SCALE;
    out.setUint8(cell + CELL_LENGTH, length * CELL_SCALE);
    const wide = bytes[pc] === Op.wide;
    const op: Op = bytes[wide ? pc + 1 : pc];
    const slot = wide ? input.getUint16(pc + 2) : bytes[pc + 1];

    if (op >= Op.iload_0 && op <= Op.aload_3) local(false, (op - Op.iload_0) >> 2, (op - Op.iload_0) & 3, 1);
    else if (op >= Op.istore_0 && op <= Op.astore_3) local(true, (op - Op.istore_0) >> 2, (op - Op.istore_0) & 3, 1);
    else if (op >= Op.iload && op <= Op.aload) local(false, op - Op.iload, slot, length);
    else if (op >= Op.istore && op <= Op.astore) local(true, op - Op.istore, slot, length);
    else if (op === Op.aconst_null) emit(Cell.push_small);
    else if (op >= Op.iconst_m1 && op <= Op.iconst_5) emit(Cell.push_small, op - Op.iconst_0);
    else if (op === Op.lconst_0 || op === Op.lconst_1) emit(Cell.push_long, op - Op.lconst_0);
    else if (op >= Op.fconst_0 && op <= Op.fconst_2) emit(Cell.push_float, op - Op.fconst_0);
    else if (op === Op.dconst_0 || op === Op.dconst_1) emit(Cell.push_double, op - Op.dconst_0);
    else if (op === Op.bipush || op === Op.sipush) {
      emit(Cell.push32);
      operand(op === Op.bipush ? input.getInt8(pc + 1) : input.getInt16(pc + 1));
    } else if (USES_POOL[op]) {
      emit(Cell.pending, pc);
      link(cell, op, op === Op.ldc ? slot : input.getUint16(pc + 1));
    } else if ((op >= Op.ifeq && op <= Op.jsr) || op >= Op.ifnull) {
      const far = op >= Op.goto_w;
      emit(far ? op - Op.goto_w + Op.goto : op, pc + length);
      operand(cell + (far ? input.getInt32(pc + 1) : input.getInt16(pc + 1)) * CELL_SCALE);
    } else if (op === Op.iinc || op === Op.ret) {
      emit(op);
      operand(slot * SLOT_SIZE);
      if (op === Op.iinc) operand(wide ? input.getInt16(pc + 4) : input.getInt8(pc + 2), CELL_EXTRA);
    } else if (op === Op.newarray) {
      emit(op);
      operand(slot);
    } else if (op === Op.tableswitch || op === Op.lookupswitch) {
      emit(op);
      for (let word = 0, at = switchOperands(pc); at < pc + length; word++, at += 4) {
        const isTarget = word === 0 || (word >= 3 && (op === Op.tableswitch || word % 2 === 1));
        operand(isTarget ? cell + input.getInt32(at) * CELL_SCALE : input.getInt32(at), CELL_OPERAND + word * 4);
      }
    } else if (op === Op.ireturn && returns !== 'I') emit(Cell.return_narrow, returns.charCodeAt(0));
    else emit(op);
  }
}

/** The form of a field instruction for a field whose descriptor starts with `type`. */
export function fieldCell(op: Op, type: string): Cell {
  const statics = op === Op.getstatic || op === Op.putstatic ? Cell.getstatic_i8 - Cell.getfield_i8 : 0;
  const forms = op === Op.getfield || op === Op.getstatic ? GET_FORMS : PUT_FORMS;
  return (forms[type] ?? forms.I) + statics;
}

const GET_FORMS: Readonly<Record<string, Cell>> = {
  Z: Cell.getfield_i8,
  B: Cell.getfield_i8,
  C: Cell.getfield_u16,
  S: Cell.getfield_i16,
  I: Cell.getfield_32,
  J: Cell.getfield_64,
  D: Cell.getfield_64,
};

const PUT_FORMS: Readonly<Record<string, Cell>> = {
  Z: Cell.putfield_bool,
  B: Cell.putfield_8,
  C: Cell.putfield_16,
  S: Cell.putfield_16,
  I: Cell.putfield_32,
  J: Cell.putfield_64,
  D: Cell.putfield_64,
};
