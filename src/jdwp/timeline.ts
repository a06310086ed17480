// The run as a client sees it: a JVM that is launched, runs when it is resumed, reports events and dies.
import { Debugger } from '../debugger/debugger.js';
import type { Direction } from '../debugger/direction.js';
import type { DebugEvent, Request } from '../debugger/requests.js';
import type { Frame } from '../replay/frame.js';
import type { Client, Mirrors } from './debuggee.js';
import { EventRequests } from './event-requests.js';
import type { Filters } from './filters.js';
import { type Notice, Notices } from './notices.js';
import { Suspension } from './suspension.js';
import { EventKind, SuspendPolicy } from './wire/constants.js';
import type { Composite } from './wire/events.js';

/**
 * The engine gives all events of a position at once. A JVM reports them in these stages, a composite for each, and a
 * request that is made in one stage is answered in the later ones.
 */
const STAGES: readonly (readonly Request['kind'][])[] = [
  ['entry', 'step', 'breakpoint'],
  ['access', 'modification'],
  ['exception'],
  ['exit'],
];
const stageOf = ({ kind }: Request): number => STAGES.findIndex((kinds) => kinds.includes(kind));
const NO_STAGE = -1;

/** A search goes in slices, between which commands are served. They grow while they are quick. */
const SLICE = { least: 2 ** 22, most: 2 ** 28, growth: 4, quickMilliseconds: 200 };

export class Timeline {
  readonly suspension = new Suspension();
  readonly requests: EventRequests;
  /** Until the first resume, a JVM has loaded none of the program and has no frames in it. */
  isLaunched: boolean;
  private readonly cursor: Debugger;
  private readonly notices: Notices;
  /** What is still to be reported at this position. */
  private untold: Notice[] = [];
  private pending: DebugEvent[] = [];
  private stage = NO_STAGE;
  private slice = SLICE.least;
  /** Where the client last had the run stand. */
  private origin: number;
  /** At an edge of the trace, with nothing to report. */
  private isStuck = false;
  private isDead = false;

  constructor(
    private readonly mirrors: Mirrors,
    private readonly client: Client,
  ) {
    const { replay, types, threads } = mirrors;
    this.cursor = new Debugger(replay);
    this.requests = new EventRequests(this.cursor.requests, mirrors);
    this.origin = replay.position;
    this.isLaunched = replay.position > 0;
    this.notices = new Notices(mirrors, this.cursor.requests);
    types.learn(replay.classes.loadedAt(replay.position).filter(({ isOwn }) => this.isLaunched || !isOwn));
    threads.update();
    this.notices.setLookouts(true);
  }

  get direction(): Direction {
    return this.cursor.direction;
  }

  /** Whether `advance` has anything to do. */
  get isBusy(): boolean {
    return this.suspension.isRunning && !this.isStuck;
  }

  start(): void {
    const { threads } = this.mirrors;
    const events = [{ kind: EventKind.vmStart, request: 0, thread: threads.idOf(threads.current) } as const];
    this.send({ policy: SuspendPolicy.all, events }, threads.current);
  }

  request(kind: EventKind, policy: SuspendPolicy, filters: Filters): number {
    const { id, sought } = this.requests.add(kind, policy, filters, this.isLaunched);
    if (sought && this.direction === 'forward' && stageOf(sought) > this.stage) {
      this.pending.push(...this.cursor.requests.eventsHere(sought));
    }
    return id;
  }

  /** When the client has asked for the run to go on. */
  resumed(): void {
    this.isStuck = false;
    this.origin = this.cursor.position;
  }

  turn(direction: Direction): void {
    if (direction === this.direction) return;
    this.cursor.direction = direction;
    this.pending = [];
    this.notices.setLookouts(direction === 'forward');
  }

  /** Goes back to the call that made a frame. False if the trace does not hold it. */
  async rewind(frame: Frame): Promise<boolean> {
    this.mirrors.objects.discardSandbox();
    if (!(await this.cursor.rewind(frame, 'call', this.client.signal))) return false;
    this.arrive([]);
    this.stage = 0;
    this.tell();
    this.notices.setLookouts(this.direction === 'forward');
    return true;
  }

  /** After a call, since the client learns of classes only by events. */
  announceSandboxClasses(): void {
    if (this.isLaunched) this.tell(this.notices.ofSandbox());
  }

  /** Does a short piece of running: reports one composite, or searches one slice. */
  async advance(): Promise<void> {
    if (!this.isLaunched) {
      this.isLaunched = true;
      this.untold = this.notices.ofClasses();
    }
    const notice = this.untold.shift();
    if (notice) return this.send(this.requests.answerNotice(notice), notice.thread);
    if (this.pending.length > 0) return this.reportStage();
    const { firstStep, steps } = this.mirrors.replay.trace;
    const { position } = this.cursor;
    if (this.direction === 'forward') {
      return position < steps ? this.search(Math.min(position + this.slice, steps)) : this.reachEnd();
    }
    return position > firstStep ? this.search(Math.max(position - this.slice, firstStep)) : this.reachStart();
  }

  private async search(until: number): Promise<void> {
    this.mirrors.objects.discardSandbox();
    const began = performance.now();
    const { events } = await this.cursor.resume({ until, signal: this.client.signal });
    const isQuick = performance.now() - began < SLICE.quickMilliseconds;
    if (!isQuick) this.slice = Math.max(this.slice / SLICE.growth, SLICE.least);
    else if (events.length === 0) this.slice = Math.min(this.slice * SLICE.growth, SLICE.most);
    this.arrive(events);
    if (this.direction === 'backward') this.tell();
  }

  private arrive(events: readonly DebugEvent[]): void {
    this.pending = events.filter(({ request }) => !this.notices.isLookout(request));
    this.untold.push(...this.notices.collect());
    this.stage = NO_STAGE;
    this.isDead = false;
  }

  private reportStage(): void {
    const stages = this.pending.map(({ request }) => stageOf(request));
    this.stage = stages.reduce((a, b) => (this.direction === 'forward' ? Math.min(a, b) : Math.max(a, b)));
    const due = STAGES[this.stage].flatMap((kind) => this.pending.filter(({ request }) => request.kind === kind));
    this.pending = this.pending.filter((_, index) => stages[index] !== this.stage);
    this.send(this.requests.answer(due), due[0].thread);
  }

  private reachEnd(): void {
    const { replay, threads } = this.mirrors;
    if (replay.trace.outcome?.reason === 'deadlock') {
      return this.stick('The program is deadlocked. Suspend it to look at its threads.');
    }
    if (this.isDead) {
      this.isStuck = true;
      return this.client.finish();
    }
    this.isDead = true;
    const { policy, events } = this.requests.answerNotice({ kind: EventKind.vmDeath, thread: threads.current });
    this.send({ policy, events: [...events, { kind: EventKind.vmDeath, request: 0 }] }, threads.current);
  }

  /** The protocol has no event for this. A step that found nothing earlier is reported where it began. */
  private reachStart(): void {
    const request = this.requests.steps.at(-1);
    if (request?.kind !== 'step') {
      this.turn('forward');
      return this.stick('The run is back at its start, and goes forward again. Suspend it to look, or to go on.');
    }
    this.mirrors.objects.discardSandbox();
    this.cursor.goto(this.origin);
    this.arrive([{ kind: 'step', request, step: this.origin, thread: request.thread }]);
    this.tell();
  }

  private stick(note: string): void {
    this.isStuck = true;
    this.client.note(note);
  }

  /** Reports changes that no forward step made, and so suspends nothing. */
  private tell(notices = this.untold.splice(0)): void {
    for (const notice of notices) {
      this.send({ ...this.requests.answerNotice(notice), policy: SuspendPolicy.none }, notice.thread);
    }
  }

  private send(composite: Composite, thread: number): void {
    if (composite.events.length === 0) return;
    this.suspension.apply(composite.policy, thread);
    this.client.send(composite);
  }
}
