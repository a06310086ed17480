import { Op } from '../../classfile/op';
import { CURRENT_THREAD } from '../../layout/address-space';
import { CELL_SCALE } from '../../layout/cell';
import { LOCK_COUNT_BITS } from '../../layout/objects';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_PC, THREAD_FRAME, THREAD_SLOT, THREAD_SP } from '../../layout/threads';
import { Exit, FRAME, FUEL, HOST_FRAME_CODE, LOCALS, METHODS_RUN, OWNER, PC, SP } from './engine';
import { codeOf, interpret, next } from './interpret.as';
import { DONE, runIntrinsic } from './intrinsics.as';

export { identityHash } from './intrinsics.as';
export { beginMarking, drainMarkStack, isMarked, mark, markRoots, nextGap } from './mark.as';

/** Runs the current thread for at most `fuel` steps. What is left is then in FUEL. */
export function run(fuel: i32): Exit {
  loadRegisters();
  store<i32>(FUEL, fuel);
  let exit: Exit;
  while (true) {
    exit = interpret();
    if (exit == Exit.remainder) remainder();
    else if (exit != Exit.native || (exit = runIntrinsic()) != DONE) break;
  }
  saveRegisters();
  // The return may have used the last of the fuel.
  return load<i32>(PC) == HOST_FRAME_CODE ? Exit.hostReturn : exit;
}

function loadRegisters(): void {
  const thread = load<i32>(CURRENT_THREAD);
  const frame = load<i32>(thread, THREAD_FRAME);
  store<i32>(FRAME, frame);
  store<i32>(SP, load<i32>(thread, THREAD_SP));
  store<i32>(LOCALS, load<i32>(frame, FRAME_LOCALS));
  store<i32>(PC, codeOf(frame) + load<i32>(frame, FRAME_PC) * CELL_SCALE);
  store<i32>(OWNER, load<i32>(thread, THREAD_SLOT) << LOCK_COUNT_BITS);
  store<u8>(load<i32>(frame, FRAME_METHOD), 1, METHODS_RUN);
}

function saveRegisters(): void {
  const thread = load<i32>(CURRENT_THREAD);
  const frame = load<i32>(FRAME);
  store<i32>(thread, frame, THREAD_FRAME);
  store<i32>(thread, load<i32>(SP), THREAD_SP);
  store<i32>(frame, (load<i32>(PC) - codeOf(frame)) / CELL_SCALE, FRAME_PC);
}

function remainder(): void {
  const pc = load<i32>(PC);
  const sp = load<i32>(SP);
  const isFloat = load<u8>(pc) == Op.frem;
  if (isFloat) store<f32>(sp - 8, load<f32>(sp - 8) % load<f32>(sp - 4));
  else store<f64>(sp - 16, load<f64>(sp - 16) % load<f64>(sp - 8));
  store<i32>(SP, sp - (isFloat ? 4 : 8));
  store<i32>(PC, next(pc));
  store<i32>(FUEL, load<i32>(FUEL) - 1);
}
