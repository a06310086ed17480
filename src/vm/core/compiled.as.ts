// The core's side of compiled methods (compiler/): entering them, and what they call.
import { CELL_SCALE } from '../../layout/cell';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_PC, FRAME_SIZE, SLOT_SIZE } from '../../layout/threads';
import {
  CHECKPOINT_DEPTH_SHIFT,
  CHECKPOINT_FUEL_SHIFT,
  FRAME,
  FRAME_FLOOR,
  FUEL,
  LEFT,
  LOCALS,
  METHOD_BLOCKS,
  METHOD_CODE,
  METHOD_COMPILED,
  METHOD_LOCALS_SIZE,
  METHOD_RESULT_SIZE,
  METHODS_RUN,
  MOST_BLOCK_STEPS,
  PATH_TOP,
  PC,
  SP,
  Subtype,
} from './engine';
import { codeOf, next } from './interpret.as';
import { cached, classOf, componentOf, methodEntry, subtype } from './primitives.as';

/** Compiled methods call each other on the host's stack, this deep at most; then all leave, and the innermost goes on. */
const MOST_NESTED_CALLS = 600;

/** Every reference is an instance of class 1, java.lang.Object. */
const OBJECT = 1;

/** Runs compiled code from PC for as long as there is some. It stops at an instruction for the interpreter. */
export function runCompiled(): void {
  while (true) {
    let frame = load<i32>(FRAME);
    const method = methodEntry(load<i32>(frame, FRAME_METHOD));
    const slot = load<i32>(method, METHOD_COMPILED);
    if (slot == 0) return;
    const block = load<i32>(load<i32>(method, METHOD_BLOCKS) + load<i32>(PC) - load<i32>(method, METHOD_CODE));
    if (block == 0) return;

    store<i32>(FRAME_FLOOR, frame - MOST_NESTED_CALLS * FRAME_SIZE);
    const locals = load<i32>(LOCALS);
    const outcome = call_indirect<i64>(slot, block, locals, frame, load<i32>(FUEL), load<i32>(PATH_TOP));
    if (outcome == LEFT) return;

    frame += FRAME_SIZE;
    store<i32>(FUEL, <i32>outcome);
    store<i32>(PATH_TOP, <i32>(outcome >> 32));
    store<i32>(FRAME, frame);
    store<i32>(SP, locals + load<u8>(method, METHOD_RESULT_SIZE));
    store<i32>(LOCALS, load<i32>(frame, FRAME_LOCALS));
    store<i32>(PC, next(codeOf(frame) + load<i32>(frame, FRAME_PC) * CELL_SCALE));
    store<u8>(load<i32>(frame, FRAME_METHOD), 1, METHODS_RUN);
  }
}

/** Sets the registers to a checkpoint, and gives back the fuel that was taken for the rest of its block. */
export function leaveCompiled(checkpoint: i32, locals: i32, frame: i32, fuel: i32, path: i32): i64 {
  const method = methodEntry(load<i32>(frame, FRAME_METHOD));
  const pc = checkpoint & ((1 << CHECKPOINT_FUEL_SHIFT) - 1);
  store<i32>(PC, load<i32>(method, METHOD_CODE) + pc * CELL_SCALE);
  store<i32>(SP, locals + load<i32>(method, METHOD_LOCALS_SIZE) + (checkpoint >>> CHECKPOINT_DEPTH_SHIFT) * SLOT_SIZE);
  store<i32>(LOCALS, locals);
  store<i32>(FRAME, frame);
  store<i32>(FUEL, fuel + ((checkpoint >> CHECKPOINT_FUEL_SHIFT) & MOST_BLOCK_STEPS));
  store<i32>(PATH_TOP, path);
  return LEFT;
}

/** Copies an entry of TYPE_CACHE to a site's own, a class id and an answer. */
export function refillSite(site: i32, id: i32, key: i32): bool {
  const answer = cached(id, key);
  if (answer == 0) return false;
  store<i32>(site, id);
  store<i32>(site, answer, 4);
  return true;
}

export function canStore(array: i32, value: i32): bool {
  const component = componentOf(array);
  return component == OBJECT || value == 0 || subtype(classOf(value), component) == Subtype.yes;
}
