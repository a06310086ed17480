// A span of the run at the resolution at which it is drawn: an answer grows with its columns, never with its steps.
import { RequestSet } from '../debugger/events.js';
import { queryFinder } from '../debugger/direction.js';
import type { Request } from '../debugger/requests.js';
import type { Replay } from '../replay/replay.js';
import { OWN_CODE } from '../replay/search.js';
import type { Task } from '../replay/task.js';
import { remembered } from '../support/remembered.js';
import { countBefore, type Landmarks } from './landmarks.js';
import type { Answer, Args, Lane, Mark, Run, Span, ThreadLane } from './protocol.js';

const columnWidth = ({ from, to, columns }: Span): number => Math.max(Math.ceil((to - from) / columns), 1);

/** Collects what happens in each thread, in order, and merges what would be drawn on top of each other. */
class Lanes {
  private readonly lanes = new Map<number, { runs: Run[]; marks: Mark[] }>();
  private readonly width: number;

  constructor(span: Span) {
    this.width = columnWidth(span);
  }

  of(thread: number): { thread: number; runs: Run[]; marks: Mark[] } {
    return { thread, ...remembered(this.lanes, thread, () => ({ runs: [], marks: [] })) };
  }

  addRun(thread: number, from: number, to: number): void {
    const { runs } = this.of(thread);
    const last = runs.at(-1);
    if (last && from - last[1] < this.width) last[1] = to;
    else runs.push([from, to]);
  }

  addMark(thread: number, mark: Mark): void {
    const { marks } = this.of(thread);
    const last = marks.at(-1);
    const column = ({ step }: Mark): number => Math.floor(step / this.width);
    if (last?.kind !== mark.kind || column(last) !== column(mark)) marks.push(mark);
  }
}

/** Nothing is replayed. The JDK's own threads have a lane only where they run. */
export function* threadLanes(replay: Replay, landmarks: Landmarks, span: Args<'timeline'>): Task<Answer<'timeline'>> {
  const { trace } = replay;
  const { from, to } = replay.search.clamp(span);
  const lanes = new Lanes(span);
  for (let position = from; position < to; yield) {
    const { index, end } = trace.chunkAt(position);
    const { switches } = trace.summary(index);
    for (let at = 0; at < switches.length; at += 2) {
      const [start, stop] = [Math.max(switches[at], from), Math.min(switches[at + 2] ?? end, to)];
      if (start < stop) lanes.addRun(switches[at + 1], start, stop);
    }
    position = end;
  }
  for (const kind of ['output', 'exception'] as const) {
    const all = landmarks[kind];
    for (let at = countBefore(all, from); at < all.length && all[at].step < to; at++) {
      lanes.addMark(all[at].threadId, { kind, step: all[at].step });
      yield;
    }
  }
  const lives = [...replay.threads.lives().values()].filter(({ id, system, start, end = Infinity }) =>
    system ? lanes.of(id).runs.length > 0 : start <= to && end > from,
  );
  lives.sort((a, b) => Number(a.system) - Number(b.system));
  const rows = lives
    .slice(span.start, span.start + span.count)
    .map(({ id, name, start, end = trace.steps }): ThreadLane => ({ ...lanes.of(id), name, life: [start, end] }));
  const found = lives.findIndex(({ id }) => id === span.thread);
  return { total: lives.length, start: span.start, rows, found: found < 0 ? undefined : found };
}

/** Visits what `find` finds, and then skips to the next column, or to the next thread's turn if that is sooner. */
function* sample(
  replay: Replay,
  span: Span,
  find: (range: { from: number; to: number }) => Task<number | undefined>,
  visit: (thread: number, step: number, next: number) => void,
): Task<void> {
  const width = columnWidth(span);
  const { from: first, to } = replay.search.clamp(span);
  for (let from = first; from < to; yield) {
    const step = yield* find({ from, to });
    if (step === undefined) return;
    replay.seek(step);
    const { thread } = replay.runningFrame();
    from = replay.search.endOfTurn(thread, step + 1, Math.min((Math.floor(step / width) + 1) * width, to));
    visit(thread, step, from);
  }
}

export function* ownCodeLanes(replay: Replay, span: Span, threads: readonly number[]): Task<Lane[]> {
  const lanes = new Lanes(span);
  const find = queryFinder(replay, { marks: OWN_CODE });
  yield* sample(replay, span, (range) => find(range, 'forward'), lanes.addRun.bind(lanes));
  return threads.map((thread) => lanes.of(thread));
}

export function* hitLanes(
  replay: Replay,
  requests: readonly Request[],
  span: Span,
  threads: readonly number[],
): Task<Lane[]> {
  const lanes = new Lanes(span);
  const set = new RequestSet(replay);
  for (const request of requests) set.add({ ...request, log: undefined });
  function* find(range: { from: number; to: number }): Task<number | undefined> {
    for (const events of set.events(range, 'forward')) {
      if (events) return events[0].step;
      yield;
    }
    return undefined;
  }
  yield* sample(replay, span, find, (thread, step) => lanes.addMark(thread, { kind: 'hit', step }));
  return threads.map((thread) => lanes.of(thread));
}
