import { parseMethodDescriptor } from '../classfile/descriptors.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Marks } from '../replay/code-cache.js';
import { narrowed, type RunningFrame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import { headingShape, type LocalShape, localShape, type ValueShape, valueShape } from '../replay/shapes.js';
import { operandsOf } from '../replay/steps.js';
import type { Stream } from '../replay/task.js';
import type { Throw } from '../trace/model.js';
import { type Activation, depthAfter, type Exit, exitOf, firstStepOf, isReturn, loopsToStart } from './activation.js';

/** One run of a method that has bytecode. */
export interface Call {
  /** Its first step. */
  readonly step: number;
  /** The step that returned or threw it out; null if the trace ends first. */
  readonly end: number | null;
  readonly thread: string;
  readonly threadId: number;
  /** As in STEP. */
  readonly depth: number;
  /** How many of the listed calls it is inside. */
  readonly level: number;
  readonly class: string;
  readonly method: string;
  readonly descriptor: string;
  readonly own: boolean;
  /** The receiver first, if there is one. */
  readonly args: readonly LocalShape[];
  readonly result?: ValueShape;
  readonly thrown?: ValueShape;
}

/** Calls whose first step is in the range. */
export interface CallFilter extends StepRange {
  readonly includes: (method: ReplayMethod) => boolean;
  readonly thread?: number;
  /** The most levels, and the most calls. */
  readonly levels?: number;
  readonly limit?: number;
}

/** `call` is absent for one that is followed but not listed. */
interface OpenCall extends Activation {
  readonly call?: Call;
}

/** Each call as it ends, and so a caller after its callees. It leaves the replay anywhere. */
export function calls(replay: Replay, filter: CallFilter): Stream<Call> {
  return new CallTracker(replay, filter).run();
}

class CallTracker {
  private readonly stacks = new Map<number, OpenCall[]>();
  private readonly marks: Marks;
  private position: number;
  private count = 0;

  constructor(
    private readonly replay: Replay,
    private readonly filter: CallFilter,
  ) {
    this.marks = (method) => (filter.includes(method) ? [0, ...method.pcsWhere(isReturn)] : undefined);
    this.position = replay.search.clamp(filter).from;
  }

  *run(): Stream<Call> {
    const { replay, filter } = this;
    const { from, to } = replay.search.clamp(filter);
    if (from >= to) return;
    yield* this.noteRunningLoops();
    for (const thrown of replay.throws({ from, to })) {
      yield* this.scanTo(thrown.step + 1);
      if (this.position > thrown.step) yield* this.unwind(thrown);
      if (this.isFull) break;
    }
    yield* this.scanTo(to);
    for (const stack of this.stacks.values()) yield* this.finish(stack);
  }

  private get isFull(): boolean {
    return this.count >= (this.filter.limit ?? Infinity);
  }

  private stackOf(thread: number): OpenCall[] {
    let stack = this.stacks.get(thread);
    if (!stack) this.stacks.set(thread, (stack = []));
    return stack;
  }

  /** A frame that began before the range may jump to pc 0, which must not pass for a call. */
  private *noteRunningLoops(): Stream<never> {
    const { replay, filter, position } = this;
    replay.seek(position);
    for (const frame of replay.threads.live().flatMap((thread) => thread.frames().reverse())) {
      const { thread, depth, method } = frame;
      if (frame.isNative || (filter.thread ?? thread) !== thread) continue;
      if (!filter.includes(method) || !loopsToStart(method)) continue;
      replay.seek(position);
      const hasBegun = frame.pc > 0 || ((yield* firstStepOf(replay, frame)) ?? -1) < position;
      if (hasBegun) this.stackOf(thread).push({ thread, depth, method });
    }
  }

  private *scanTo(to: number): Stream<Call> {
    const { replay, marks } = this;
    if (this.isFull) return;
    for (const hit of replay.search.all({ marks, thread: this.filter.thread }, { from: this.position, to })) {
      yield hit && this.visit(hit.step);
      if (hit && this.isFull) {
        this.position = hit.step + 1;
        return;
      }
    }
    this.position = to;
  }

  private visit(step: number): Call | undefined {
    const { replay } = this;
    const frame = replay.runningFrame();
    const { thread, depth, method } = frame;
    const stack = this.stackOf(thread);
    if (frame.pc === 0 && stack.at(-1)?.depth !== depth) {
      const outer = stack.at(-1)?.call;
      const level = outer ? outer.level + 1 : 0;
      const isListed = level < (this.filter.levels ?? Infinity);
      if (isListed) stack.push({ thread, depth, method, call: this.begin(frame, level) });
    }
    if (!isReturn(frame.instruction) || stack.at(-1)?.depth !== depth || replay.throwAt(step)) return undefined;
    return this.end(stack.pop(), { step });
  }

  private begin(frame: RunningFrame, level: number): Call {
    const { replay } = this;
    const { step, thread, threadId, depth, class: owner, method, descriptor } = headingShape(replay, frame);
    const args = frame.locals().map((local) => localShape(replay, local));
    const own = frame.method.owner.isOwn;
    this.count++;
    return { step, end: null, thread, threadId, depth, level, class: owner, method, descriptor, own, args };
  }

  private end(open: OpenCall | undefined, { step, thrown }: Exit): Call | undefined {
    const { replay } = this;
    if (!open?.call) return undefined;
    if (thrown) {
      const type = replay.classes.byId(thrown.classId).name;
      return { ...open.call, end: step, thrown: { type, id: thrown.objectId } };
    }
    replay.seek(step);
    const value = operandsOf(replay.runningFrame()).at(0);
    const { returns } = parseMethodDescriptor(open.method.descriptor);
    return { ...open.call, end: step, ...(value && { result: valueShape(replay, narrowed(value, returns)) }) };
  }

  private *unwind(thrown: Throw): Stream<Call> {
    const stack = this.stackOf(thrown.thread);
    const innermost = (): number => stack.at(-1)?.depth ?? 0;
    if (innermost() <= (thrown.handler?.depth ?? 0)) return;
    const depth = depthAfter(this.replay, thrown);
    while (innermost() > depth) yield this.end(stack.pop(), { step: thrown.step, thrown });
  }

  /** Looks beyond the range for the ends of the calls that are still open. */
  private *finish(stack: OpenCall[]): Stream<Call> {
    let from = this.position;
    for (const open of stack.reverse()) {
      const exit = open.call && (yield* exitOf(this.replay, open, from));
      yield exit ? this.end(open, exit) : open.call;
      // The same throw may end its caller too.
      if (open.call) from = exit ? exit.step + (exit.thrown ? 0 : 1) : Infinity;
    }
  }
}
