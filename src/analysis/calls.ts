import { parseMethodDescriptor } from '../classfile/descriptors.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Marks } from '../replay/code-cache.js';
import { narrowed, type RunningFrame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import { headingShape, type LocalShape, localShape, type ValueShape, valueShape } from '../replay/shapes.js';
import { operandsOf } from '../replay/steps.js';
import type { Stream, Task } from '../replay/task.js';
import type { Throw } from '../trace/model.js';
import {
  type Activation,
  depthAfter,
  type Exit,
  exitOf,
  firstStepOf,
  inFrame,
  isReturn,
  loopsToStart,
} from './activation.js';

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

/** `call` is absent for one that is followed but not listed. It has its end once `isSettled`. */
interface OpenCall extends Activation {
  readonly call?: Call;
  isSettled?: boolean;
}

/** Calls wait for their callers to end. With more than this many waiting, those ends are looked for ahead. */
const MOST_WAITING = 1 << 12;
/** After this many hits in a row below the last level, a search for the way back up is quicker than seeing them. */
const MOST_IGNORED = 64;

/** Each call, in order of beginning. It leaves the replay anywhere. */
export function calls(replay: Replay, filter: CallFilter): Stream<Call> {
  return new CallTracker(replay, filter).run();
}

class CallTracker {
  private readonly stacks = new Map<number, OpenCall[]>();
  /** The listed calls that have not been given out, in order. */
  private readonly waiting: OpenCall[] = [];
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
      if (this.position > thrown.step) this.unwind(thrown);
      if (this.isFull) break;
    }
    yield* this.scanTo(to);
    yield* this.settleAll(this.position);
    for (const { call } of this.waiting) yield call;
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
    while (this.position < to && !this.isFull) this.position = yield* this.scanSome(to);
  }

  /** Gives the position to go on from. */
  private *scanSome(to: number): Generator<Call | undefined, number, void> {
    const { replay, marks, waiting } = this;
    let ignored = 0;
    for (const hit of replay.search.all({ marks, thread: this.filter.thread }, { from: this.position, to })) {
      yield;
      if (!hit) continue;
      const frame = replay.runningFrame();
      ignored = this.visit(frame, hit.step) ? 0 : ignored + 1;
      if (waiting.length > MOST_WAITING) yield* this.settleAll(hit.step);
      while (waiting.at(0)?.isSettled) yield waiting.shift()?.call;
      if (this.isFull) return hit.step + 1;
      if (ignored > MOST_IGNORED) return yield* this.leap(frame.thread, hit.step + 1, to);
    }
    return to;
  }

  /** Tells whether the step began or ended a listed call. */
  private visit(frame: RunningFrame, step: number): boolean {
    const { thread, depth, method } = frame;
    const stack = this.stackOf(thread);
    const begins = frame.pc === 0 && stack.at(-1)?.depth !== depth && !this.isAtLastLevel(stack);
    if (begins) {
      const open = { thread, depth, method, call: this.begin(frame, (stack.at(-1)?.call?.level ?? -1) + 1) };
      stack.push(open);
      this.waiting.push(open);
    }
    const ends = isReturn(frame.instruction) && stack.at(-1)?.depth === depth && !this.replay.throwAt(step);
    if (ends) this.settle(stack.pop(), { step });
    return begins || ends;
  }

  private isAtLastLevel(stack: readonly OpenCall[]): boolean {
    return (stack.at(-1)?.call?.level ?? -1) + 1 >= (this.filter.levels ?? Infinity);
  }

  /** To where a thread that is below the last level returns to it, or another runs. Nothing throws before `to`. */
  private *leap(thread: number, from: number, to: number): Task<number> {
    const { search } = this.replay;
    const stack = this.stackOf(thread);
    const open = stack.at(-1);
    if (!open || !this.isAtLastLevel(stack)) return from;
    const end = search.endOfTurn(thread, from, to);
    return (yield* search.first(inFrame(open, open.method.pcsWhere(isReturn)), { from, to: end }))?.step ?? end;
  }

  private begin(frame: RunningFrame, level: number): Call {
    const { replay } = this;
    const { step, thread, threadId, depth, class: owner, method, descriptor } = headingShape(replay, frame);
    const args = frame.locals().map((local) => localShape(replay, local));
    const own = frame.method.owner.isOwn;
    this.count++;
    return { step, end: null, thread, threadId, depth, level, class: owner, method, descriptor, own, args };
  }

  /** Without an exit, the call outlasts the trace. */
  private settle(open: OpenCall | undefined, exit: Exit | undefined): void {
    if (!open?.call || open.isSettled) return;
    open.isSettled = true;
    if (exit) Object.assign(open.call, { end: exit.step }, this.endingOf(open, exit));
  }

  private endingOf({ method }: OpenCall, { step, thrown }: Exit): Pick<Call, 'result' | 'thrown'> {
    const { replay } = this;
    if (thrown) return { thrown: { type: replay.classes.byId(thrown.classId).name, id: thrown.objectId } };
    replay.seek(step);
    const value = operandsOf(replay.runningFrame()).at(0);
    const { returns } = parseMethodDescriptor(method.descriptor);
    return value ? { result: valueShape(replay, narrowed(value, returns)) } : {};
  }

  private unwind(thrown: Throw): void {
    const stack = this.stackOf(thrown.thread);
    const innermost = (): number => stack.at(-1)?.depth ?? 0;
    if (innermost() <= (thrown.handler?.depth ?? 0)) return;
    const depth = depthAfter(this.replay, thrown);
    while (innermost() > depth) this.settle(stack.pop(), { step: thrown.step, thrown });
  }

  /** Looks ahead from `position` for the ends of the calls that are open there. */
  private *settleAll(position: number): Task<void> {
    for (const stack of this.stacks.values()) {
      let exit: Exit | undefined = { step: position - 1 };
      // One throw may end thousands of calls: all that are deeper than this.
      let depthLeft = Infinity;
      for (const open of stack.toReversed()) {
        if (open.isSettled) break;
        if (!open.call) continue;
        if (exit && open.depth <= depthLeft) {
          exit = yield* exitOf(this.replay, open, exit.step + 1);
          depthLeft = exit?.thrown ? depthAfter(this.replay, exit.thrown) : Infinity;
        }
        this.settle(open, exit);
      }
    }
  }
}
