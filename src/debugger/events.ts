// Finds the events of a set of requests, in the order in which a moving cursor meets them.
import type { Marks } from '../replay/code-cache.js';
import { holderOf } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import { type Hit, type Query, within } from '../replay/search.js';
import type { Stream } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import { type Direction, type Finder, merged, queryFinder, type Span } from './direction.js';
import type { Scope } from './expression/names.js';
import type { DebugEvent, Happening, Request } from './requests.js';
import { stepTarget, type Stride } from './stepping.js';
import { type Trigger, triggerOf } from './triggers.js';

/** A request, and how far it has got. */
interface Entry {
  readonly request: Request;
  readonly trigger: Trigger;
  readonly finder?: Finder;
  /** Matches still to come before its `count` is reached; 0 once it is spent. */
  left?: number;
  /** Its latest match, which is asked for again when it is reported. A condition can be costly. */
  latest?: DebugEvent[];
}

/** A step request. It has one target at a time, worked out from its origin when first needed. */
class PendingStep implements Trigger {
  private target?: { step: number | undefined };

  constructor(
    private readonly replay: Replay,
    private readonly stride: Stride,
    private origin: number,
  ) {}

  restart(origin: number): void {
    this.origin = origin;
    this.target = undefined;
  }

  *find({ from, to }: Span, direction: Direction): ReturnType<Finder> {
    if (!this.target) {
      this.replay.seek(this.origin);
      this.target = { step: yield* stepTarget(this.replay, this.stride, direction) };
    }
    const { step } = this.target;
    return step !== undefined && step >= from && step < to ? step : undefined;
  }

  happenings(): Happening[] {
    return this.replay.position === this.target?.step ? [{ kind: 'step' }] : [];
  }
}

function unionOf(marks: readonly Marks[]): Marks {
  return within(
    (type) => marks.some(({ concerns }) => concerns?.(type) ?? true),
    (method) =>
      marks.map((each) => each(method) ?? []).reduce((a, b) => (a === 'all' || b === 'all' ? 'all' : [...a, ...b])),
  );
}

export class RequestSet {
  private entries: Entry[] = [];
  /** One replay serves all marks and watches. Kept, because a search reuses what it learnt about the same marks. */
  private combined?: Query;

  constructor(private readonly replay: Replay) {}

  get all(): Request[] {
    return this.entries.map(({ request }) => request);
  }

  add(request: Request): void {
    const { replay } = this;
    this.combined = undefined;
    if (request.kind === 'step') {
      const trigger = new PendingStep(replay, request, replay.position);
      this.entries.push({ request, trigger, finder: trigger.find.bind(trigger), left: request.count });
    } else this.entries.push({ request, trigger: triggerOf(replay, request), left: request.count });
  }

  remove(request: Request): void {
    this.entries = this.entries.filter((entry) => entry.request !== request);
    this.combined = undefined;
  }

  /** Has step requests start afresh from the replay's position. */
  restartSteps(): void {
    for (const { trigger } of this.entries) if (trigger instanceof PendingStep) trigger.restart(this.replay.position);
  }

  /** The events at each position in a span that has any. While they are looked at, the replay is there. */
  *events(span: Span, direction: Direction): Stream<DebugEvent[]> {
    const { replay } = this;
    const live = this.entries.filter(({ left }) => left !== 0);
    const finders = live.flatMap((entry) => entry.finder ?? (entry.trigger.listed ? this.listFinder(entry) : []));
    const query = (this.combined ??= this.combine());
    if (query.marks || query.watches) finders.push(queryFinder(replay, query));

    for (const step of merged(finders, span, direction)) {
      const events = step === undefined ? [] : live.flatMap((entry) => this.report(entry, step));
      yield events.length > 0 ? events : undefined;
    }
  }

  /** The events that a request which was just added has at the replay's position. A resume would pass over them. */
  eventsHere(request: Request): DebugEvent[] {
    const entry = this.entries.findLast((each) => each.request === request);
    return entry ? this.report(entry, this.replay.position) : [];
  }

  private combine(): Query {
    const searched = this.entries.filter(({ trigger }) => trigger.marks ?? trigger.watches);
    const marks = searched.flatMap(({ trigger }) => trigger.marks ?? []);
    const watches = searched.flatMap(({ trigger }) => trigger.watches ?? []);
    const threads = new Set(searched.map(({ request }) => request.thread));
    // Without `accept`, a backward search need not stop at each hit on its way to the last.
    const isExact = searched.every(
      ({ request }) => request.kind === 'breakpoint' && !request.condition && request.instance === undefined,
    );
    const accept = ({ step }: Hit): boolean => searched.some((entry) => this.matches(entry, step).length > 0);
    return {
      marks: marks.length > 0 ? unionOf(marks) : undefined,
      watches: watches.length > 0 ? watches : undefined,
      thread: threads.size === 1 ? [...threads][0] : undefined,
      accept: isExact && threads.size === 1 ? undefined : accept,
    };
  }

  private listFinder(entry: Entry): Finder {
    const isMatch = (step: number): boolean => this.matches(entry, step).length > 0;
    return function* (span, direction) {
      for (const step of entry.trigger.listed?.(span, direction) ?? []) {
        if (step !== undefined && isMatch(step)) return step;
        yield;
      }
      return undefined;
    };
  }

  /** Counts a request's matches at a step, and gives those that are due. */
  private report(entry: Entry, step: number): DebugEvent[] {
    const { log } = entry.request;
    const matches = this.matches(entry, step);
    if (matches.length > 0 && entry.trigger instanceof PendingStep) entry.trigger.restart(step);
    const due = matches.filter(({ error }) => error !== undefined || entry.left === undefined || --entry.left === 0);
    return log
      ? due.map((event) => ({ ...event, message: evaluateAt(this.replay, event, (scope) => log.format(scope)) }))
      : due;
  }

  private matches(entry: Entry, step: number): DebugEvent[] {
    const { replay } = this;
    const { request, trigger, left, latest } = entry;
    replay.seek(step);
    if (left === 0) return [];
    if (latest?.[0].step === step && request.kind !== 'step') return latest;
    const matches = trigger.happenings().flatMap((happening) => {
      const event = { thread: replay.threads.current()?.id ?? 0, ...happening, request, step };
      return this.passesFilters(event) && (request.when?.(step) ?? true) ? this.checkCondition(event) : [];
    });
    if (matches.length > 0) entry.latest = matches;
    return matches;
  }

  private passesFilters(event: DebugEvent): boolean {
    const { thread = event.thread, instance } = event.request;
    if (thread !== event.thread || instance === undefined) return thread === event.thread;
    const place = 'place' in event ? event.place : undefined;
    return (place && place.kind !== 'local' ? holderOf(place) : this.replay.frame()?.thisObject())?.id === instance;
  }

  private checkCondition(event: DebugEvent): DebugEvent[] {
    const { condition } = event.request;
    try {
      return !condition || evaluateAt(this.replay, event, (scope) => condition.holds(scope)) ? [event] : [];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return [{ ...event, error: error.message }];
    }
  }
}

/** Evaluates something as an event's condition is. The replay is left at the event. */
export function evaluateAt<T>(replay: Replay, event: DebugEvent, evaluate: (scope: Scope) => T): T {
  replay.seek(event.step + ('newValue' in event ? 1 : 0));
  try {
    return evaluate({ replay, frame: replay.threads.find(event.thread)?.frames(1).at(0), bindings: bindingsOf(event) });
  } finally {
    replay.seek(event.step);
  }
}

function bindingsOf(event: DebugEvent): Scope['bindings'] {
  if ('newValue' in event) return { $old: event.value, $new: event.newValue };
  return event.kind === 'exception'
    ? { $exception: event.exception }
    : event.kind === 'exit'
      ? { $result: event.result }
      : undefined;
}
