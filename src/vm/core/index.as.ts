import { Op } from '../../classfile/op';
import { CURRENT_THREAD } from '../../layout/address-space';
import { CELL_SCALE } from '../../layout/cell';
import { LOCK_COUNT_BITS } from '../../layout/objects';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_PC, THREAD_FRAME, THREAD_SLOT, THREAD_SP } from '../../layout/threads';
import { runCompiled } from './compiled.as';
import {
  DETAIL,
  Exit,
  FRAME,
  FUEL,
  FUEL_RESERVE,
  HOST_FRAME_CODE,
  LOCALS,
  METHOD_PATIENCE,
  METHODS_RUN,
  OWNER,
  PC,
  SP,
} from './engine';
import { codeOf, interpret, isCompiled, next } from './interpret.as';
import { DONE, runIntrinsic } from './intrinsics.as';
import { methodEntry, remainderOf } from './primitives.as';

export { canStore, leaveCompiled, refillSite } from './compiled.as';
export { calculate, callIntrinsic, identityHash } from './intrinsics.as';
export { beginMarking, drainMarkStack, isMarked, mark, markRoots, nextGap } from './mark.as';
export { allocate, allocateArray, remainderOf, tryLock, tryUnlock } from './primitives.as';

/** The interpreter runs in bursts, each charged to the method it starts in: a profile that costs the loop nothing. */
const BURST = 251;
/** What starting a burst costs, in steps. */
const BURST_OVERHEAD = 8;

/** Runs the current thread for at most `fuel` steps. What is left is then in FUEL. */
export function run(fuel: i32): Exit {
  loadRegisters();
  store<i32>(FUEL, fuel);
  let exit = Exit.outOfFuel;
  while (exit == Exit.outOfFuel && load<i32>(FUEL) > 0) {
    runCompiled();
    exit = runBurst();
  }
  saveRegisters();
  // The return may have used the last of the fuel.
  return load<i32>(PC) == HOST_FRAME_CODE ? Exit.hostReturn : exit;
}

/** In a compiled method it is one step, after which the compiled code may be able to go on. */
function runBurst(): Exit {
  const method = load<i32>(load<i32>(FRAME), FRAME_METHOD);
  const fuel = load<i32>(FUEL);
  store<i32>(FUEL_RESERVE, max(0, fuel - (isCompiled(method) ? 1 : BURST)));
  let exit = interpret();
  if (exit == Exit.native) exit = runIntrinsic();
  else if (exit == Exit.remainder) exit = remainder();
  if (exit != DONE) return exit;

  const patience = load<i32>(methodEntry(method), METHOD_PATIENCE) - (fuel - load<i32>(FUEL)) - BURST_OVERHEAD;
  store<i32>(methodEntry(method), patience, METHOD_PATIENCE);
  store<i32>(DETAIL, method);
  return patience < 0 ? Exit.hot : DONE;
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

function remainder(): Exit {
  const pc = load<i32>(PC);
  const sp = load<i32>(SP);
  const isFloat = load<u8>(pc) == Op.frem;
  if (isFloat) store<f32>(sp - 8, <f32>remainderOf(load<f32>(sp - 8), load<f32>(sp - 4)));
  else store<f64>(sp - 16, remainderOf(load<f64>(sp - 16), load<f64>(sp - 8)));
  store<i32>(SP, sp - (isFloat ? 4 : 8));
  store<i32>(PC, next(pc));
  store<i32>(FUEL, load<i32>(FUEL) - 1);
  return DONE;
}
