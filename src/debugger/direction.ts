// Searching in either direction with one piece of code, and for the nearest of several things.
import type { Replay } from '../replay/replay.js';
import type { Query, StepRange } from '../replay/search.js';
import type { Stream, Task } from '../replay/task.js';

export type Direction = 'forward' | 'backward';
export type Span = Required<StepRange>;

/** Finds a step in a span: the first going forward, the last going backward. It leaves the replay anywhere. */
export type Finder = (span: Span, direction: Direction) => Task<number | undefined>;

/** Most searches end within a few lines. Growing from there bounds the work spent on looking beyond the answer. */
const FIRST_HORIZON = 1 << 12;
const HORIZON_GROWTH = 4;

export function queryFinder({ search }: Replay, query: Query): Finder {
  return function* (span, direction) {
    return (yield* direction === 'forward' ? search.first(query, span) : search.last(query, span))?.step;
  };
}

/** The steps that any finder finds, nearest first and each once. */
export function* merged(finders: readonly Finder[], { from, to }: Span, direction: Direction): Stream<number> {
  const isForward = direction === 'forward';
  const length = to - from;
  const spanOf = (near: number, far: number): Span =>
    isForward ? { from: from + near, to: from + far } : { from: to - far, to: to - near };
  // Each has nothing nearer than `distance`.
  const heads = finders.map((find) => ({ find, distance: 0, isHit: false }));

  for (let horizon = finders.length > 1 ? Math.min(FIRST_HORIZON, length) : length; ;) {
    let limit = horizon;
    for (const head of heads) {
      if (!head.isHit && head.distance < limit) {
        const step = yield* head.find(spanOf(head.distance, limit), direction);
        head.isHit = step !== undefined;
        head.distance = step === undefined ? limit : isForward ? step - from : to - 1 - step;
      }
      if (head.isHit) limit = Math.min(limit, head.distance + 1);
    }
    const hits = heads.filter(({ isHit, distance }) => isHit && distance === limit - 1);
    for (const head of hits) Object.assign(head, { distance: limit, isHit: false });
    if (hits.length > 0) yield spanOf(limit - 1, limit).from;
    else if (horizon >= length) return;
    else horizon = Math.min(horizon * HORIZON_GROWTH, length);
  }
}

/** The nearest step that matches any of the queries. */
export function* nearestMatch(
  replay: Replay,
  queries: readonly Query[],
  range: StepRange,
  direction: Direction,
): Task<number | undefined> {
  const finders = queries.map((query) => queryFinder(replay, query));
  for (const step of merged(finders, replay.search.clamp(range), direction)) {
    if (step !== undefined) return step;
    yield;
  }
  return undefined;
}
