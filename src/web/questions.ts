// A value's history and origin, cut to what fits in a panel.
import { explainThrow } from '../analysis/fault.js';
import type { Link } from '../analysis/origin.js';
import type { Variable } from '../analysis/places.js';
import { type DisplayedChange, displayedHistory } from '../debugger/displayed-history.js';
import type { Sources } from '../debugger/sources.js';
import type { Replay } from '../replay/replay.js';
import { type Stream, take, type Task } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import type { History, Trail } from './protocol.js';

/** On either side of the step that is asked about. */
const CHANGES = 50;
const LINKS = 200;
/** A history is found forwards only, so its end is looked for in windows that reach ever further back. */
const FIRST_WINDOW = 1 << 14;
const WINDOW_GROWTH = 16;

function* changesIn(replay: Replay, variable: Variable, from: number, to?: number): Stream<DisplayedChange> {
  for (const change of displayedHistory(replay, variable, { from, to })) {
    const isCarriedOver = change?.kind === 'initial' && change.step === from && from > replay.trace.firstStep;
    yield isCarriedOver ? undefined : change;
  }
}

/** Up to one more than CHANGES. */
function* changesBefore(replay: Replay, variable: Variable, step: number): Task<DisplayedChange[]> {
  const { firstStep } = replay.trace;
  const changes: DisplayedChange[] = [];
  for (let width = FIRST_WINDOW, from = step; from > firstStep && changes.length <= CHANGES; width *= WINDOW_GROWTH) {
    from = Math.max(step - width, firstStep);
    changes.length = 0;
    for (const change of changesIn(replay, variable, from, step)) {
      if (change && changes.push(change) > CHANGES + 1) changes.shift();
      yield;
    }
  }
  return changes;
}

export function* historyAround(replay: Replay, variable: Variable, step: number): Task<History> {
  const before = yield* changesBefore(replay, variable, step);
  const after = yield* take(changesIn(replay, variable, step), CHANGES + 1);
  return {
    changes: [...before.slice(-CHANGES), ...after.slice(0, CHANGES)],
    hasEarlier: before.length > CHANGES,
    hasLater: after.length > CHANGES,
  };
}

export function* trailOf(sources: Sources, stream: Stream<Link>): Task<Trail> {
  const links = yield* take(stream, LINKS + 1);
  const sourceOf = (link: Link): string | undefined =>
    link.kind !== 'before' && link.own ? sources.lineAt(link) : undefined;
  return {
    links: links.slice(0, LINKS).map((link) => ({ ...link, source: sourceOf(link) })),
    isComplete: links.length <= LINKS,
  };
}

export function* explanationOf(replay: Replay, sources: Sources, step: number): Task<Trail> {
  const explanation = yield* explainThrow(replay, step);
  if (!explanation) throw new UserError('This step throws no exception.');
  return { fault: explanation.fault, ...(yield* trailOf(sources, explanation.trail())) };
}
