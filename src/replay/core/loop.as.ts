// The dispatch loop. It calls nothing, so its state stays in machine registers; whatever is slow or rare makes it
// pause, with the instruction not yet begun, for index.as.ts to deal with.
import { Op } from '../../classfile/op';
import { LAST_OBJECT_ID, SPAN_TOP } from '../../layout/address-space';
import { Cell, CELL_OPERAND, CELL_SCALE } from '../../layout/cell';
import { ARRAY_DATA, ARRAY_LENGTH, BOOLEAN_ARRAY, CLASS_ID_BITS, CLASS_ID_MASK } from '../../layout/objects';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_MONITOR, FRAME_PC, FRAME_SIZE, HOST_FRAME } from '../../layout/threads';
import { CALL_FLAG_BITS } from '../../trace/records';
import { COUNTS, MarkMode, MAX_METHODS, METHOD_CODE, METHOD_ENTRY, METHOD_LOCALS } from './engine-layout';
import { ORIGINALS, Register, ReplayCell } from './engine-layout';
import { isAbsent, isProtected } from './pages.as';
import { get, set } from './registers.as';
import { compare, compareHigh, compareLow, divide, double, element, extra, float, int, long } from './slots.as';
import { methodRecord, move, narrow, nextCell, operand, put, short } from './slots.as';
import { tapeStep } from './tape.as';
import { logWord } from './undo.as';

export enum Pause {
  done,
  marked,
  /** The instruction is one for the slow path. */
  slow,
  /** It reads or writes `faultLength` bytes at `faultAddress`, and may not yet. */
  readFault,
  writeFault,
  wrongBranch,
}

/** The running thread's next cell and first free slot, while the loop is paused. */
export let pausedIp: u32 = 0;
export let pausedSp: u32 = 0;
export let faultAddress: u32 = 0;
export let faultLength: u32 = 0;

/** Marks count in frame records from `markFloor` to `markCeiling`: the host's filter, as addresses. */
let markFloor: u32 = 0;
let markCeiling: u32 = 0;

export function resumeAt(ip: u32, sp: u32): void {
  pausedIp = ip;
  pausedSp = sp;
}

export function setMarkFrames(floor: u32, ceiling: u32): void {
  markFloor = floor;
  markCeiling = ceiling;
}

/** Notes that `step` is at a marked cell, and tells whether to stop there. */
export function visitMark(cell: u32, step: u32, sp: u32): bool {
  const frame = get(Register.frame);
  if (frame < markFloor || frame > markCeiling || step == get(Register.markedStep)) return false;
  set(Register.markedStep, step);
  store<u32>(cell, load<u32>(cell, COUNTS) + 1, COUNTS);
  if (get(Register.markMode) == MarkMode.tape) tapeStep(cell, step, sp);
  return get(Register.markMode) == MarkMode.stop;
}

export function pushFrame(method: u32, locals: u32, monitor: u32, callerPc: u32): void {
  const frame = get(Register.frame) - FRAME_SIZE;
  store<u32>(frame, callerPc, FRAME_SIZE + FRAME_PC);
  store<u32>(frame, method, FRAME_METHOD);
  store<u32>(frame, locals, FRAME_LOCALS);
  store<u32>(frame, monitor, FRAME_MONITOR);
  set(Register.frame, frame);
}

/** The cell of the innermost frame's caller, if returning to it is all there is to do; else 0. */
function plainCaller(): u32 {
  const frame = get(Register.frame);
  const code = load<u32>(methodRecord(load<u32>(frame, FRAME_SIZE + FRAME_METHOD)), METHOD_CODE);
  if (load<u32>(frame, FRAME_MONITOR) || load<u32>(frame, FRAME_SIZE + FRAME_MONITOR) == HOST_FRAME || !code) return 0;
  return code + load<u32>(frame, FRAME_SIZE + FRAME_PC) * CELL_SCALE;
}

/** Returns the caller's locals. */
function popFrame(): u32 {
  const frame = get(Register.frame) + FRAME_SIZE;
  set(Register.frame, frame);
  return load<u32>(frame, FRAME_LOCALS);
}

function write<T>(address: u32, value: T): void {
  logWord(address);
  if (sizeof<T>() == 8) logWord(address + 4);
  store<T>(address, value);
}

function allocate(object: u32, classId: u32, size: u32): void {
  const id = load<u64>(LAST_OBJECT_ID) + (u64(1) << CLASS_ID_BITS);
  store<u64>(LAST_OBJECT_ID, id);
  write<u64>(object, id | classId);
  store<u32>(SPAN_TOP, object + ((size + 7) & ~7));
}

function lookUp(cell: u32, key: i32): u32 {
  let low: u32 = 0;
  let high = operand(cell, 1);
  while (low < high) {
    const middle = (low + high) >> 1;
    const match = i32(operand(cell, 2 + middle * 2));
    if (match == key) return operand(cell, 3 + middle * 2);
    if (match < key) low = middle + 1;
    else high = middle;
  }
  return operand(cell);
}

function fault(pause: Pause, address: u32, length: u32): Pause {
  faultAddress = address;
  faultLength = length;
  return pause;
}

const ONE = CELL_SCALE;
const TWO = 2 * CELL_SCALE;
const THREE = 3 * CELL_SCALE;
/** The bits of a call's record that are clear when it has no flags and a possible method id. */
const UNUSUAL_CALL: u32 = ~((MAX_METHODS - 1) << CALL_FLAG_BITS);

/** Runs at least one step, and up to step `end` of the chunk. */
export function loop(end: u32): Pause {
  let ip = pausedIp;
  let sp = pausedSp;
  let locals = load<u32>(get(Register.frame), FRAME_LOCALS);
  let path = get(Register.path);
  let fuel = end - get(Register.step);
  let operation = i32(load<u8>(ip));
  let pause = Pause.done;
  /** An address, for the case at hand. */
  let at: u32 = 0;

  // A case ends in `break` when its step is done, and in `continue` to pause or to dispatch again.
  while (pause == Pause.done) {
    // prettier-ignore
    switch (operation) {
      case Op.nop: ip += ONE; break;
      case Op.checkcast: ip += THREE; break;
      case Cell.push_small: sp = put<i32>(sp, 0, i16(short(ip))); ip += ONE; break;
      case Cell.push_long: sp = put<i64>(sp, 0, short(ip)); ip += ONE; break;
      case Cell.push_float: sp = put<f32>(sp, 0, f32(i32(short(ip)))); ip += ONE; break;
      case Cell.push_double: sp = put<f64>(sp, 0, f64(i32(short(ip)))); ip += ONE; break;
      case Cell.push32: sp = put<u32>(sp, 0, operand(ip)); ip = nextCell(ip); break;
      case Cell.push64: sp = put<i64>(sp, 0, load<i64>(ip, CELL_OPERAND)); ip += THREE; break;

      case Cell.load32: sp = put<i32>(sp, 0, load<i32>(locals + short(ip))); ip += ONE; break;
      case Cell.load64: sp = put<i64>(sp, 0, load<i64>(locals + short(ip))); ip += ONE; break;
      case ReplayCell.load32_indexed: sp = put<i32>(sp, 0, load<i32>(locals + operand(ip))); ip += TWO; break;
      case ReplayCell.load64_indexed: sp = put<i64>(sp, 0, load<i64>(locals + operand(ip))); ip += TWO; break;
      case Cell.store32: sp -= 4; store<i32>(locals + short(ip), load<i32>(sp)); ip += ONE; break;
      case Cell.store64: sp -= 8; store<i64>(locals + short(ip), load<i64>(sp)); ip += ONE; break;
      case ReplayCell.store32_indexed: sp -= 4; store<i32>(locals + operand(ip), load<i32>(sp)); ip += TWO; break;
      case ReplayCell.store64_indexed: sp -= 8; store<i64>(locals + operand(ip), load<i64>(sp)); ip += TWO; break;
      case Op.iinc: at = locals + operand(ip); store<i32>(at, load<i32>(at) + extra(ip)); ip = nextCell(ip); break;

      case Op.pop: sp -= 4; ip += ONE; break;
      case Op.pop2: sp -= 8; ip += ONE; break;
      case Op.dup: move(sp, 1, 0); sp += 4; ip += ONE; break;
      case Op.dup_x1: move(sp, 1, 0); move(sp, 2, 1); move(sp, 0, 2); sp += 4; ip += ONE; break;
      case Op.dup_x2: move(sp, 1, 0); move(sp, 2, 1); move(sp, 3, 2); move(sp, 0, 3); sp += 4; ip += ONE; break;
      case Op.dup2: move(sp, 2, 0); move(sp, 1, -1); sp += 8; ip += ONE; break;
      case Op.dup2_x1:
        put<i64>(sp, 0, long(sp, 2)); move(sp, 3, 1); put<i64>(sp, 3, long(sp, 0)); sp += 8; ip += ONE; break;
      case Op.dup2_x2:
        put<i64>(sp, 0, long(sp, 2)); put<i64>(sp, 2, long(sp, 4)); put<i64>(sp, 4, long(sp, 0));
        sp += 8; ip += ONE; break;
      case Op.swap: at = int(sp, 1); move(sp, 2, 1); put<u32>(sp, 2, at); ip += ONE; break;

      case Op.iadd: sp = put<i32>(sp, 2, int(sp, 2) + int(sp, 1)); ip += ONE; break;
      case Op.isub: sp = put<i32>(sp, 2, int(sp, 2) - int(sp, 1)); ip += ONE; break;
      case Op.imul: sp = put<i32>(sp, 2, int(sp, 2) * int(sp, 1)); ip += ONE; break;
      case Op.irem: sp = put<i32>(sp, 2, int(sp, 2) % int(sp, 1)); ip += ONE; break;
      case Op.iand: sp = put<i32>(sp, 2, int(sp, 2) & int(sp, 1)); ip += ONE; break;
      case Op.ior: sp = put<i32>(sp, 2, int(sp, 2) | int(sp, 1)); ip += ONE; break;
      case Op.ixor: sp = put<i32>(sp, 2, int(sp, 2) ^ int(sp, 1)); ip += ONE; break;
      case Op.idiv: sp = put<i32>(sp, 2, divide<i32>(int(sp, 2), int(sp, 1))); ip += ONE; break;
      case Op.ishl: sp = put<i32>(sp, 2, int(sp, 2) << int(sp, 1)); ip += ONE; break;
      case Op.ishr: sp = put<i32>(sp, 2, int(sp, 2) >> int(sp, 1)); ip += ONE; break;
      case Op.iushr: sp = put<i32>(sp, 2, int(sp, 2) >>> int(sp, 1)); ip += ONE; break;
      case Op.ineg: put<i32>(sp, 1, -int(sp, 1)); ip += ONE; break;
      case Op.i2l: sp = put<i64>(sp, 1, i64(int(sp, 1))); ip += ONE; break;
      case Op.i2f: sp = put<f32>(sp, 1, f32(int(sp, 1))); ip += ONE; break;
      case Op.i2d: sp = put<f64>(sp, 1, f64(int(sp, 1))); ip += ONE; break;
      case Op.i2b: put<i32>(sp, 1, i8(int(sp, 1))); ip += ONE; break;
      case Op.i2c: put<i32>(sp, 1, u16(int(sp, 1))); ip += ONE; break;
      case Op.i2s: put<i32>(sp, 1, i16(int(sp, 1))); ip += ONE; break;

      case Op.ladd: sp = put<i64>(sp, 4, long(sp, 4) + long(sp, 2)); ip += ONE; break;
      case Op.lsub: sp = put<i64>(sp, 4, long(sp, 4) - long(sp, 2)); ip += ONE; break;
      case Op.lmul: sp = put<i64>(sp, 4, long(sp, 4) * long(sp, 2)); ip += ONE; break;
      case Op.lrem: sp = put<i64>(sp, 4, long(sp, 4) % long(sp, 2)); ip += ONE; break;
      case Op.land: sp = put<i64>(sp, 4, long(sp, 4) & long(sp, 2)); ip += ONE; break;
      case Op.lor: sp = put<i64>(sp, 4, long(sp, 4) | long(sp, 2)); ip += ONE; break;
      case Op.lxor: sp = put<i64>(sp, 4, long(sp, 4) ^ long(sp, 2)); ip += ONE; break;
      case Op.ldiv: sp = put<i64>(sp, 4, divide<i64>(long(sp, 4), long(sp, 2))); ip += ONE; break;
      case Op.lshl: sp = put<i64>(sp, 3, long(sp, 3) << int(sp, 1)); ip += ONE; break;
      case Op.lshr: sp = put<i64>(sp, 3, long(sp, 3) >> int(sp, 1)); ip += ONE; break;
      case Op.lushr: sp = put<i64>(sp, 3, long(sp, 3) >>> int(sp, 1)); ip += ONE; break;
      case Op.lneg: put<i64>(sp, 2, -long(sp, 2)); ip += ONE; break;
      case Op.l2i: sp = put<i32>(sp, 2, i32(long(sp, 2))); ip += ONE; break;
      case Op.l2f: sp = put<f32>(sp, 2, f32(long(sp, 2))); ip += ONE; break;
      case Op.l2d: sp = put<f64>(sp, 2, f64(long(sp, 2))); ip += ONE; break;
      case Op.lcmp: sp = put<i32>(sp, 4, compare<i64>(long(sp, 4), long(sp, 2))); ip += ONE; break;

      case Op.fadd: sp = put<f32>(sp, 2, float(sp, 2) + float(sp, 1)); ip += ONE; break;
      case Op.fsub: sp = put<f32>(sp, 2, float(sp, 2) - float(sp, 1)); ip += ONE; break;
      case Op.fmul: sp = put<f32>(sp, 2, float(sp, 2) * float(sp, 1)); ip += ONE; break;
      case Op.fdiv: sp = put<f32>(sp, 2, float(sp, 2) / float(sp, 1)); ip += ONE; break;
      case Op.fneg: put<f32>(sp, 1, -float(sp, 1)); ip += ONE; break;
      case Op.f2i: sp = put<i32>(sp, 1, i32(float(sp, 1))); ip += ONE; break;
      case Op.f2l: sp = put<i64>(sp, 1, i64(float(sp, 1))); ip += ONE; break;
      case Op.f2d: sp = put<f64>(sp, 1, f64(float(sp, 1))); ip += ONE; break;
      case Op.fcmpl: sp = put<i32>(sp, 2, compareLow<f32>(float(sp, 2), float(sp, 1))); ip += ONE; break;
      case Op.fcmpg: sp = put<i32>(sp, 2, compareHigh<f32>(float(sp, 2), float(sp, 1))); ip += ONE; break;

      case Op.dadd: sp = put<f64>(sp, 4, double(sp, 4) + double(sp, 2)); ip += ONE; break;
      case Op.dsub: sp = put<f64>(sp, 4, double(sp, 4) - double(sp, 2)); ip += ONE; break;
      case Op.dmul: sp = put<f64>(sp, 4, double(sp, 4) * double(sp, 2)); ip += ONE; break;
      case Op.ddiv: sp = put<f64>(sp, 4, double(sp, 4) / double(sp, 2)); ip += ONE; break;
      case Op.dneg: put<f64>(sp, 2, -double(sp, 2)); ip += ONE; break;
      case Op.d2i: sp = put<i32>(sp, 2, i32(double(sp, 2))); ip += ONE; break;
      case Op.d2l: sp = put<i64>(sp, 2, i64(double(sp, 2))); ip += ONE; break;
      case Op.d2f: sp = put<f32>(sp, 2, f32(double(sp, 2))); ip += ONE; break;
      case Op.dcmpl: sp = put<i32>(sp, 4, compareLow<f64>(double(sp, 4), double(sp, 2))); ip += ONE; break;
      case Op.dcmpg: sp = put<i32>(sp, 4, compareHigh<f64>(double(sp, 4), double(sp, 2))); ip += ONE; break;

      case Op.ifeq: case Op.ifnull:
        if (load<u8>(path) != u8(int(sp, 1) == 0)) { pause = Pause.wrongBranch; continue; }
        sp -= 4; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.ifne: case Op.ifnonnull:
        if (load<u8>(path) != u8(int(sp, 1) != 0)) { pause = Pause.wrongBranch; continue; }
        sp -= 4; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.iflt:
        if (load<u8>(path) != u8(int(sp, 1) < 0)) { pause = Pause.wrongBranch; continue; }
        sp -= 4; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.ifge:
        if (load<u8>(path) != u8(int(sp, 1) >= 0)) { pause = Pause.wrongBranch; continue; }
        sp -= 4; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.ifgt:
        if (load<u8>(path) != u8(int(sp, 1) > 0)) { pause = Pause.wrongBranch; continue; }
        sp -= 4; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.ifle:
        if (load<u8>(path) != u8(int(sp, 1) <= 0)) { pause = Pause.wrongBranch; continue; }
        sp -= 4; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.if_icmpeq: case Op.if_acmpeq:
        if (load<u8>(path) != u8(int(sp, 2) == int(sp, 1))) { pause = Pause.wrongBranch; continue; }
        sp -= 8; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.if_icmpne: case Op.if_acmpne:
        if (load<u8>(path) != u8(int(sp, 2) != int(sp, 1))) { pause = Pause.wrongBranch; continue; }
        sp -= 8; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.if_icmplt:
        if (load<u8>(path) != u8(int(sp, 2) < int(sp, 1))) { pause = Pause.wrongBranch; continue; }
        sp -= 8; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.if_icmpge:
        if (load<u8>(path) != u8(int(sp, 2) >= int(sp, 1))) { pause = Pause.wrongBranch; continue; }
        sp -= 8; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.if_icmpgt:
        if (load<u8>(path) != u8(int(sp, 2) > int(sp, 1))) { pause = Pause.wrongBranch; continue; }
        sp -= 8; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.if_icmple:
        if (load<u8>(path) != u8(int(sp, 2) <= int(sp, 1))) { pause = Pause.wrongBranch; continue; }
        sp -= 8; ip = load<u8>(path++) ? operand(ip) : ip + THREE; break;
      case Op.goto: ip = operand(ip); break;
      case Op.tableswitch:
        at = int(sp, 1) - operand(ip, 1); sp -= 4;
        ip = operand(ip, at <= operand(ip, 2) - operand(ip, 1) ? at + 3 : 0); break;
      case Op.lookupswitch: ip = lookUp(ip, int(sp, 1)); sp -= 4; break;
      case Op.instanceof: put<i32>(sp, 1, load<u8>(path++)); ip += THREE; break;

      case Op.baload:
        if (isAbsent(at = element(sp, 2, 0))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 2, load<i8>(at)); ip += ONE; break;
      case Op.caload:
        if (isAbsent(at = element(sp, 2, 1))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 2, load<u16>(at)); ip += ONE; break;
      case Op.saload:
        if (isAbsent(at = element(sp, 2, 1))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 2, load<i16>(at)); ip += ONE; break;
      case Op.iaload: case Op.faload: case Op.aaload:
        if (isAbsent(at = element(sp, 2, 2))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 2, load<i32>(at)); ip += ONE; break;
      case Op.laload: case Op.daload:
        if (isAbsent(at = element(sp, 2, 3))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i64>(sp, 2, load<i64>(at)); ip += ONE; break;
      case Op.arraylength:
        if (isAbsent(at = int(sp, 1) + ARRAY_LENGTH)) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 1, load<i32>(at)); ip += ONE; break;
      case Cell.getfield_i8:
        if (isAbsent(at = int(sp, 1) + operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 1, load<i8>(at)); ip += THREE; break;
      case Cell.getfield_u16:
        if (isAbsent(at = int(sp, 1) + operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 1, load<u16>(at)); ip += THREE; break;
      case Cell.getfield_i16:
        if (isAbsent(at = int(sp, 1) + operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 1, load<i16>(at)); ip += THREE; break;
      case Cell.getfield_32:
        if (isAbsent(at = int(sp, 1) + operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 1, load<i32>(at)); ip += THREE; break;
      case Cell.getfield_64:
        if (isAbsent(at = int(sp, 1) + operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i64>(sp, 1, load<i64>(at)); ip += THREE; break;
      case Cell.getstatic_i8:
        if (isAbsent(at = operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 0, load<i8>(at)); ip += THREE; break;
      case Cell.getstatic_u16:
        if (isAbsent(at = operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 0, load<u16>(at)); ip += THREE; break;
      case Cell.getstatic_i16:
        if (isAbsent(at = operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 0, load<i16>(at)); ip += THREE; break;
      case Cell.getstatic_32:
        if (isAbsent(at = operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i32>(sp, 0, load<i32>(at)); ip += THREE; break;
      case Cell.getstatic_64:
        if (isAbsent(at = operand(ip))) { pause = fault(Pause.readFault, at, 1); continue; }
        sp = put<i64>(sp, 0, load<i64>(at)); ip += THREE; break;

      case Op.bastore:
        if (isAbsent(at = int(sp, 3))) { pause = fault(Pause.readFault, at, 1); continue; }
        if (isProtected(at = element(sp, 3, 0))) { pause = fault(Pause.writeFault, at, 1); continue; }
        write<i8>(at, i8(int(sp, 1) & ((load<i32>(int(sp, 3)) & CLASS_ID_MASK) == BOOLEAN_ARRAY ? 1 : -1)));
        sp -= 12; ip += ONE; break;
      case Op.castore: case Op.sastore:
        if (isProtected(at = element(sp, 3, 1))) { pause = fault(Pause.writeFault, at, 2); continue; }
        write<i16>(at, i16(int(sp, 1))); sp -= 12; ip += ONE; break;
      case Op.iastore: case Op.fastore: case Op.aastore:
        if (isProtected(at = element(sp, 3, 2))) { pause = fault(Pause.writeFault, at, 4); continue; }
        write<i32>(at, int(sp, 1)); sp -= 12; ip += ONE; break;
      case Op.lastore: case Op.dastore:
        if (isProtected(at = element(sp, 4, 3))) { pause = fault(Pause.writeFault, at, 8); continue; }
        write<i64>(at, long(sp, 2)); sp -= 16; ip += ONE; break;
      case Cell.putfield_bool:
        if (isProtected(at = int(sp, 2) + operand(ip))) { pause = fault(Pause.writeFault, at, 1); continue; }
        write<i8>(at, i8(int(sp, 1) & 1)); sp -= 8; ip += THREE; break;
      case Cell.putfield_8:
        if (isProtected(at = int(sp, 2) + operand(ip))) { pause = fault(Pause.writeFault, at, 1); continue; }
        write<i8>(at, i8(int(sp, 1))); sp -= 8; ip += THREE; break;
      case Cell.putfield_16:
        if (isProtected(at = int(sp, 2) + operand(ip))) { pause = fault(Pause.writeFault, at, 2); continue; }
        write<i16>(at, i16(int(sp, 1))); sp -= 8; ip += THREE; break;
      case Cell.putfield_32:
        if (isProtected(at = int(sp, 2) + operand(ip))) { pause = fault(Pause.writeFault, at, 4); continue; }
        write<i32>(at, int(sp, 1)); sp -= 8; ip += THREE; break;
      case Cell.putfield_64:
        if (isProtected(at = int(sp, 3) + operand(ip))) { pause = fault(Pause.writeFault, at, 8); continue; }
        write<i64>(at, long(sp, 2)); sp -= 12; ip += THREE; break;
      case Cell.putstatic_bool:
        if (isProtected(at = operand(ip))) { pause = fault(Pause.writeFault, at, 1); continue; }
        write<i8>(at, i8(int(sp, 1) & 1)); sp -= 4; ip += THREE; break;
      case Cell.putstatic_8:
        if (isProtected(at = operand(ip))) { pause = fault(Pause.writeFault, at, 1); continue; }
        write<i8>(at, i8(int(sp, 1))); sp -= 4; ip += THREE; break;
      case Cell.putstatic_16:
        if (isProtected(at = operand(ip))) { pause = fault(Pause.writeFault, at, 2); continue; }
        write<i16>(at, i16(int(sp, 1))); sp -= 4; ip += THREE; break;
      case Cell.putstatic_32:
        if (isProtected(at = operand(ip))) { pause = fault(Pause.writeFault, at, 4); continue; }
        write<i32>(at, int(sp, 1)); sp -= 4; ip += THREE; break;
      case Cell.putstatic_64:
        if (isProtected(at = operand(ip))) { pause = fault(Pause.writeFault, at, 8); continue; }
        write<i64>(at, long(sp, 2)); sp -= 8; ip += THREE; break;

      case Op.new:
        if (isProtected(at = load<u32>(SPAN_TOP))) { pause = fault(Pause.writeFault, at, 8); continue; }
        allocate(at, operand(ip), extra(ip)); sp = put<u32>(sp, 0, at); ip += THREE; break;
      case Op.newarray: case Op.anewarray:
        at = load<u32>(SPAN_TOP);
        if (isProtected(at) || isProtected(at + ARRAY_LENGTH)) {
          pause = fault(Pause.writeFault, at, ARRAY_DATA); continue;
        }
        allocate(at, operand(ip), ARRAY_DATA + (int(sp, 1) << (operation == Op.newarray ? operand(ip) & 3 : 2)));
        write<i32>(at + ARRAY_LENGTH, int(sp, 1)); put<u32>(sp, 1, at); ip = nextCell(ip); break;

      case ReplayCell.call: {
        const record = load<u32>(path);
        at = methodRecord(record >> CALL_FLAG_BITS);
        if (record & UNUSUAL_CALL || !load<u32>(at, METHOD_ENTRY)) { pause = Pause.slow; continue; }
        path += 4; locals = sp - operand(ip); sp = locals + load<u32>(at, METHOD_LOCALS);
        pushFrame(record >> CALL_FLAG_BITS, locals, 0, short(ip)); ip = load<u32>(at, METHOD_ENTRY); break;
      }
      case Op.return:
        if (!(at = plainCaller())) { pause = Pause.slow; continue; }
        sp = locals; locals = popFrame(); ip = nextCell(at); break;
      case Op.ireturn: case Op.freturn: case Op.areturn:
        if (!(at = plainCaller())) { pause = Pause.slow; continue; }
        sp = put<i32>(locals, 0, int(sp, 1)); locals = popFrame(); ip = nextCell(at); break;
      case Cell.return_narrow:
        if (!(at = plainCaller())) { pause = Pause.slow; continue; }
        sp = put<i32>(locals, 0, narrow(int(sp, 1), short(ip))); locals = popFrame(); ip = nextCell(at); break;
      case Op.lreturn: case Op.dreturn:
        if (!(at = plainCaller())) { pause = Pause.slow; continue; }
        sp = put<i64>(locals, 0, long(sp, 2)); locals = popFrame(); ip = nextCell(at); break;

      case ReplayCell.marked:
        if (inline.always(visitMark(ip, end - fuel, sp))) pause = Pause.marked;
        operation = load<u8>(ip, ORIGINALS); continue;
      default: pause = Pause.slow; continue;
    }
    if (--fuel == 0) break;
    operation = load<u8>(ip);
  }

  resumeAt(ip, sp);
  set(Register.path, path);
  set(Register.step, end - fuel);
  return pause;
}
