// When a frame began and how it ended. A frame is known by its thread, depth and method, so these are searches for its
// first instruction and for its returns, which skip every chunk in which the method does not run.
//
// All of them start from the replay's position, at which the frame must exist, and leave the replay anywhere.
import type { Instruction } from '../classfile/instructions.js';
import { OPCODES } from '../classfile/opcodes.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Replay } from '../replay/replay.js';
import { ALL_CODE, marksIn, type Query, type Site } from '../replay/search.js';
import type { Task } from '../replay/task.js';
import type { Throw } from '../trace/model.js';

export type Activation = Omit<Site, 'pc'>;

/** The step that leaves a frame: a return, or a throw in it or above it. */
export interface Exit {
  readonly step: number;
  readonly thrown?: Throw;
}

export const isReturn = ({ op }: Instruction): boolean => OPCODES[op].family === 'return';

/** Marks some pcs of a frame's method, at its depth on its thread. Earlier and later frames there match too. */
export function inFrame({ thread, depth, method }: Activation, pcs: readonly number[]): Query {
  return { marks: marksIn(method, pcs), thread, minDepth: depth, maxDepth: depth };
}

/** Whether pc 0 can be reached other than by a call. */
export function loopsToStart(method: ReplayMethod): boolean {
  const jumps = ({ target, cases }: Instruction): boolean => target === 0 || !!cases?.some((each) => each.target === 0);
  return method.instructions.some(jumps) || !!method.code?.handlers.some(({ handler }) => handler === 0);
}

/** Whether a frame of a method that does not loop to its start has run a step. */
function hasStarted(replay: Replay, { thread, depth, pc }: Site): boolean {
  return pc > 0 || replay.threads.find(thread)?.frameAt(depth + 1) !== undefined;
}

/** The depth of the innermost frame that a throw leaves in place. One of the VM's stops it, and may throw it again. */
export function depthAfter(replay: Replay, { step, from, handler }: Throw): number {
  const floor = handler?.depth ?? 0;
  if (from.depth - floor <= 1) return floor;
  replay.seek(step);
  const thread = replay.threads.current();
  let depth = from.depth;
  while (depth > floor && !thread?.isHostFrame(depth)) depth--;
  return depth;
}

function* findUnwinding(replay: Replay, frame: Activation, throws: Iterable<Throw>): Task<Throw | undefined> {
  for (const thrown of throws) {
    const { thread, from, handler } = thrown;
    const mayUnwind = thread === frame.thread && from.depth >= frame.depth && (handler?.depth ?? 0) < frame.depth;
    if (mayUnwind && (from.depth === frame.depth || depthAfter(replay, thrown) < frame.depth)) return thrown;
    yield;
  }
  return undefined;
}

/** The first step of a frame, which may lie ahead. Undefined if the trace does not hold it. */
export function* firstStepOf(replay: Replay, frame: Site): Task<number | undefined> {
  const { search, position: to } = replay;
  const start = inFrame(frame, [0]);
  if (!loopsToStart(frame.method)) {
    return (yield* hasStarted(replay, frame) ? search.last(start, { to }) : search.first(start, { from: to }))?.step;
  }
  // It began after the last step beneath it, and after the end of any frame that the VM had called in its place.
  const beneath = yield* search.last({ marks: ALL_CODE, thread: frame.thread, maxDepth: frame.depth - 1 }, { to });
  const returned = yield* search.last(inFrame(frame, frame.method.pcsWhere(isReturn)), { from: beneath?.step, to });
  const after = (returned ?? beneath)?.step;
  const thrown = yield* findUnwinding(replay, frame, replay.throws({ from: after, to }, true));
  const previous = thrown?.step ?? after;
  if (previous === undefined && replay.trace.firstStep > 0) return undefined;
  return (yield* search.first(start, { from: (previous ?? -1) + 1 }))?.step;
}

/** The invoke that made a frame. Undefined if the VM called it, or the trace does not hold the call. */
export function* callOf(replay: Replay, { thread, depth }: Activation): Task<number | undefined> {
  const caller = replay.threads.find(thread)?.frameAt(depth - 1);
  if (!caller || caller.isNative) return undefined;
  return (yield* replay.search.last(inFrame(caller, [caller.pc]), { to: replay.position }))?.step;
}

/** How a frame that exists at `from` is left. Undefined if it outlasts the trace. */
export function* exitOf(replay: Replay, frame: Activation, from = replay.position): Task<Exit | undefined> {
  const returns = inFrame(frame, frame.method.pcsWhere(isReturn));
  // A chunk at a time, so that neither the search for a return nor that for a throw runs far past the other's find.
  for (let start = from; start < replay.trace.steps;) {
    const { end } = replay.trace.chunkAt(start);
    const returned = yield* replay.search.first(returns, { from: start, to: end });
    const throws = replay.throws({ from: start, to: returned ? returned.step + 1 : end });
    const thrown = yield* findUnwinding(replay, frame, throws);
    if (thrown) return { step: thrown.step, thrown };
    if (returned) return { step: returned.step };
    start = end;
  }
  return undefined;
}
