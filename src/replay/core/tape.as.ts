// MarkMode.tape: marked steps are written down for the host, which is far cheaper than stopping at each.
import { Op } from '../../classfile/op';
import { CELL_SCALE } from '../../layout/cell';
import { FRAME_LOCALS, FRAME_METHOD, SLOT_SIZE } from '../../layout/threads';
import { METHOD_CODE, ORIGINALS, Register, TAPE, TAPE_MOST_LOCALS, TapeWord } from './engine-layout';
import { readTape } from './host.as';
import { get, set } from './registers.as';
import { extra, methodRecord, operand } from './slots.as';

export function tapeStep(cell: u32, step: u32, sp: u32): void {
  const frame = get(Register.frame);
  const method = load<u32>(frame, FRAME_METHOD);
  const locals = load<u32>(frame, FRAME_LOCALS);
  const pc = (cell - load<u32>(methodRecord(method), METHOD_CODE)) / CELL_SCALE;
  const record = TAPE + get(Register.tapeSize);
  const count = pc == 0 ? min<u32>((sp - locals) / SLOT_SIZE, TAPE_MOST_LOCALS) : 0;
  store<u32>(record + TapeWord.step * 4, step);
  store<u32>(record + TapeWord.method * 4, method);
  store<u32>(record + TapeWord.pc * 4, pc);
  store<u32>(record + TapeWord.frame * 4, frame);
  store<u32>(record + TapeWord.belowTop * 4, load<u32>(sp - 2 * SLOT_SIZE));
  store<u32>(record + TapeWord.top * 4, load<u32>(sp - SLOT_SIZE));
  if (load<u8>(cell, ORIGINALS) == Op.iinc) {
    store<u32>(record + TapeWord.sum * 4, load<u32>(locals + operand(cell)) + extra(cell));
  }
  store<u32>(record + TapeWord.localCount * 4, count);
  for (let slot: u32 = 0; slot < count; slot++) {
    store<u32>(record + (TapeWord.locals + slot) * 4, load<u32>(locals + slot * SLOT_SIZE));
  }
  set(Register.tapeSize, record - TAPE + (TapeWord.locals + count) * 4);
}

/** Before anything of the VM's takes effect: until then, no object that the tape names can have been collected. */
export function flushTape(stackEnd: u32): void {
  const size = get(Register.tapeSize);
  if (size == 0) return;
  set(Register.tapeSize, 0);
  readTape(size, stackEnd);
}
