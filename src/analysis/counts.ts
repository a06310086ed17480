// How often each instruction ran. Counting at every one would double the time of a replay, so only the first of each
// straight run is counted. The others ran as often, but for the few times that a run was not done whole: where an
// instruction threw, and where a frame stands within a run at either end of the range.
import { Op } from '../classfile/op.js';
import { OPCODES } from '../classfile/opcodes.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Counts } from '../replay/code-cache.js';
import type { Replay } from '../replay/replay.js';
import { ALL_CODE } from '../replay/search.js';
import type { StepFilter } from '../replay/steps.js';
import type { Task } from '../replay/task.js';

const startsByMethod = new WeakMap<ReplayMethod, Set<number>>();

/** A call is a run by itself: a frame may be unwound there, and a native method that throws may run it twice. */
function runStarts(method: ReplayMethod): Set<number> {
  let starts = startsByMethod.get(method);
  if (starts) return starts;
  starts = new Set([0, ...(method.code?.handlers ?? []).map(({ handler }) => handler)]);
  for (const { pc, length, op, target, cases = [] } of method.instructions) {
    const { family } = OPCODES[op];
    if (family === 'invoke') starts.add(pc);
    if (target !== undefined) starts.add(target);
    for (const each of cases) starts.add(each.target);
    const leaves = target !== undefined || op === Op.athrow || op === Op.ret || family === 'return';
    if (leaves || family === 'invoke') starts.add(pc + length);
  }
  startsByMethod.set(method, starts);
  return starts;
}

/** Of all code unless the filter has marks. It leaves the replay anywhere. */
export function* countSteps(replay: Replay, filter: StepFilter): Task<Counts> {
  const { marks = ALL_CODE, thread } = filter;
  const range = replay.search.clamp(filter);
  if (range.from >= range.to) return new Map();
  const isCounted = (method: ReplayMethod): boolean => Boolean(marks(method)?.length);
  const starts = (method: ReplayMethod): number[] => (isCounted(method) ? [...runStarts(method)] : []);
  const counts = yield* replay.search.count({ marks: starts, thread }, range);

  // Until they are summed, the counts within a run are differences from the instruction before.
  const correct = (id: number, method: ReplayMethod, pc: number, change: number): void => {
    if ((thread ?? id) !== id || !isCounted(method) || runStarts(method).has(pc)) return;
    const byPc = counts.get(method) ?? new Float64Array(method.code?.bytes.length ?? 0);
    byPc[pc] += change;
    counts.set(method, byPc);
  };
  const correctFrames = (position: number, change: number): void => {
    replay.seek(position);
    for (const frame of replay.threads.live().flatMap((each) => each.frames())) {
      if (!frame.isNative) correct(frame.thread, frame.method, frame.pc, change);
    }
  };
  correctFrames(range.to, -1);
  correctFrames(range.from, 1);
  for (const { thread: id, from } of replay.throws(range)) {
    const method = replay.classes.method(from.method);
    correct(id, method, from.pc + (method.instructionAt(from.pc)?.length ?? 0), -1);
    yield;
  }
  for (const [method, byPc] of counts) sumRuns(method, byPc, marks(method) ?? []);
  return counts;
}

function sumRuns(method: ReplayMethod, byPc: Float64Array, wanted: readonly number[] | 'all'): void {
  const starts = runStarts(method);
  let count = 0;
  for (const { pc } of method.instructions) {
    count = byPc[pc] + (starts.has(pc) ? 0 : count);
    byPc[pc] = wanted === 'all' || wanted.includes(pc) ? count : 0;
  }
}
