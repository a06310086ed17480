import { exceptionMessage } from '../replay/jdk-objects.js';
import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import { type CodeShape, codeShape } from '../replay/shapes.js';
import type { Stream } from '../replay/task.js';
import type { Throw } from '../trace/model.js';
import { depthAfter } from './activation.js';
import { type SiteShape, siteShape } from './places.js';

/** One throw. A `finally` block catches an exception and throws it again, and both throws have the same `id`. */
export interface Thrown extends Omit<SiteShape, 'own'> {
  readonly exception: string;
  readonly id: number;
  /** As the exception held it when thrown. */
  readonly message: string | null;
  /** Whether it was thrown in own code, caught there, or passed through it. */
  readonly own: boolean;
  /** The handler that it goes to; null if none does, or the VM takes it first, as in a class initialiser. */
  readonly caught: CodeShape | null;
  /** Whether this throw ended its thread. */
  readonly uncaught: boolean;
}

export interface ThrowFilter extends StepRange {
  readonly thread?: number;
}

/** Each throw, in order. It leaves the replay anywhere. */
export function* exceptions(replay: Replay, filter: ThrowFilter = {}): Stream<Thrown> {
  const fatal = new Set(replay.trace.outcome?.uncaught.map(({ step }) => step));
  for (const thrown of replay.throws(filter)) {
    const isWanted = (filter.thread ?? thrown.thread) === thrown.thread;
    yield isWanted ? describe(replay, thrown, fatal.has(thrown.step)) : undefined;
  }
}

function describe(replay: Replay, thrown: Throw, uncaught: boolean): Thrown {
  const { classes, heap, threads } = replay;
  const { step, thread, from, handler } = thrown;
  replay.seek(step);
  const site = siteShape(replay, step, { thread, method: classes.method(from.method), pc: from.pc });
  const floor = depthAfter(replay, thrown);
  let own = uncaught;
  for (let depth = from.depth; depth >= floor && !own; depth--) {
    own = threads.current()?.frameAt(depth)?.method.owner.isOwn ?? false;
  }
  replay.seek(step + 1);
  const exception = heap.object(thrown.address);
  return {
    ...site,
    exception: classes.byId(thrown.classId).name,
    id: thrown.objectId,
    message: (exception && exceptionMessage(heap, exception)) ?? null,
    own,
    caught: handler?.depth === floor ? codeShape(classes.method(handler.method), handler.pc) : null,
    uncaught,
  };
}
