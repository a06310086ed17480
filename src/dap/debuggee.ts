// An open trace as a running program looks to an editor: it moves, prints on its way, and says why it stopped.
import { resolve } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { type ClassFilter, OWN_CLASSES } from '../debugger/class-filter.js';
import { Debugger, type MotionOptions, type Stop } from '../debugger/debugger.js';
import type { Direction } from '../debugger/direction.js';
import type { DebugEvent, Location } from '../debugger/requests.js';
import type { Stride } from '../debugger/stepping.js';
import { Replay } from '../replay/replay.js';
import type { ReplayThread } from '../replay/threads.js';
import { UserError } from '../support/errors.js';
import { formatCount } from '../support/text.js';
import type { Client } from './client.js';
import { Inspector } from './inspector.js';
import { type Configuration, pathsOf } from './launch.js';
import { References } from './references.js';
import { EditorSources } from './sources.js';
import type { Watchable } from './targets.js';

/** Why the cursor stands where it does. */
export type Arrival = Dap.StoppedEvent['body'];

/** A move that has been checked, and is made once its request has been answered. */
export type Motion = (options: MotionOptions) => Promise<Arrival>;

const WITH_JDK: ClassFilter = ({ layout }) => layout.origin !== 'vm';
/** After other stops in the JDK, an editor shows the nearest frame of the program. */
const STOPS_SHOWN_IN_JDK = ['breakpoint', 'function breakpoint', 'step'];
/** Writes are sent together up to about this many characters. */
const OUTPUT_BATCH = 1 << 16;

export class Debuggee {
  readonly replay: Replay;
  readonly cursor: Debugger;
  readonly sources: EditorSources;
  readonly watchables = new References<Watchable>('dataId');
  /** Of the present stop. */
  inspector: Inspector;
  /** As of the last stop, so that they can be listed while the replay moves. */
  threads: Dap.Thread[] = [];
  private lastStop?: Arrival;
  private printedTo: number;
  private readonly decoders = { 1: new StringDecoder(), 2: new StringDecoder() };

  constructor(
    path: string,
    readonly configuration: Configuration,
    readonly client: Client,
    private readonly explain: (events: readonly DebugEvent[]) => Arrival,
  ) {
    const { cwd, sourcePaths, justMyCode } = configuration;
    this.replay = Replay.open(path);
    this.cursor = new Debugger(this.replay);
    this.cursor.shows = justMyCode === false ? WITH_JDK : OWN_CLASSES;
    const roots = [...pathsOf(sourcePaths), '.'].map((root) => resolve(cwd, root));
    this.sources = new EditorSources(this.replay, roots);
    this.printedTo = this.replay.position;
    this.inspector = new Inspector(this);
    this.listThreads();
  }

  /** Where a place in code is in the editor, if its source is at hand. */
  place({ method, pc }: Location): { source?: Dap.Source; line?: number } {
    const line = method.lineAt(pc);
    if (line === undefined) return {};
    const source = this.sources.describe(method.owner);
    const isDimmed = source && !this.cursor.shows(method.owner);
    return {
      source: isDimmed ? { ...source, presentationHint: 'deemphasize' } : source,
      line: this.client.lineOut(line),
    };
  }

  /** Undefined for a thread that is listed although it has ended. */
  thread(id: number): ReplayThread | undefined {
    if (!this.threads.some((thread) => thread.id === id)) throw new UserError(`There is no thread ${id} at this step.`);
    return this.replay.threads.find(id);
  }

  start(): Motion {
    const { cursor, replay } = this;
    return async (options) => {
      cursor.goto(replay.trace.firstStep);
      this.printedTo = cursor.position;
      const { stopOnEntry, noDebug } = this.configuration;
      if (noDebug) return this.jump(replay.trace.steps)(options);
      if (!stopOnEntry) return this.arrival(await cursor.resume({ ...options, inclusive: true }), 'forward');
      if (!replay.frame()?.method.owner.isOwn)
        await cursor.step({ ...options, size: 'instruction', shows: OWN_CLASSES });
      return { reason: 'entry' };
    };
  }

  resume(direction: Direction): Motion {
    return async (options) => this.arrival(await this.cursor.resume({ ...options, direction }), direction);
  }

  step({ threadId, granularity }: Dap.NextArguments, depth: Stride['depth'], direction: Direction): Motion {
    const frame = this.thread(threadId)?.frames(1).at(0);
    const size = granularity === 'instruction' ? 'instruction' : 'line';
    const isInJdk = frame && this.isShownInJdk(frame, size);
    const stride = { size, depth, direction, thread: frame?.thread, shows: isInJdk ? WITH_JDK : undefined } as const;
    return async (options) => {
      const arrival = this.arrival(await this.cursor.step({ ...options, ...stride }), direction);
      return { threadId: arrival.reason === 'step' ? frame?.thread : undefined, ...arrival };
    };
  }

  /** Whoever sees a frame of the JDK can step on there. Unseen, such steps would seem to do nothing. */
  private isShownInJdk(frame: Location, size: Stride['size']): boolean {
    if (frame.method.owner.isOwn || this.cursor.position === this.replay.trace.steps) return false;
    if (size === 'instruction') return true;
    return STOPS_SHOWN_IN_JDK.includes(this.lastStop?.reason ?? '') && this.place(frame).source !== undefined;
  }

  jump(position: number, reason = 'goto'): Motion {
    const { firstStep, steps } = this.replay.trace;
    if (!(position >= firstStep && position <= steps)) {
      throw new UserError(`The trace has steps ${formatCount(firstStep)} to ${formatCount(steps)}.`);
    }
    return () => {
      this.cursor.goto(position);
      return Promise.resolve(position === steps ? this.end() : { reason });
    };
  }

  /** Always ends in a `stopped` event: a client that was told that the program runs waits for one. */
  async move(motion: Motion, signal: AbortSignal): Promise<void> {
    let arrival: Arrival = { reason: 'pause', description: 'The search was stopped, and went back to where it began.' };
    try {
      arrival = await motion({ signal, onPass: (events) => this.log(events) });
      this.printOutput();
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.announce(arrival);
    }
  }

  announceRunning(): void {
    const threadId = this.lastStop?.threadId;
    if (threadId !== undefined) this.client.emit('continued', { threadId, allThreadsContinued: true });
  }

  private announce(arrival: Arrival): void {
    const { client, replay } = this;
    this.printedTo = replay.position;
    this.inspector = new Inspector(this);
    this.sources.refresh();
    const threadId = this.listThreads(arrival.threadId);
    this.lastStop = { ...arrival, threadId, allThreadsStopped: true };
    if (arrival.description) client.say(arrival.description);
    if (!this.configuration.noDebug) return client.emit('stopped', this.lastStop);
    client.emit('exited', { exitCode: replay.trace.outcome?.exitCode ?? 1 });
    client.emit('terminated');
  }

  /** Gives the thread to show. It is listed even if it has ended, since a client can only step a thread. */
  private listThreads(wanted?: number): number {
    const { threads, position, trace } = this.replay;
    const live = threads.live();
    const atEnd = (): number | undefined =>
      live.find((thread) => thread.frames().some(({ method }) => method.owner.isOwn))?.id ??
      [...threads.lives().values()].find(({ system }) => !system)?.id;
    const shown = wanted ?? (position < trace.steps ? threads.current()?.id : atEnd()) ?? 1;
    const before = this.threads;
    this.threads = live.map(({ id, name }) => ({ id, name }));
    if (!threads.find(shown)) this.threads.unshift({ id: shown, name: threads.nameOf(shown) });
    if (before.length > 0) {
      this.reportThreads('started', this.threads, before);
      this.reportThreads('exited', before, this.threads);
    }
    return shown;
  }

  private reportThreads(reason: string, threads: readonly Dap.Thread[], except: readonly Dap.Thread[]): void {
    const others = new Set(except.map(({ id }) => id));
    for (const { id } of threads) if (!others.has(id)) this.client.emit('thread', { reason, threadId: id });
  }

  private arrival({ reason, events }: Stop, direction: Direction): Arrival {
    this.log(events);
    const stopping = events.filter(({ request, error }) => !request.passes || error !== undefined);
    if (stopping.length > 0) return this.explain(stopping);
    if (reason === 'exhausted') {
      return { reason: 'step', description: `This thread has no ${direction} step left. Continue to go further.` };
    }
    if (reason !== 'edge') return { reason: 'step' };
    return direction === 'forward' ? this.end() : { reason: 'entry', description: 'This is the start of the trace.' };
  }

  private end(): Arrival {
    const { reason, exitCode, message } = this.replay.trace.outcome ?? {};
    const ending = reason === 'exit' ? `The program exited with status ${exitCode}.` : 'The run did not finish.';
    if (message) this.client.say(message);
    return { reason: 'end', description: `${ending} This is the end of the trace.` };
  }

  private log(events: readonly DebugEvent[]): void {
    for (const { message, error } of events) {
      if (message === undefined || error !== undefined) continue;
      this.printOutput();
      const place = this.place(this.replay.runningFrame());
      this.client.emit('output', { category: 'console', output: `${message}\n`, ...place });
    }
  }

  /** What the program wrote between the last position and this one, if this one is later. */
  private printOutput(): void {
    const { client, replay } = this;
    let batch = { category: '', output: '' };
    const flush = (): unknown => batch.output && client.emit('output', batch);
    for (const { fd, bytes } of replay.output({ from: this.printedTo, to: replay.position })) {
      const category = fd === 1 ? 'stdout' : 'stderr';
      if (category !== batch.category || batch.output.length > OUTPUT_BATCH) {
        flush();
        batch = { category, output: '' };
      }
      batch.output += this.decoders[fd].write(bytes);
    }
    flush();
    this.printedTo = replay.position;
  }
}
