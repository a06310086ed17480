// The instructions, and the cases of instructions, that the loop leaves alone.
import { Op } from '../../classfile/op';
import { Cell } from '../../layout/cell';
import { CLASS_MIRROR, LOCK_COUNT_BITS, LOCK_COUNT_MASK, LOCK_WORD } from '../../layout/objects';
import { FRAME_LOCALS, FRAME_MONITOR, FRAME_PC, FRAME_SIZE, SLOT_SIZE } from '../../layout/threads';
import { THREAD_SLOT, THREAD_STACK_END } from '../../layout/threads';
import { CALL_APPENDIX, CALL_FLAG_BITS, CALL_LEAF } from '../../trace/records';
import { applyEffects, takeEffectBytes } from './effects.as';
import { Damage, METHOD_CLASS, METHOD_CODE, METHOD_ENTRY, METHOD_LOCALS } from './engine-layout';
import { ORIGINALS, Register, ReplayCell } from './engine-layout';
import { damaged, linkCell } from './host.as';
import { pausedIp, pausedSp, pushFrame, resumeAt } from './loop.as';
import { makeReadable } from './pages.as';
import { get, set } from './registers.as';
import { double, extra, float, int, narrow, nextCell, operand, put, short } from './slots.as';
import { cellAt, currentMethod, currentPc, inHostFrame, leaveThread, preparedMethod, running } from './thread.as';
import { logRange } from './undo.as';

function lock(object: u32): void {
  logRange(object + LOCK_WORD, 4, false);
  const word = load<u32>(object, LOCK_WORD);
  store<u32>(object, word ? word + 1 : (load<u32>(running, THREAD_SLOT) << LOCK_COUNT_BITS) | 1, LOCK_WORD);
}

function unlock(object: u32): void {
  logRange(object + LOCK_WORD, 4, false);
  const word = load<u32>(object, LOCK_WORD) - 1;
  store<u32>(object, word & LOCK_COUNT_MASK ? word : 0, LOCK_WORD);
}

function takePathWord(): u32 {
  const path = get(Register.path);
  if (path + 4 > get(Register.pathEnd)) damaged(Damage.path);
  set(Register.path, path + 4);
  return load<u32>(path);
}

/** Copies a value of 0, 4 or 8 bytes, and returns the end of the copy. */
function copyValue(to: u32, from: u32, size: u32): u32 {
  if (size == 4) store<u32>(to, load<u32>(from));
  else if (size == 8) store<u64>(to, load<u64>(from));
  return to + size;
}

function call(ip: u32, sp: u32): void {
  const record = takePathWord();
  const locals = sp - operand(ip);
  if (record & CALL_APPENDIX) store<u32>(sp, takePathWord());
  if (record & CALL_LEAF) {
    applyEffects();
    resumeAt(nextCell(ip), copyValue(locals, takeEffectBytes(extra(ip)), extra(ip)));
    return;
  }
  // Preparing the target may discard the caller's cells.
  const pc = short(ip);
  const method = preparedMethod(record >> CALL_FLAG_BITS);
  let monitor: u32 = 0;
  if (!load<u32>(method, METHOD_ENTRY)) {
    const owner = load<u32>(method, METHOD_CLASS);
    if (owner) makeReadable(owner + CLASS_MIRROR, 4);
    monitor = load<u32>(owner ? owner + CLASS_MIRROR : locals);
    lock(monitor);
  }
  pushFrame(record >> CALL_FLAG_BITS, locals, monitor, pc);
  resumeAt(load<u32>(method, METHOD_CODE), locals + load<u32>(method, METHOD_LOCALS));
}

function returnValue(size: u32): void {
  const frame = get(Register.frame);
  if (frame + FRAME_SIZE >= load<u32>(running, THREAD_STACK_END)) damaged(Damage.frame);
  if (load<u32>(frame, FRAME_MONITOR)) unlock(load<u32>(frame, FRAME_MONITOR));
  const sp = copyValue(load<u32>(frame, FRAME_LOCALS), pausedSp - size, size);
  set(Register.frame, frame + FRAME_SIZE);
  resumeAt(inHostFrame() ? 0 : nextCell(cellAt(load<u32>(frame, FRAME_SIZE + FRAME_PC))), sp);
  if (inHostFrame()) leaveThread();
}

/** Performs the instruction at which the loop paused, or else links it. Tells whether that was a step. */
export function slowPath(): bool {
  const ip = pausedIp;
  const sp = pausedSp;
  const locals = load<u32>(get(Register.frame), FRAME_LOCALS);
  const size = short(ip) * SLOT_SIZE;
  // prettier-ignore
  switch (i32(load<u8>(ip) == ReplayCell.marked ? load<u8>(ip, ORIGINALS) : load<u8>(ip))) {
    case Cell.pending: linkCell(currentMethod(), currentPc()); return false;
    case ReplayCell.call: call(ip, sp); break;
    case Op.return: returnValue(0); break;
    case Op.ireturn: case Op.freturn: case Op.areturn: returnValue(4); break;
    case Cell.return_narrow: put<i32>(sp, 1, narrow(int(sp, 1), short(ip))); returnValue(4); break;
    case Op.lreturn: case Op.dreturn: returnValue(8); break;
    case Op.monitorenter: lock(int(sp, 1)); resumeAt(nextCell(ip), sp - SLOT_SIZE); break;
    case Op.monitorexit: unlock(int(sp, 1)); resumeAt(nextCell(ip), sp - SLOT_SIZE); break;
    case Op.frem: resumeAt(nextCell(ip), put<f32>(sp, 2, float(sp, 2) % float(sp, 1))); break;
    case Op.drem: resumeAt(nextCell(ip), put<f64>(sp, 4, double(sp, 4) % double(sp, 2))); break;
    case Op.jsr: resumeAt(operand(ip), put<u32>(sp, 0, short(ip))); break;
    case Op.ret: resumeAt(cellAt(load<u32>(locals + operand(ip))), sp); break;
    case Cell.load_wide: resumeAt(nextCell(ip), copyValue(sp, locals + operand(ip), size)); break;
    case Cell.store_wide: copyValue(locals + operand(ip), sp - size, size); resumeAt(nextCell(ip), sp - size); break;
    default: damaged(Damage.instruction);
  }
  return true;
}
