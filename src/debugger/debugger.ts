import { callOf, firstStepOf } from '../analysis/activation.js';
import type { Frame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import { perform, type Task } from '../replay/task.js';
import type { ReplayThread } from '../replay/threads.js';
import { UserError } from '../support/errors.js';
import { type ClassFilter, codeOf, OWN_CLASSES } from './class-filter.js';
import { type Direction, nearestMatch } from './direction.js';
import { RequestSet } from './events.js';
import type { Scope } from './expression/names.js';
import type { DebugEvent } from './requests.js';
import { farthestStep, instructionsAway, stepTarget, type Stride } from './stepping.js';

export interface Stop {
  /**
   * - `event`: a request matched on the way;
   * - `arrived`: at the end of the step, or at `until`. Requests may match there too;
   * - `edge`: at the start or end of the trace;
   * - `exhausted`: the step has no end, so the cursor is at the thread's first or last shown instruction.
   */
  readonly reason: 'event' | 'arrived' | 'edge' | 'exhausted';
  /** All at this position, in the order in which their requests were added. */
  readonly events: readonly DebugEvent[];
  /** Where a step that an event cut short would have ended. */
  readonly target?: number;
}

export interface MotionOptions {
  /** For this motion only. */
  readonly direction?: Direction;
  /** Aborting rejects with the signal's reason, and leaves the cursor where it was. */
  readonly signal?: AbortSignal;
  /** Gets the events that do not stop the cursor. The replay is at their position, and must stay there. */
  readonly onPass?: (events: readonly DebugEvent[]) => void;
}

export interface ResumeOptions extends MotionOptions {
  /** Events at the present position count too, as they must when a run starts. */
  readonly inclusive?: boolean;
  /** Goes no further than this position. */
  readonly until?: number;
}

export interface StepOptions extends MotionOptions, Partial<Stride> {
  readonly count?: number;
}

const UNDO_LIMIT = 100;

/**
 * A cursor in a recorded run, with a direction. Read the state through `replay`, but move it only through these
 * methods, or put it back afterwards. Until a motion's promise settles, the replay is anywhere.
 */
export class Debugger {
  direction: Direction = 'forward';
  /** The classes in which steps end. */
  shows: ClassFilter = OWN_CLASSES;
  readonly requests: RequestSet;
  /** Positions that `undo` returns to, the latest last. */
  trail: number[] = [];
  /** The choice of thread and frame lasts until the cursor moves. */
  private selection: { thread?: number; frame: number } = { frame: 0 };
  private lastDirection?: Direction;

  constructor(readonly replay: Replay) {
    this.requests = new RequestSet(replay);
  }

  get position(): number {
    return this.replay.position;
  }

  /** The chosen thread; by default the one that runs the next step. */
  get thread(): ReplayThread | undefined {
    const { threads } = this.replay;
    return this.selection.thread === undefined ? threads.current() : threads.find(this.selection.thread);
  }

  /** Counted from 0, the innermost. */
  get frameIndex(): number {
    return this.selection.frame;
  }

  get frame(): Frame | undefined {
    return this.thread?.frames(this.frameIndex + 1).at(this.frameIndex);
  }

  /** For evaluating an expression in the chosen frame. */
  get scope(): Scope {
    return { replay: this.replay, frame: this.frame };
  }

  select(thread: number | undefined, frame = 0): void {
    this.selection = { thread, frame };
  }

  goto(position: number): void {
    const origin = this.position;
    this.replay.seek(position);
    this.arrive(origin);
    this.requests.restartSteps();
  }

  /** Returns to where the cursor was before its last move. */
  undo(): void {
    const position = this.trail.pop();
    if (position === undefined) throw new UserError('There is no move to undo.');
    const { trail } = this;
    this.goto(position);
    this.trail = trail;
  }

  /** Runs until a request stops it. */
  resume(options: ResumeOptions = {}): Promise<Stop> {
    const { direction = this.direction } = options;
    if (direction !== (this.lastDirection ?? direction)) this.requests.restartSteps();
    this.lastDirection = direction;
    return this.move(this.run({ ...options, direction }), options.signal);
  }

  /**
   * By default one line into, on the chosen thread. Requests can cut it short, unless it goes by single instructions:
   * those are counted exactly, so that as many in the other direction lead back.
   */
  async step(options: StepOptions = {}): Promise<Stop> {
    const stop = await this.move(
      this.stride({ ...options, direction: options.direction ?? this.direction }),
      options.signal,
    );
    this.requests.restartSteps();
    return stop;
  }

  /** Goes back to the call that made a frame, or to its first instruction. False if the trace does not hold that. */
  async rewind(frame: Frame, to: 'call' | 'entry', signal?: AbortSignal): Promise<boolean> {
    const { replay } = this;
    const origin = this.position;
    const step = await this.guarded(to === 'call' ? callOf(replay, frame) : firstStepOf(replay, frame), signal);
    replay.seek(origin);
    if (step !== undefined) this.goto(step);
    return step !== undefined;
  }

  private async move(motion: Task<Stop>, signal: AbortSignal | undefined): Promise<Stop> {
    const origin = this.position;
    const stop = await this.guarded(motion, signal);
    this.arrive(origin);
    return stop;
  }

  private async guarded<T>(task: Task<T>, signal: AbortSignal | undefined): Promise<T> {
    const origin = this.position;
    try {
      return await perform(task, signal);
    } catch (error) {
      this.replay.seek(origin);
      throw error;
    }
  }

  private arrive(origin: number): void {
    if (origin === this.position) return;
    this.trail = [...this.trail, origin].slice(-UNDO_LIMIT);
    this.select(undefined);
  }

  private *run({ direction = 'forward', inclusive, until, onPass }: ResumeOptions): Task<Stop> {
    const { position, trace } = this.replay;
    const isForward = direction === 'forward';
    const end = until ?? (isForward ? trace.steps : trace.firstStep);
    const skipped = inclusive ? 0 : 1;
    const span = isForward ? { from: position + skipped, to: end + 1 } : { from: end, to: position + 1 - skipped };
    for (const events of this.requests.events(span, direction)) {
      if (events?.some(({ request, error }) => !request.passes || error !== undefined)) {
        return this.position === until ? { reason: 'arrived', events } : { reason: 'event', events, target: until };
      }
      if (events) onPass?.(events);
      yield;
    }
    this.replay.seek(end);
    return { reason: until === undefined ? 'edge' : 'arrived', events: [] };
  }

  private *stride(options: StepOptions & { direction: Direction }): Task<Stop> {
    const { replay } = this;
    const { size = 'line', depth = 'into', shows = this.shows, count = 1, direction } = options;
    const origin = this.position;
    const thread = options.thread ?? (yield* this.steppingThread(shows));
    replay.seek(origin);
    let stop: Stop = { reason: thread === undefined ? 'exhausted' : 'arrived', events: [] };
    if (thread === undefined || count === 0) return stop;
    const stride = { size, depth, shows, thread };

    if (size === 'instruction' && depth === 'into') {
      const target = yield* instructionsAway(replay, stride, direction, count);
      if (target === undefined) return yield* this.exhaust(stride, direction, origin);
      replay.seek(target);
      return stop;
    }
    for (let left = count; left > 0 && stop.events.length === 0; left--) {
      const start = this.position;
      const until = yield* stepTarget(replay, stride, direction);
      replay.seek(start);
      stop = yield* this.run({ direction, until: until ?? this.edgeOfLife(thread, direction), onPass: options.onPass });
      if (until !== undefined) continue;
      if (stop.events.length === 0) return yield* this.exhaust(stride, direction, start);
      return { reason: 'event', events: stop.events };
    }
    return stop;
  }

  /** A step that has no end heeds requests only as long as its thread lives. */
  private edgeOfLife(thread: number, direction: Direction): number {
    const { position, threads, trace } = this.replay;
    const { start = 0, end = Infinity } = threads.lives().get(thread) ?? {};
    if (direction === 'forward') return Math.max(Math.min(end - 1, trace.steps), position);
    return Math.min(Math.max(start, trace.firstStep), position);
  }

  /** At the end of the trace no thread is about to run, so it is the one that ran shown code last. */
  private *steppingThread(shows: ClassFilter): Task<number | undefined> {
    const { replay } = this;
    if (this.selection.thread !== undefined || this.position < replay.trace.steps) return this.thread?.id;
    const last = yield* nearestMatch(replay, [{ marks: codeOf(shows) }], {}, 'backward');
    if (last === undefined) return undefined;
    replay.seek(last);
    return replay.runningFrame().thread;
  }

  private *exhaust(stride: Stride, direction: Direction, origin: number): Task<Stop> {
    const { replay } = this;
    const farthest = (yield* farthestStep(replay, stride, direction)) ?? origin;
    const { steps } = replay.trace;
    const isLastOfAll = direction === 'forward' && (farthest === steps - 1 || origin === steps);
    replay.seek(isLastOfAll ? steps : (direction === 'forward' ? Math.max : Math.min)(farthest, origin));
    return { reason: isLastOfAll ? 'edge' : 'exhausted', events: [] };
  }
}
