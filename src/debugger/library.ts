// The library's view of a trace. All that is public here is promised: see docs/library.md.
import { Replay } from '../replay/replay.js';
import { ALL_CODE, OWN_CODE } from '../replay/search.js';
import type { StateShape, StepShape, ValueShape } from '../replay/shapes.js';
import { items } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import { ALL_CLASSES, OWN_CLASSES } from './class-filter.js';
import type { Direction } from './direction.js';
import { Expression } from './expression/expression.js';
import { resolveLocation } from './locations.js';
import { Session } from './session.js';
import { STRIDES } from './stepping.js';

export interface StepOptions {
  /** The default is `insn`. */
  readonly by?: 'insn' | 'line' | 'over' | 'out';
  readonly count?: number;
  /** Stop in the JDK's code too. */
  readonly all?: boolean;
  readonly signal?: AbortSignal;
}

/** A recorded run with a cursor. Await one motion before doing anything else with it. */
export interface Trace {
  /** The first and the last position. */
  readonly firstStep: number;
  readonly steps: number;
  readonly position: number;
  state(): StateShape;
  seek(position: number): StateShape;
  step(options?: StepOptions): Promise<StateShape>;
  stepBack(options?: StepOptions): Promise<StateShape>;
  /** Steps from `from` up to but not including `to`. The cursor stays where it is. */
  log(options?: { from?: number; to?: number; all?: boolean }): Iterable<StepShape>;
  /** A Java expression, in the innermost frame or a caller. `text` is what `trace print` shows. */
  evaluate(expression: string, options?: { frame?: number }): ValueShape & { readonly text: string };
  /** Gives its number. */
  setBreakpoint(place: string, options?: { condition?: string }): Promise<number>;
  clearBreakpoint(number: number): void;
  /** Undefined if it met no breakpoint, and is now at the end of the trace. */
  continue(options?: { signal?: AbortSignal }): Promise<StateShape | undefined>;
  continueBack(options?: { signal?: AbortSignal }): Promise<StateShape | undefined>;
  close(): void;
}

/** Opens a trace, with a new cursor and no breakpoints. It writes nothing. */
export function open(path: string): Trace {
  const session = Session.open(path, { isFresh: true });
  const { breakpoints, replay } = session;
  session.stopsAtUncaught = false;

  let isMoving = false;
  /** During a motion the replay is anywhere, and would give wrong answers. */
  function still(): Replay {
    if (isMoving) throw new UserError('The cursor is moving. Await a step or continue before using the trace again.');
    return replay;
  }

  async function moving<T>(motion: () => Promise<T>): Promise<T> {
    still();
    isMoving = true;
    return motion().finally(() => (isMoving = false));
  }

  async function step(
    direction: Direction,
    { by = 'insn', all, count = 1, signal }: StepOptions = {},
  ): Promise<StateShape> {
    if (!Object.hasOwn(STRIDES, by))
      throw new UserError(`"by" is one of ${Object.keys(STRIDES).join(', ')}, not ${by}.`);
    if (!(Number.isInteger(count) && count >= 0))
      throw new UserError(`"count" is a whole number from 0, not ${count}.`);
    const shows = all ? ALL_CLASSES : OWN_CLASSES;
    await moving(() => session.step({ ...STRIDES[by], shows, count, direction, signal }));
    return replay.state();
  }

  async function resume(direction: Direction, signal?: AbortSignal): Promise<StateShape | undefined> {
    const { events } = await moving(() => session.resume({ direction, signal }));
    const error = events.find((event) => event.error !== undefined)?.error;
    if (error !== undefined) throw new UserError(error);
    return events.length > 0 ? replay.state() : undefined;
  }

  return {
    firstStep: replay.trace.firstStep,
    steps: replay.trace.steps,
    get position() {
      return still().position;
    },
    state: () => still().state(),
    seek(position) {
      still();
      session.goto(position);
      return replay.state();
    },
    step: (options) => step('forward', options),
    stepBack: (options) => step('backward', options),
    *log({ from, to, all } = {}) {
      // A replay of its own, so that the caller may move the cursor meanwhile.
      yield* items(new Replay(replay.trace).steps({ from, to, marks: all ? ALL_CODE : OWN_CODE }));
    },
    evaluate(expression, { frame: index = 0 } = {}) {
      const frame = still().threads.current()?.frames()[index];
      if (!frame && index !== 0) throw new UserError(`There is no frame ${index} at this step.`);
      const { value, text } = new Expression(expression).show({ replay, frame });
      return { ...value, text };
    },
    async setBreakpoint(place, { condition } = {}) {
      const { text } = resolveLocation(replay.classes, place, still().frame()?.method);
      return (await breakpoints.add({ kind: 'code', target: text, condition })).number;
    },
    clearBreakpoint: (number) => breakpoints.remove([breakpoints.get(number)]),
    continue: (options) => resume('forward', options?.signal),
    continueBack: (options) => resume('backward', options?.signal),
    close: () => replay.close(),
  };
}
