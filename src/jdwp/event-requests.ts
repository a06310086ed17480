// The events that a client has asked for, and the composites that answer them.
import type { RequestSet } from '../debugger/events.js';
import type { DebugEvent, Request } from '../debugger/requests.js';
import { holderOf } from '../replay/heap.js';
import type { Mirrors } from './debuggee.js';
import { engineRequestOf, type Filters } from './filters.js';
import type { Notice } from './notices.js';
import { signatureOf } from './types.js';
import { ErrorCode, EventKind, refuse, SuspendPolicy } from './wire/constants.js';
import type { Composite, WireEvent } from './wire/events.js';

/** With the limit on a packet, this bounds what a client can make the server keep. */
const MAX_REQUESTS = 100_000;

interface ClientRequest {
  readonly id: number;
  readonly kind: EventKind;
  readonly policy: SuspendPolicy;
  readonly filters: Filters;
  /** What the engine looks for. The kinds that notices answer have none. */
  sought?: Request;
}

export class EventRequests {
  private readonly byId = new Map<number, ClientRequest>();
  private readonly bySought = new Map<Request, ClientRequest>();
  private lastId = 0;

  constructor(
    private readonly engine: RequestSet,
    private readonly mirrors: Mirrors,
  ) {}

  /** Gives its id, and what the engine was asked. */
  add(kind: EventKind, policy: SuspendPolicy, filters: Filters, isLaunched: boolean): ClientRequest {
    if (!(policy in SuspendPolicy)) refuse(ErrorCode.illegalArgument);
    if (this.byId.size >= MAX_REQUESTS) refuse(ErrorCode.outOfMemory);
    const sought = engineRequestOf(kind, filters);
    const request = { id: ++this.lastId, kind, policy, filters };
    this.byId.set(request.id, request);
    // Before the launch a thread has no frame to step from, so its step ends in the first method that it enters.
    this.seek(request, sought?.kind === 'step' && !isLaunched ? { ...sought, kind: 'entry' } : sought);
    return request;
  }

  /** All of a kind, or the one with this id. */
  clear(kind: EventKind, id?: number): void {
    for (const request of this.ofKind(kind)) if ((id ?? request.id) === request.id) this.remove(request);
  }

  get steps(): Request[] {
    return this.ofKind(EventKind.singleStep).flatMap(({ sought }) => sought ?? []);
  }

  /** For events of the engine in one thread, at the replay's position. Those of cleared requests are left out. */
  answer(events: readonly DebugEvent[]): Composite {
    const answers = events.flatMap((event) => {
      const request = this.bySought.get(event.request);
      return request ? { request, event: this.wireEvent(request, event) } : [];
    });
    for (const { request } of answers) {
      const { kind, filters, sought } = request;
      if (filters.count !== undefined) this.remove(request);
      else if (kind === EventKind.singleStep && sought?.kind === 'entry') {
        this.seek(request, engineRequestOf(kind, filters));
      }
    }
    return compositeOf(answers);
  }

  answerNotice(notice: Notice): Composite {
    const answers = [];
    for (const request of this.ofKind(notice.kind)) {
      const { filters } = request;
      if (!this.passes(notice, filters) || (filters.count !== undefined && --filters.count > 0)) continue;
      if (filters.count === 0) this.remove(request);
      answers.push({ request, event: this.wireNotice(request.id, notice) });
    }
    return compositeOf(answers);
  }

  private ofKind(kind: EventKind): ClientRequest[] {
    return [...this.byId.values()].filter((request) => request.kind === kind);
  }

  private remove(request: ClientRequest): void {
    this.seek(request, undefined);
    this.byId.delete(request.id);
  }

  private seek(request: ClientRequest, sought: Request | undefined): void {
    if (request.sought) {
      this.engine.remove(request.sought);
      this.bySought.delete(request.sought);
    }
    request.sought = sought;
    if (!sought) return;
    this.engine.add(sought);
    this.bySought.set(sought, request);
  }

  private passes(notice: Notice, { thread = notice.thread, isPlatformOnly, classes }: Filters): boolean {
    if (thread !== notice.thread || (isPlatformOnly && this.mirrors.threads.isVirtual(thread))) return false;
    return notice.kind !== EventKind.classPrepare || classes(notice.type);
  }

  private wireNotice(request: number, notice: Notice): WireEvent {
    const { threads, types } = this.mirrors;
    if (notice.kind === EventKind.vmDeath) return { kind: notice.kind, request };
    const common = { request, thread: threads.idOf(notice.thread) };
    if (notice.kind !== EventKind.classPrepare) return { kind: notice.kind, ...common };
    const { kind, type } = notice;
    return { kind, ...common, ...types.tagged(type), signature: signatureOf(type), status: types.statusOf(type) };
  }

  private wireEvent({ id: request, kind }: ClientRequest, event: DebugEvent): WireEvent {
    const { replay, objects, threads, types } = this.mirrors;
    const location = types.wireLocation(replay.threads.find(event.thread)?.frames(1).at(0));
    const at = { request, thread: threads.idOf(event.thread), location };
    if (event.kind === 'exception') {
      const handler = types.wireLocation(event.handler);
      return { kind: EventKind.exception, ...at, exception: objects.tagged(event.exception), handler };
    }
    if (event.kind === 'exit') {
      if (kind === EventKind.methodExit) return { kind, ...at };
      const value = objects.tagged(event.result ?? { kind: 'void' });
      return { kind: EventKind.methodExitWithReturnValue, ...at, value };
    }
    if ('place' in event && 'field' in event.place) {
      const { field } = event.place;
      const object = objects.tagged(holderOf(event.place));
      const use = { ...at, ...types.tagged(field.owner), field: types.fieldId(field), object };
      if (event.kind === 'access') return { kind: EventKind.fieldAccess, ...use };
      return { kind: EventKind.fieldModification, ...use, value: objects.tagged(event.newValue) };
    }
    return {
      kind: kind === EventKind.breakpoint || kind === EventKind.methodEntry ? kind : EventKind.singleStep,
      ...at,
    };
  }
}

function compositeOf(answers: readonly { request: ClientRequest; event: WireEvent }[]): Composite {
  return {
    policy: answers.reduce((policy, { request }) => Math.max(policy, request.policy), SuspendPolicy.none),
    events: answers.map(({ event }) => event),
  };
}
