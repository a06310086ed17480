// Between runs, guest memory alone says where each thread is. While one runs, the loop's registers do.
import { CURRENT_THREAD, LAST_OBJECT_ID, SPAN_LIMIT } from '../../layout/address-space';
import { CELL_SCALE } from '../../layout/cell';
import { LOCK_COUNT_BITS } from '../../layout/objects';
import { FRAME_METHOD, FRAME_MONITOR, FRAME_PC, FRAME_SIZE, HOST_FRAME, THREAD_FRAME } from '../../layout/threads';
import {
  THREAD_ID,
  THREAD_SIZE,
  THREAD_SLOT,
  THREAD_SP,
  THREAD_STACK_BASE,
  THREAD_STACK_END,
} from '../../layout/threads';
import { Damage, LOGGED_STACKS, MarkMode, MAX_METHODS, METHOD_CODE, Register, UNDO_LOG_SIZE } from './engine-layout';
import { damaged, prepareMethod } from './host.as';
import { pausedIp, pausedSp, resumeAt, setMarkFrames } from './loop.as';
import { makeReadable, makeWritable } from './pages.as';
import { get, set } from './registers.as';
import { methodRecord } from './slots.as';
import { logRange } from './undo.as';

/** The record of the thread whose state is in the registers, or 0. */
export let running: u32 = 0;

export function preparedMethod(method: u32): u32 {
  if (method >= u32(MAX_METHODS)) damaged(Damage.frame);
  if (!load<u32>(methodRecord(method), METHOD_CODE)) prepareMethod(method);
  return methodRecord(method);
}

export function currentMethod(): u32 {
  return load<u32>(get(Register.frame), FRAME_METHOD);
}

export function cellAt(pc: u32): u32 {
  return load<u32>(preparedMethod(currentMethod()), METHOD_CODE) + pc * CELL_SCALE;
}

export function currentPc(): u32 {
  return (pausedIp - cellAt(0)) / CELL_SCALE;
}

export function inHostFrame(): bool {
  return load<u32>(get(Register.frame), FRAME_MONITOR) == HOST_FRAME;
}

function filterMarks(stackBase: u32, stackEnd: u32): void {
  const thread = get(Register.markThread);
  const deepest = (stackEnd - stackBase) / FRAME_SIZE;
  if (get(Register.markMode) == MarkMode.ignore || (thread && thread != load<u32>(running, THREAD_ID))) {
    setMarkFrames(1, 0);
    return;
  }
  const floor = stackEnd - min(get(Register.markMaxDepth), deepest) * FRAME_SIZE;
  setMarkFrames(floor, stackEnd - min(get(Register.markMinDepth), deepest) * FRAME_SIZE);
}

/** The loop neither checks nor logs its writes to a stack and to the allocator's globals: this does, once an epoch. */
function claimStack(slot: u32, base: u32, end: u32): void {
  const entry = LOGGED_STACKS + (slot & (u32.MAX_VALUE >> LOCK_COUNT_BITS)) * 8;
  if (load<u32>(entry) == get(Register.epoch) && load<u32>(entry, 4) == base) return;
  store<u32>(entry, get(Register.epoch));
  store<u32>(entry, base, 4);
  logRange(LAST_OBJECT_ID, SPAN_LIMIT - LAST_OBJECT_ID, false);
  if (end - base <= u32(UNDO_LOG_SIZE / 4)) logRange(base, end - base, false);
  else {
    makeWritable(base, end - base);
    set(Register.undoLost, 1);
  }
}

/** Loads the registers from CURRENT_THREAD. */
export function enterThread(): void {
  if (running) return;
  makeReadable(CURRENT_THREAD, 4);
  const thread = load<u32>(CURRENT_THREAD);
  makeReadable(thread, THREAD_SIZE);
  logRange(thread + THREAD_FRAME, 4, false);
  logRange(thread + THREAD_SP, 4, false);
  const base = load<u32>(thread, THREAD_STACK_BASE);
  const end = load<u32>(thread, THREAD_STACK_END);
  const frame = load<u32>(thread, THREAD_FRAME);
  const sp = load<u32>(thread, THREAD_SP);
  if (base > sp || sp > frame || frame >= end) damaged(Damage.frame);
  claimStack(load<u32>(thread, THREAD_SLOT), base, end);
  set(Register.frame, frame);
  if (inHostFrame()) damaged(Damage.frame);
  resumeAt(cellAt(load<u32>(frame, FRAME_PC)), sp);
  running = thread;
  filterMarks(base, end);
}

export function leaveThread(): void {
  if (!running) return;
  if (!inHostFrame()) store<u32>(get(Register.frame), currentPc(), FRAME_PC);
  store<u32>(running, get(Register.frame), THREAD_FRAME);
  store<u32>(running, pausedSp, THREAD_SP);
  running = 0;
}

/** Drops the registers of a run that was ended by an exception. */
export function abandonThread(): void {
  running = 0;
}

export function noteSite(): void {
  set(Register.siteThread, load<u32>(running, THREAD_ID));
  set(Register.siteMethod, currentMethod());
  set(Register.sitePc, currentPc());
  set(Register.siteDepth, (load<u32>(running, THREAD_STACK_END) - get(Register.frame)) / FRAME_SIZE);
}
