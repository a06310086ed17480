// The dispatch loop. It makes no call but to leave, so that its five variables stay in machine registers, and an
// instruction either runs whole or leaves with nothing changed, so that the host can mend the cause and run it again.
import { Op } from '../../classfile/op';
import { Cell, CELL_EXTRA, CELL_LENGTH, CELL_OPERAND, CELL_SCALE, CELL_SHORT } from '../../layout/cell';
import { BOOLEAN_ARRAY, CLASS_ID, CLASS_INSTANCE_SIZE } from '../../layout/objects';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_MONITOR, FRAME_PC, FRAME_SIZE } from '../../layout/threads';
import { CALL_APPENDIX, CALL_FLAG_BITS } from '../../trace/records';
import {
  CALL_ARGUMENTS_SIZE,
  DETAIL,
  Entry,
  Exit,
  FORM_ENTRY_OFFSET,
  FRAME,
  FUEL,
  FUEL_RESERVE,
  HANDLE_FORM_OFFSET,
  LOCALS,
  MEMBER_TARGET_OFFSET,
  METHOD_CODE,
  METHOD_COMPILED,
  METHOD_ENTRY,
  METHOD_LOCALS_SIZE,
  METHOD_MIRROR,
  METHOD_STACK_SIZE,
  METHODS_RUN,
  PATH_TOP,
  PC,
  SECOND_DETAIL,
  SP,
  Subtype,
  VmCell,
} from './engine';
import {
  allocate,
  allocateArray,
  cached,
  classOf,
  compareFloating,
  componentOf,
  dirty,
  elementOf,
  hasElement,
  lengthOf,
  methodEntry,
  setDetails,
  subtype,
  tryLock,
  tryUnlock,
} from './primitives.as';

// From one cell to the next, by the length of the instruction.
const ONE_BYTE = CELL_SCALE;
const THREE_BYTES = 3 * CELL_SCALE;

/** Runs until it must leave, and says why. */
export function interpret(): Exit {
  let pc = load<i32>(PC);
  let sp = load<i32>(SP);
  let locals = load<i32>(LOCALS);
  let fuel = load<i32>(FUEL) - load<i32>(FUEL_RESERVE);
  let path = load<i32>(PATH_TOP);

  while (--fuel >= 0) {
    // A case continues, leaves, or breaks to the code after the switch: to call `target`, or to return if that is 0.
    let target = 0;
    let appendix = 0;
    let resultSize = 0;

    switch (<i32>load<u8>(pc)) {
      // Constants
      case Op.nop:
        pc += ONE_BYTE;
        continue;
      case Cell.push_small:
        store<i32>(sp, <i32>load<i16>(pc, CELL_SHORT));
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Cell.push_long:
        store<i64>(sp, <i64>short(pc));
        sp += 8;
        pc += ONE_BYTE;
        continue;
      case Cell.push_float:
        store<f32>(sp, <f32>short(pc));
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Cell.push_double:
        store<f64>(sp, <f64>short(pc));
        sp += 8;
        pc += ONE_BYTE;
        continue;
      case Cell.push32:
        store<i32>(sp, operand(pc));
        sp += 4;
        pc = next(pc);
        continue;
      case Cell.push64:
        store<i64>(sp, load<i64>(pc, CELL_OPERAND));
        sp += 8;
        pc += THREE_BYTES;
        continue;

      // Locals
      case Cell.load32:
        store<i32>(sp, load<i32>(locals + short(pc)));
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Cell.load64:
        store<i64>(sp, load<i64>(locals + short(pc)));
        sp += 8;
        pc += ONE_BYTE;
        continue;
      case Cell.store32:
        sp -= 4;
        store<i32>(locals + short(pc), load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Cell.store64:
        sp -= 8;
        store<i64>(locals + short(pc), load<i64>(sp));
        pc += ONE_BYTE;
        continue;
      case Cell.load_wide:
        copySlots(sp, locals + operand(pc), short(pc));
        sp += short(pc) << 2;
        pc = next(pc);
        continue;
      case Cell.store_wide:
        sp -= short(pc) << 2;
        copySlots(locals + operand(pc), sp, short(pc));
        pc = next(pc);
        continue;
      case Op.iinc:
        store<i32>(locals + operand(pc), load<i32>(locals + operand(pc)) + load<i32>(pc, CELL_EXTRA));
        pc = next(pc);
        continue;

      // The operand stack
      case Op.pop:
        sp -= 4;
        pc += ONE_BYTE;
        continue;
      case Op.pop2:
        sp -= 8;
        pc += ONE_BYTE;
        continue;
      case Op.dup:
        move(sp, 0, -1);
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Op.dup_x1:
        move(sp, 0, -1);
        move(sp, -1, -2);
        move(sp, -2, 0);
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Op.dup_x2:
        move(sp, 0, -1);
        move(sp, -1, -2);
        move(sp, -2, -3);
        move(sp, -3, 0);
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Op.dup2:
        movePair(sp, 0, -2);
        sp += 8;
        pc += ONE_BYTE;
        continue;
      case Op.dup2_x1:
        movePair(sp, 0, -2);
        move(sp, -1, -3);
        movePair(sp, -3, 0);
        sp += 8;
        pc += ONE_BYTE;
        continue;
      case Op.dup2_x2:
        movePair(sp, 0, -2);
        movePair(sp, -2, -4);
        movePair(sp, -4, 0);
        sp += 8;
        pc += ONE_BYTE;
        continue;
      case Op.swap:
        store<i64>(sp - 8, rotl<i64>(load<i64>(sp - 8), 32));
        pc += ONE_BYTE;
        continue;

      // Arithmetic
      case Op.iadd:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) + load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.ladd:
        sp -= 8;
        store<i64>(sp - 8, load<i64>(sp - 8) + load<i64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.fadd:
        sp -= 4;
        store<f32>(sp - 4, load<f32>(sp - 4) + load<f32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.dadd:
        sp -= 8;
        store<f64>(sp - 8, load<f64>(sp - 8) + load<f64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.isub:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) - load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.lsub:
        sp -= 8;
        store<i64>(sp - 8, load<i64>(sp - 8) - load<i64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.fsub:
        sp -= 4;
        store<f32>(sp - 4, load<f32>(sp - 4) - load<f32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.dsub:
        sp -= 8;
        store<f64>(sp - 8, load<f64>(sp - 8) - load<f64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.imul:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) * load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.lmul:
        sp -= 8;
        store<i64>(sp - 8, load<i64>(sp - 8) * load<i64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.fmul:
        sp -= 4;
        store<f32>(sp - 4, load<f32>(sp - 4) * load<f32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.dmul:
        sp -= 8;
        store<f64>(sp - 8, load<f64>(sp - 8) * load<f64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.fdiv:
        sp -= 4;
        store<f32>(sp - 4, load<f32>(sp - 4) / load<f32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.ddiv:
        sp -= 8;
        store<f64>(sp - 8, load<f64>(sp - 8) / load<f64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.idiv: {
        const divisor = load<i32>(sp - 4);
        if (divisor == 0) return leave(Exit.divideByZero, pc, sp, locals, fuel, path);
        sp -= 4;
        store<i32>(sp - 4, divisor == -1 ? -load<i32>(sp - 4) : load<i32>(sp - 4) / divisor);
        pc += ONE_BYTE;
        continue;
      }
      case Op.irem:
        if (load<i32>(sp - 4) == 0) return leave(Exit.divideByZero, pc, sp, locals, fuel, path);
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) % load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.ldiv: {
        const divisor = load<i64>(sp - 8);
        if (divisor == 0) return leave(Exit.divideByZero, pc, sp, locals, fuel, path);
        sp -= 8;
        store<i64>(sp - 8, divisor == -1 ? -load<i64>(sp - 8) : load<i64>(sp - 8) / divisor);
        pc += ONE_BYTE;
        continue;
      }
      case Op.lrem:
        if (load<i64>(sp - 8) == 0) return leave(Exit.divideByZero, pc, sp, locals, fuel, path);
        sp -= 8;
        store<i64>(sp - 8, load<i64>(sp - 8) % load<i64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.frem:
      case Op.drem:
        return leave(Exit.remainder, pc, sp, locals, fuel, path);
      case Op.ineg:
        store<i32>(sp - 4, -load<i32>(sp - 4));
        pc += ONE_BYTE;
        continue;
      case Op.lneg:
        store<i64>(sp - 8, -load<i64>(sp - 8));
        pc += ONE_BYTE;
        continue;
      case Op.fneg:
        store<f32>(sp - 4, -load<f32>(sp - 4));
        pc += ONE_BYTE;
        continue;
      case Op.dneg:
        store<f64>(sp - 8, -load<f64>(sp - 8));
        pc += ONE_BYTE;
        continue;
      case Op.ishl:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) << load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.lshl:
        sp -= 4;
        store<i64>(sp - 8, load<i64>(sp - 8) << load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.ishr:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) >> load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.lshr:
        sp -= 4;
        store<i64>(sp - 8, load<i64>(sp - 8) >> load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.iushr:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) >>> load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.lushr:
        sp -= 4;
        store<i64>(sp - 8, load<i64>(sp - 8) >>> load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.iand:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) & load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.land:
        sp -= 8;
        store<i64>(sp - 8, load<i64>(sp - 8) & load<i64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.ior:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) | load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.lor:
        sp -= 8;
        store<i64>(sp - 8, load<i64>(sp - 8) | load<i64>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.ixor:
        sp -= 4;
        store<i32>(sp - 4, load<i32>(sp - 4) ^ load<i32>(sp));
        pc += ONE_BYTE;
        continue;
      case Op.lxor:
        sp -= 8;
        store<i64>(sp - 8, load<i64>(sp - 8) ^ load<i64>(sp));
        pc += ONE_BYTE;
        continue;

      // Conversions. Those to int and long saturate, as the JVMS asks.
      case Op.i2l:
        store<i64>(sp - 4, <i64>load<i32>(sp - 4));
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Op.i2f:
        store<f32>(sp - 4, <f32>load<i32>(sp - 4));
        pc += ONE_BYTE;
        continue;
      case Op.i2d:
        store<f64>(sp - 4, <f64>load<i32>(sp - 4));
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Op.l2i:
        store<i32>(sp - 8, <i32>load<i64>(sp - 8));
        sp -= 4;
        pc += ONE_BYTE;
        continue;
      case Op.l2f:
        store<f32>(sp - 8, <f32>load<i64>(sp - 8));
        sp -= 4;
        pc += ONE_BYTE;
        continue;
      case Op.l2d:
        store<f64>(sp - 8, <f64>load<i64>(sp - 8));
        pc += ONE_BYTE;
        continue;
      case Op.f2i:
        store<i32>(sp - 4, <i32>load<f32>(sp - 4));
        pc += ONE_BYTE;
        continue;
      case Op.f2l:
        store<i64>(sp - 4, <i64>load<f32>(sp - 4));
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Op.f2d:
        store<f64>(sp - 4, <f64>load<f32>(sp - 4));
        sp += 4;
        pc += ONE_BYTE;
        continue;
      case Op.d2i:
        store<i32>(sp - 8, <i32>load<f64>(sp - 8));
        sp -= 4;
        pc += ONE_BYTE;
        continue;
      case Op.d2l:
        store<i64>(sp - 8, <i64>load<f64>(sp - 8));
        pc += ONE_BYTE;
        continue;
      case Op.d2f:
        store<f32>(sp - 8, <f32>load<f64>(sp - 8));
        sp -= 4;
        pc += ONE_BYTE;
        continue;
      case Op.i2b:
        store<i32>(sp - 4, <i32>load<i8>(sp - 4));
        pc += ONE_BYTE;
        continue;
      case Op.i2c:
        store<i32>(sp - 4, <i32>load<u16>(sp - 4));
        pc += ONE_BYTE;
        continue;
      case Op.i2s:
        store<i32>(sp - 4, <i32>load<i16>(sp - 4));
        pc += ONE_BYTE;
        continue;

      // Comparisons
      case Op.lcmp:
        sp -= 12;
        store<i32>(sp - 4, i32(load<i64>(sp - 4) > load<i64>(sp + 4)) - i32(load<i64>(sp - 4) < load<i64>(sp + 4)));
        pc += ONE_BYTE;
        continue;
      case Op.fcmpl:
        sp -= 4;
        store<i32>(sp - 4, compareFloating(load<f32>(sp - 4), load<f32>(sp), -1));
        pc += ONE_BYTE;
        continue;
      case Op.dcmpl:
        sp -= 12;
        store<i32>(sp - 4, compareFloating(load<f64>(sp - 4), load<f64>(sp + 4), -1));
        pc += ONE_BYTE;
        continue;
      case Op.fcmpg:
        sp -= 4;
        store<i32>(sp - 4, compareFloating(load<f32>(sp - 4), load<f32>(sp), 1));
        pc += ONE_BYTE;
        continue;
      case Op.dcmpg:
        sp -= 12;
        store<i32>(sp - 4, compareFloating(load<f64>(sp - 4), load<f64>(sp + 4), 1));
        pc += ONE_BYTE;
        continue;
      case Op.ifeq:
      case Op.ifnull:
        sp -= 4;
        pc = branch(pc, load<i32>(sp) == 0, path++);
        continue;
      case Op.ifne:
      case Op.ifnonnull:
        sp -= 4;
        pc = branch(pc, load<i32>(sp) != 0, path++);
        continue;
      case Op.iflt:
        sp -= 4;
        pc = branch(pc, load<i32>(sp) < 0, path++);
        continue;
      case Op.ifge:
        sp -= 4;
        pc = branch(pc, load<i32>(sp) >= 0, path++);
        continue;
      case Op.ifgt:
        sp -= 4;
        pc = branch(pc, load<i32>(sp) > 0, path++);
        continue;
      case Op.ifle:
        sp -= 4;
        pc = branch(pc, load<i32>(sp) <= 0, path++);
        continue;
      case Op.if_icmpeq:
      case Op.if_acmpeq:
        sp -= 8;
        pc = branch(pc, load<i32>(sp) == load<i32>(sp + 4), path++);
        continue;
      case Op.if_icmpne:
      case Op.if_acmpne:
        sp -= 8;
        pc = branch(pc, load<i32>(sp) != load<i32>(sp + 4), path++);
        continue;
      case Op.if_icmplt:
        sp -= 8;
        pc = branch(pc, load<i32>(sp) < load<i32>(sp + 4), path++);
        continue;
      case Op.if_icmpge:
        sp -= 8;
        pc = branch(pc, load<i32>(sp) >= load<i32>(sp + 4), path++);
        continue;
      case Op.if_icmpgt:
        sp -= 8;
        pc = branch(pc, load<i32>(sp) > load<i32>(sp + 4), path++);
        continue;
      case Op.if_icmple:
        sp -= 8;
        pc = branch(pc, load<i32>(sp) <= load<i32>(sp + 4), path++);
        continue;

      // Jumps
      case Op.goto:
        pc = operand(pc);
        continue;
      case Op.jsr:
        store<i32>(sp, short(pc));
        sp += 4;
        pc = operand(pc);
        continue;
      case Op.ret:
        pc = codeOf(load<i32>(FRAME)) + load<i32>(locals + operand(pc)) * CELL_SCALE;
        continue;
      case Op.tableswitch: {
        sp -= 4;
        const low = switchWord(pc, 1);
        const index = load<i32>(sp) - low;
        pc = switchWord(pc, <u32>index <= <u32>(switchWord(pc, 2) - low) ? 3 + index : 0);
        continue;
      }
      case Op.lookupswitch: {
        sp -= 4;
        const key = load<i32>(sp);
        let low = 0;
        for (let high = switchWord(pc, 1); low < high;) {
          const middle = (low + high) >> 1;
          if (switchWord(pc, 2 + 2 * middle) < key) low = middle + 1;
          else high = middle;
        }
        pc = switchWord(pc, low < switchWord(pc, 1) && switchWord(pc, 2 + 2 * low) == key ? 3 + 2 * low : 0);
        continue;
      }

      // Arrays
      case Op.baload:
        if (!namesElement(sp - 8)) return leave(elementFault(sp - 8), pc, sp, locals, fuel, path);
        sp -= 4;
        store<i32>(sp - 4, <i32>load<i8>(element(sp - 4, 0)));
        pc += ONE_BYTE;
        continue;
      case Op.caload:
        if (!namesElement(sp - 8)) return leave(elementFault(sp - 8), pc, sp, locals, fuel, path);
        sp -= 4;
        store<i32>(sp - 4, <i32>load<u16>(element(sp - 4, 1)));
        pc += ONE_BYTE;
        continue;
      case Op.saload:
        if (!namesElement(sp - 8)) return leave(elementFault(sp - 8), pc, sp, locals, fuel, path);
        sp -= 4;
        store<i32>(sp - 4, <i32>load<i16>(element(sp - 4, 1)));
        pc += ONE_BYTE;
        continue;
      case Op.iaload:
      case Op.faload:
      case Op.aaload:
        if (!namesElement(sp - 8)) return leave(elementFault(sp - 8), pc, sp, locals, fuel, path);
        sp -= 4;
        store<i32>(sp - 4, load<i32>(element(sp - 4, 2)));
        pc += ONE_BYTE;
        continue;
      case Op.laload:
      case Op.daload:
        if (!namesElement(sp - 8)) return leave(elementFault(sp - 8), pc, sp, locals, fuel, path);
        store<i64>(sp - 8, load<i64>(element(sp - 8, 3)));
        pc += ONE_BYTE;
        continue;
      case Op.bastore:
        if (!namesElement(sp - 12)) return leave(elementFault(sp - 12), pc, sp, locals, fuel, path);
        sp -= 12;
        store<i8>(dirty(element(sp, 0)), load<i32>(sp + 8) & (classOf(load<i32>(sp)) == BOOLEAN_ARRAY ? 1 : 0xff));
        pc += ONE_BYTE;
        continue;
      case Op.castore:
      case Op.sastore:
        if (!namesElement(sp - 12)) return leave(elementFault(sp - 12), pc, sp, locals, fuel, path);
        sp -= 12;
        store<i16>(dirty(element(sp, 1)), load<i32>(sp + 8));
        pc += ONE_BYTE;
        continue;
      case Op.iastore:
      case Op.fastore:
        if (!namesElement(sp - 12)) return leave(elementFault(sp - 12), pc, sp, locals, fuel, path);
        sp -= 12;
        store<i32>(dirty(element(sp, 2)), load<i32>(sp + 8));
        pc += ONE_BYTE;
        continue;
      case Op.lastore:
      case Op.dastore:
        if (!namesElement(sp - 16)) return leave(elementFault(sp - 16), pc, sp, locals, fuel, path);
        sp -= 16;
        store<i64>(dirty(element(sp, 3)), load<i64>(sp + 8));
        pc += ONE_BYTE;
        continue;
      case Op.aastore: {
        if (!namesElement(sp - 12)) return leave(elementFault(sp - 12), pc, sp, locals, fuel, path);
        const value = load<i32>(sp - 4);
        if (value != 0) {
          const fits = subtype(classOf(value), componentOf(load<i32>(sp - 12)));
          if (fits != Subtype.yes)
            return leave(fits ? Exit.arrayStore : Exit.typeCacheMiss, pc, sp, locals, fuel, path);
        }
        sp -= 12;
        store<i32>(dirty(element(sp, 2)), value);
        pc += ONE_BYTE;
        continue;
      }
      case Op.arraylength:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        store<i32>(sp - 4, lengthOf(load<i32>(sp - 4)));
        pc += ONE_BYTE;
        continue;

      // Fields
      case Cell.getfield_i8:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        store<i32>(sp - 4, <i32>load<i8>(field(sp - 4, pc)));
        pc += THREE_BYTES;
        continue;
      case Cell.getfield_u16:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        store<i32>(sp - 4, <i32>load<u16>(field(sp - 4, pc)));
        pc += THREE_BYTES;
        continue;
      case Cell.getfield_i16:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        store<i32>(sp - 4, <i32>load<i16>(field(sp - 4, pc)));
        pc += THREE_BYTES;
        continue;
      case Cell.getfield_32:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        store<i32>(sp - 4, load<i32>(field(sp - 4, pc)));
        pc += THREE_BYTES;
        continue;
      case Cell.getfield_64:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        store<i64>(sp - 4, load<i64>(field(sp - 4, pc)));
        sp += 4;
        pc += THREE_BYTES;
        continue;
      case Cell.putfield_bool:
        if (isNull(sp - 8)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        sp -= 8;
        store<i8>(dirty(field(sp, pc)), load<i32>(sp + 4) & 1);
        pc += THREE_BYTES;
        continue;
      case Cell.putfield_8:
        if (isNull(sp - 8)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        sp -= 8;
        store<i8>(dirty(field(sp, pc)), load<i32>(sp + 4));
        pc += THREE_BYTES;
        continue;
      case Cell.putfield_16:
        if (isNull(sp - 8)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        sp -= 8;
        store<i16>(dirty(field(sp, pc)), load<i32>(sp + 4));
        pc += THREE_BYTES;
        continue;
      case Cell.putfield_32:
        if (isNull(sp - 8)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        sp -= 8;
        store<i32>(dirty(field(sp, pc)), load<i32>(sp + 4));
        pc += THREE_BYTES;
        continue;
      case Cell.putfield_64:
        if (isNull(sp - 12)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        sp -= 12;
        store<i64>(dirty(field(sp, pc)), load<i64>(sp + 4));
        pc += THREE_BYTES;
        continue;
      case Cell.getstatic_i8:
        store<i32>(sp, <i32>load<i8>(operand(pc)));
        sp += 4;
        pc += THREE_BYTES;
        continue;
      case Cell.getstatic_u16:
        store<i32>(sp, <i32>load<u16>(operand(pc)));
        sp += 4;
        pc += THREE_BYTES;
        continue;
      case Cell.getstatic_i16:
        store<i32>(sp, <i32>load<i16>(operand(pc)));
        sp += 4;
        pc += THREE_BYTES;
        continue;
      case Cell.getstatic_32:
        store<i32>(sp, load<i32>(operand(pc)));
        sp += 4;
        pc += THREE_BYTES;
        continue;
      case Cell.getstatic_64:
        store<i64>(sp, load<i64>(operand(pc)));
        sp += 8;
        pc += THREE_BYTES;
        continue;
      case Cell.putstatic_bool:
        sp -= 4;
        store<i8>(dirty(operand(pc)), load<i32>(sp) & 1);
        pc += THREE_BYTES;
        continue;
      case Cell.putstatic_8:
        sp -= 4;
        store<i8>(dirty(operand(pc)), load<i32>(sp));
        pc += THREE_BYTES;
        continue;
      case Cell.putstatic_16:
        sp -= 4;
        store<i16>(dirty(operand(pc)), load<i32>(sp));
        pc += THREE_BYTES;
        continue;
      case Cell.putstatic_32:
        sp -= 4;
        store<i32>(dirty(operand(pc)), load<i32>(sp));
        pc += THREE_BYTES;
        continue;
      case Cell.putstatic_64:
        sp -= 8;
        store<i64>(dirty(operand(pc)), load<i64>(sp));
        pc += THREE_BYTES;
        continue;

      // Objects. OPERAND is a class record for `new`, and a class id for the rest.
      case Op.new: {
        const object = allocate(load<i32>(operand(pc), CLASS_ID), load<i32>(operand(pc), CLASS_INSTANCE_SIZE));
        if (object == 0) return leave(Exit.allocate, pc, sp, locals, fuel, path);
        store<i32>(sp, object);
        sp += 4;
        pc += THREE_BYTES;
        continue;
      }
      case Op.newarray:
      case Op.anewarray: {
        const length = load<i32>(sp - 4);
        if (length < 0) return leave(Exit.negativeArraySize, pc, sp, locals, fuel, path);
        const array = allocateArray(operand(pc), length, load<u8>(pc) == Op.newarray ? operand(pc) & 3 : 2);
        if (array == 0) return leave(Exit.allocate, pc, sp, locals, fuel, path);
        store<i32>(sp - 4, array);
        pc = next(pc);
        continue;
      }
      case Op.multianewarray:
        return leave(Exit.multianewarray, pc, sp, locals, fuel, path);
      case Op.checkcast:
        if (!isNull(sp - 4)) {
          const fits = subtype(classOf(load<i32>(sp - 4)), operand(pc));
          if (fits != Subtype.yes) return leave(fits ? Exit.classCast : Exit.typeCacheMiss, pc, sp, locals, fuel, path);
        }
        pc += THREE_BYTES;
        continue;
      case Op.instanceof: {
        const fits = isNull(sp - 4) ? Subtype.no : subtype(classOf(load<i32>(sp - 4)), operand(pc));
        if (fits == 0) return leave(Exit.typeCacheMiss, pc, sp, locals, fuel, path);
        store<i32>(sp - 4, i32(fits == Subtype.yes));
        store<u8>(path++, i32(fits == Subtype.yes));
        pc += THREE_BYTES;
        continue;
      }
      case Op.monitorenter:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        if (!tryLock(load<i32>(sp - 4))) return leave(Exit.monitorEnter, pc, sp, locals, fuel, path);
        sp -= 4;
        pc += ONE_BYTE;
        continue;
      case Op.monitorexit:
        if (isNull(sp - 4)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        if (!tryUnlock(load<i32>(sp - 4))) return leave(Exit.illegalMonitorState, pc, sp, locals, fuel, path);
        sp -= 4;
        pc += ONE_BYTE;
        continue;
      case Op.athrow:
        return leave(isNull(sp - 4) ? Exit.nullPointer : Exit.athrow, pc, sp, locals, fuel, path);

      // Calls. The linker turns a call that has only one possible target into `invokespecial`.
      case Op.invokestatic:
        target = operand(pc);
        break;
      case Op.invokespecial:
        if (isNull(argumentsOf(pc, sp))) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        target = operand(pc);
        break;
      case Op.invokevirtual:
        if (isNull(argumentsOf(pc, sp))) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        target = cached(classOf(load<i32>(argumentsOf(pc, sp))), operand(pc));
        if (target == 0) return leave(Exit.typeCacheMiss, pc, sp, locals, fuel, path);
        break;
      case VmCell.invoke_with_appendix:
        if (load<i32>(operand(pc), 8) != 0 && isNull(argumentsOf(pc, sp)))
          return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
        target = load<i32>(operand(pc));
        appendix = load<i32>(operand(pc), 4);
        break;

      // Returns
      case Cell.return_narrow:
        store<i32>(sp - 4, narrow(load<i32>(sp - 4), short(pc)));
        resultSize = 4;
        break;
      case Op.ireturn:
      case Op.freturn:
      case Op.areturn:
        resultSize = 4;
        break;
      case Op.lreturn:
      case Op.dreturn:
        resultSize = 8;
        break;
      case Op.return:
        break;

      case VmCell.host_return:
        return leave(Exit.hostReturn, pc, sp, locals, fuel, path);
      default:
        return leave(Exit.link, pc, sp, locals, fuel, path);
    }

    let frame = load<i32>(FRAME);
    if (target == 0) {
      const monitor = load<i32>(frame, FRAME_MONITOR);
      if (monitor != 0 && !tryUnlock(monitor)) return leave(Exit.illegalMonitorState, pc, sp, locals, fuel, path);
      if (resultSize != 0) copySlots(locals, sp - resultSize, resultSize >> 2);
      sp = locals + resultSize;
      frame += FRAME_SIZE;
      store<i32>(FRAME, frame);
      store<u8>(load<i32>(frame, FRAME_METHOD), 1, METHODS_RUN);
      locals = load<i32>(frame, FRAME_LOCALS);
      pc = next(codeOf(frame) + load<i32>(frame, FRAME_PC) * CELL_SCALE);
      if (isCompiled(load<i32>(frame, FRAME_METHOD))) return leave(Exit.outOfFuel, pc, sp, locals, fuel - 1, path);
      continue;
    }

    const first = argumentsOf(pc, sp);
    let entry = <i32>load<u8>(methodEntry(target), METHOD_ENTRY);
    for (let top = sp; entry >= Entry.invokeBasic; entry = <i32>load<u8>(methodEntry(target), METHOD_ENTRY)) {
      if (entry != Entry.linkToStatic && isNull(first)) return leave(Exit.nullPointer, pc, sp, locals, fuel, path);
      if (entry != Entry.invokeBasic) top -= 4;
      const member = entry == Entry.invokeBasic ? entryOfHandle(load<i32>(first)) : load<i32>(top);
      target = load<i32>(member + load<i32>(MEMBER_TARGET_OFFSET));
      if (entry == Entry.linkToVirtual) target = cached(classOf(load<i32>(first)), target);
      if (target == 0) return leave(Exit.typeCacheMiss, pc, sp, locals, fuel, path);
    }
    if (entry == Entry.unprepared || entry == Entry.native) {
      store<i32>(DETAIL, target);
      return leave(entry == Entry.native ? Exit.native : Exit.prepare, pc, sp, locals, fuel, path);
    }

    const method = methodEntry(target);
    if (load<i32>(method, METHOD_STACK_SIZE) > frame - first) {
      store<i32>(DETAIL, load<i32>(method, METHOD_STACK_SIZE));
      return leave(Exit.stackFull, pc, sp, locals, fuel, path);
    }
    let monitor = 0;
    if (entry == Entry.synchronized) {
      monitor = load<i32>(method, METHOD_MIRROR) || load<i32>(first);
      if (!tryLock(monitor)) {
        store<i32>(SECOND_DETAIL, target);
        return leave(Exit.monitorEnter, pc, sp, locals, fuel, path);
      }
    }

    store<i32>(path, (target << CALL_FLAG_BITS) | (appendix ? CALL_APPENDIX : 0));
    path += 4;
    if (appendix != 0) {
      store<i32>(sp, appendix);
      store<i32>(path, appendix);
      path += 4;
    }
    store<i32>(frame, short(pc), FRAME_PC);
    frame -= FRAME_SIZE;
    store<i32>(FRAME, frame);
    store<i32>(frame, target, FRAME_METHOD);
    store<i32>(frame, first, FRAME_LOCALS);
    store<i32>(frame, monitor, FRAME_MONITOR);
    store<u8>(target, 1, METHODS_RUN);
    locals = first;
    sp = first + load<i32>(method, METHOD_LOCALS_SIZE);
    pc = load<i32>(method, METHOD_CODE);
    if (isCompiled(target)) return leave(Exit.outOfFuel, pc, sp, locals, fuel - 1, path);
  }
  return leave(Exit.outOfFuel, pc, sp, locals, fuel, path);
}

/** Saves the registers, and gives back the fuel of the instruction that did not run. */
function leave(exit: Exit, pc: i32, sp: i32, locals: i32, fuel: i32, path: i32): Exit {
  store<i32>(PC, pc);
  store<i32>(SP, sp);
  store<i32>(LOCALS, locals);
  store<i32>(FUEL, fuel + 1 + load<i32>(FUEL_RESERVE));
  store<i32>(PATH_TOP, path);
  return exit;
}

export function isCompiled(method: i32): bool {
  return load<i32>(methodEntry(method), METHOD_COMPILED) != 0;
}

function short(pc: i32): i32 {
  return load<u16>(pc, CELL_SHORT);
}

function operand(pc: i32): i32 {
  return load<i32>(pc, CELL_OPERAND);
}

function switchWord(pc: i32, index: i32): i32 {
  return operand(pc + (index << 2));
}

export function next(pc: i32): i32 {
  return pc + load<u8>(pc, CELL_LENGTH);
}

export function codeOf(frame: i32): i32 {
  return load<i32>(methodEntry(load<i32>(frame, FRAME_METHOD)), METHOD_CODE);
}

export function argumentsOf(pc: i32, sp: i32): i32 {
  return sp - load<u16>(pc, CALL_ARGUMENTS_SIZE);
}

function branch(pc: i32, taken: bool, path: i32): i32 {
  store<u8>(path, i32(taken));
  if (taken) return operand(pc);
  return pc + THREE_BYTES;
}

function isNull(slot: i32): bool {
  return load<i32>(slot) == 0;
}

function copySlots(to: i32, from: i32, count: i32): void {
  if (count == 1) store<i32>(to, load<i32>(from));
  else store<i64>(to, load<i64>(from));
}

/** `to` and `from` count slots from the stack pointer. */
function move(sp: i32, to: i32, from: i32): void {
  copySlots(sp + to * 4, sp + from * 4, 1);
}

function movePair(sp: i32, to: i32, from: i32): void {
  copySlots(sp + to * 4, sp + from * 4, 2);
}

/** Whether the array and index in the two slots from `slots` name an element. */
function namesElement(slots: i32): bool {
  return hasElement(load<i32>(slots), load<i32>(slots + 4));
}

function element(slots: i32, shift: i32): i32 {
  return elementOf(load<i32>(slots), load<i32>(slots + 4), shift);
}

function elementFault(slots: i32): Exit {
  if (isNull(slots)) return Exit.nullPointer;
  setDetails(load<i32>(slots + 4), lengthOf(load<i32>(slots)));
  return Exit.indexOutOfBounds;
}

function field(slot: i32, pc: i32): i32 {
  return load<i32>(slot) + operand(pc);
}

/** The MemberName of the code that runs a method handle. */
function entryOfHandle(handle: i32): i32 {
  return load<i32>(load<i32>(handle + load<i32>(HANDLE_FORM_OFFSET)) + load<i32>(FORM_ENTRY_OFFSET));
}

const BYTE = 0x42;
const CHAR = 0x43;
const SHORT = 0x53;

/** JVMS §6.5 ireturn. `type` is a descriptor letter. */
function narrow(value: i32, type: i32): i32 {
  return type == BYTE
    ? <i32>(<i8>value)
    : type == CHAR
      ? value & 0xffff
      : type == SHORT
        ? <i32>(<i16>value)
        : value & 1;
}
