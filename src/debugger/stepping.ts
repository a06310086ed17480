// Where a step ends.
//
// Forward, the rules are those of the JDK's debug agent. A line step ends on another line of its frame, in a callee if
// it steps into, or where the thread goes on once the frame is gone; code that is not shown is passed. Backward, it
// ends at the previous place where such a step would have, so that the two retrace each other.
//
// Nothing here looks at every instruction. The end of a frame is found by marking its returns and the methods that are
// beneath it on the stack, so a step over a long call skips every chunk in which none of those runs.
import { exitOf, firstStepOf, inFrame, isReturn } from '../analysis/activation.js';
import { Op } from '../classfile/op.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Frame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import type { Query, StepRange } from '../replay/search.js';
import type { Task } from '../replay/task.js';
import { type ClassFilter, codeOf } from './class-filter.js';
import { type Direction, nearestMatch } from './direction.js';

export interface Stride {
  readonly size: 'instruction' | 'line';
  /** `out` ends in the caller: forward after the call, backward before it. */
  readonly depth: 'into' | 'over' | 'out';
  /** The classes in which it may end. */
  readonly shows: ClassFilter;
  readonly thread: number;
}

const STATIC_USES: readonly (Op | undefined)[] = [Op.getstatic, Op.putstatic, Op.invokestatic];

/** The first window in which steps are counted backward. */
const COUNT_WINDOW = 1 << 12;

/** Undefined if the thread has no such place. Starts from the replay's position, and leaves the replay anywhere. */
export function stepTarget(replay: Replay, stride: Stride, direction: Direction): Task<number | undefined> {
  const stepper = new Stepper(replay, stride);
  return direction === 'forward' ? stepper.forward() : stepper.backward();
}

/** The thread's last or first step in shown code. */
export function farthestStep(replay: Replay, stride: Stride, direction: Direction): Task<number | undefined> {
  const life = replay.threads.lives().get(stride.thread);
  const opposite = direction === 'forward' ? 'backward' : 'forward';
  return nearestMatch(replay, [shownCode(stride)], { from: life?.start, to: life?.end }, opposite);
}

/** Where `count` single instructions lead, in one pass. Undefined if there are fewer. */
export function* instructionsAway(
  replay: Replay,
  stride: Stride,
  direction: Direction,
  count: number,
): Task<number | undefined> {
  const { search, trace } = replay;
  const query = shownCode(stride);
  if (direction === 'forward') {
    for (const hit of search.all(query, { from: (yield* standingStep(replay, stride.thread)) + 1 })) {
      if (hit && --count === 0) return hit.step;
      yield;
    }
    return undefined;
  }
  for (let to = replay.position, width = COUNT_WINDOW; to > trace.firstStep; width = Math.min(width * 4, 1 << 22)) {
    const last = yield* search.last(query, { to });
    if (!last || count === 1) return last?.step;
    const from = last.step - width;
    const steps: number[] = [];
    for (const hit of search.all(query, { from, to: last.step + 1 })) {
      if (hit) steps.push(hit.step);
      yield;
    }
    if (steps.length >= count) return steps[steps.length - count];
    count -= steps.length;
    to = from;
  }
  return undefined;
}

function shownCode({ shows, thread }: Stride): Query {
  return { marks: codeOf(shows), thread };
}

/** The step that runs the instruction before which a thread stands: a later one, if it is not that thread's turn. */
function* standingStep(replay: Replay, id: number): Task<number> {
  const { position, threads } = replay;
  const frame = threads.current()?.id === id ? undefined : threads.find(id)?.frames(1).at(0);
  if (!frame || frame.isNative) return position;
  return (yield* replay.search.first(inFrame(frame, [frame.pc]), { from: position }))?.step ?? position;
}

class Stepper {
  /** At the position that is being stepped from, innermost first. */
  private frames: Frame[];

  constructor(
    private readonly replay: Replay,
    private readonly stride: Stride,
  ) {
    this.frames = replay.threads.find(stride.thread)?.frames() ?? [];
  }

  *forward(): Task<number | undefined> {
    const { replay, stride } = this;
    const { position } = replay;
    const [frame] = this.frames;
    if (stride.size === 'instruction' && stride.depth === 'into')
      return yield* instructionsAway(replay, stride, 'forward', 1);
    if (!frame) return yield* this.next([shownCode(stride)], position + 1);
    if (!this.isShown(frame)) {
      return yield* this.next([(stride.depth !== 'into' && this.shownCallers()) || shownCode(stride)], position + 1);
    }

    const from = (yield* standingStep(replay, stride.thread)) + 1;
    const isLeaving = frame.instruction && isReturn(frame.instruction);
    let exit = from;
    if (!isLeaving) {
      const step = yield* this.next(this.boundaries(), from);
      if (step === undefined) return undefined;
      const reached = this.frameAt(step);
      const isInCallee = reached.depth > frame.depth;
      if (isInCallee || (this.isSame(reached, frame) && this.endsAt(frame, reached.pc))) return step;
      exit = reached.depth < frame.depth ? step : step + 1;
    }
    return yield* this.next(this.afterExit(), exit);
  }

  /** Where the step may end once its frame is gone. A line step returns to a lambda's class, but does not enter one. */
  private afterExit(): Query[] {
    const { size, depth, shows } = this.stride;
    const callers = this.shownCallers();
    if (callers && depth !== 'into') return [callers];
    if (size === 'instruction') return [shownCode(this.stride)];
    const written = shownCode({ ...this.stride, shows: (type) => shows(type) && type.layout.origin !== 'vm' });
    const isMade = ({ method }: Frame): boolean => method.owner.layout.origin === 'vm' && shows(method.owner);
    return callers && this.frames.slice(1).some(isMade) ? [callers, written] : [written];
  }

  *backward(): Task<number | undefined> {
    const { stride } = this;
    const previous = yield* this.previousStep();
    if (previous === undefined || stride.size === 'instruction' || stride.depth === 'out') return previous;

    this.replay.seek(previous);
    this.frames = this.replay.threads.current()?.frames() ?? [];
    const [frame] = this.frames;
    if (frame.line === undefined) return previous;
    const boundary = yield* this.previous(this.boundaries(), previous);
    const { thread, depth, method } = frame;
    const start = { marks: marksAll([method]), thread, minDepth: depth, maxDepth: depth };
    return yield* this.next([start], boundary === undefined ? 0 : boundary + 1);
  }

  /** The last instruction that the stride would not have passed over. */
  private *previousStep(): Task<number | undefined> {
    const { position } = this.replay;
    const { depth } = this.stride;
    const [frame] = this.frames;
    const anywhere = [shownCode(this.stride)];
    if (!frame || depth === 'into') return yield* this.previous(anywhere, position);
    const callers = this.shownCallers();
    if (depth === 'out') return callers && (yield* this.previous([callers], position));

    if (this.isShown(frame)) {
      const pcs = frame.method.pcsWhere(() => true);
      const step = yield* this.previous([inFrame(frame, pcs), this.beneath()], position);
      if (step === undefined) return undefined;
      const reached = this.frameAt(step);
      // A return at this depth is that of an earlier call.
      if (this.isSame(reached, frame) && !(reached.instruction && isReturn(reached.instruction))) return step;
    }
    return yield* this.previous(callers ? [callers] : anywhere, position);
  }

  /** The steps that lie outside the present line of the innermost frame. */
  private boundaries(): Query[] {
    const { depth, shows, thread } = this.stride;
    const [frame] = this.frames;
    const pcs = frame.method.pcsWhere((instruction) => isReturn(instruction) || this.endsAt(frame, instruction.pc));
    const queries = [inFrame(frame, pcs), this.beneath()];
    if (depth !== 'into') return queries;
    // A method without lines is entered only from another such.
    const enters = (method: ReplayMethod): boolean => frame.line === undefined || method.lines.length > 0;
    const marks = (method: ReplayMethod): 'all' | undefined =>
      shows(method.owner) && enters(method) ? 'all' : undefined;
    return [{ marks, thread, minDepth: frame.depth + 1 }, ...queries];
  }

  private endsAt({ line, method }: Frame, pc: number): boolean {
    const { depth, size } = this.stride;
    return depth !== 'out' && (size === 'instruction' || line === undefined || method.lineAt(pc) !== line);
  }

  private beneath(): Query {
    const [frame, ...callers] = this.frames;
    return { marks: marksAll(callers.map(({ method }) => method)), thread: frame.thread, maxDepth: frame.depth - 1 };
  }

  private shownCallers(): Query | undefined {
    const callers = this.frames.slice(1).filter((frame) => this.isShown(frame));
    if (callers.length === 0) return undefined;
    const { thread, depth } = callers[0];
    return { marks: marksAll(callers.map(({ method }) => method)), thread, maxDepth: depth };
  }

  private isShown({ isNative, method }: Frame): boolean {
    return !isNative && this.stride.shows(method.owner);
  }

  private isSame(a: Frame, b: Frame): boolean {
    return a.depth === b.depth && a.method === b.method;
  }

  private frameAt(step: number): Frame {
    this.replay.seek(step);
    return this.replay.runningFrame();
  }

  private *next(queries: Query[], from: number): Task<number | undefined> {
    const { replay } = this;
    for (;;) {
      const step = yield* nearestMatch(replay, queries, this.duringLife({ from }), 'forward');
      const initializer = this.passedInitializerAt(step);
      if (!initializer) return step;
      from = ((yield* exitOf(replay, initializer))?.step ?? Infinity) + 1;
    }
  }

  private *previous(queries: Query[], to: number): Task<number | undefined> {
    const { replay } = this;
    for (;;) {
      const step = yield* nearestMatch(replay, queries, this.duringLife({ to }), 'backward');
      const initializer = this.passedInitializerAt(step);
      if (!initializer) return step;
      to = (yield* firstStepOf(replay, initializer)) ?? 0;
    }
  }

  /** As on HotSpot, a line step does not enter a static initialiser that the use of a static member runs. */
  private passedInitializerAt(step: number | undefined): Frame | undefined {
    if (step === undefined || this.stride.size !== 'line' || this.stride.depth !== 'into') return undefined;
    this.replay.seek(step);
    const frames = this.replay.threads.current()?.frames() ?? [];
    return frames.findLast(
      ({ method }, index) =>
        method.name === '<clinit>' &&
        STATIC_USES.includes(frames.at(index + 1)?.instruction?.op) &&
        !this.frames.some((frame) => frame.method === method),
    );
  }

  private duringLife({ from = 0, to = Infinity }: StepRange): StepRange {
    const { start = 0, end = Infinity } = this.replay.threads.lives().get(this.stride.thread) ?? {};
    return { from: Math.max(from, start), to: Math.min(to, end) };
  }
}

function marksAll(methods: readonly ReplayMethod[]): Query['marks'] {
  const set = new Set(methods);
  return (method) => (set.has(method) ? 'all' : undefined);
}

/** The steps that the command line and the library offer, by their names there. */
export const STRIDES = {
  insn: { size: 'instruction', depth: 'into' },
  line: { size: 'line', depth: 'into' },
  over: { size: 'line', depth: 'over' },
  out: { size: 'line', depth: 'out' },
} as const satisfies Record<string, Partial<Stride>>;
