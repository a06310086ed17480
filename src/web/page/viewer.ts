// All that the page knows about one trace, and what the user can do to it. The components only draw this.
import { messageOf } from '../../support/errors.js';
import type { Arrival, Edit, Lists, Motion, Position, State, Summary, ValueQuestion, ValueRow } from '../protocol.js';
import { call } from './api.js';

export interface Speed {
  readonly size: 'line' | 'instruction';
  readonly perSecond: number;
}

export const SPEEDS: readonly Speed[] = (['line', 'instruction'] as const).flatMap((size) =>
  [1, 3, 10, 50].map((perSecond) => ({ size, perSecond })),
);

/** A value that was clicked, or a throw to explain. */
export type Question =
  | { readonly kind: 'value'; readonly row: ValueRow; readonly about: ValueQuestion }
  | { readonly kind: 'throw'; readonly step: number };

export interface Notice {
  readonly text: string;
  readonly isError?: boolean;
}

export interface ViewerEvents {
  changed(): void;
  moved(viewer: Viewer, isJump: boolean): void;
}

/** While scrubbing, a state that is on its way is worth showing, unless it has taken longer than this. */
const PATIENCE_MS = 250;

const frameKey = (state?: State): string => `${state?.at.thread} ${state?.frame?.depth} ${state?.frame?.method}`;

export class Viewer {
  /** Where the user wants to be. `state` follows. */
  at: Position;
  state?: State;
  lists: Lists = { breakpoints: [], bookmarks: [] };
  showsJdk = false;
  open: readonly string[] = ['statics'];
  watches: readonly string[] = [];
  question?: Question;
  notice?: Notice;
  speed = SPEEDS[1];
  playing?: Motion['direction'];
  isSearching = false;
  /** The state at the step that was shown before. */
  private baseline?: State;
  private loading?: { controller: AbortController; since: number; isStale?: boolean };
  private motions = new AbortController();
  private lastMotion: Promise<unknown> = Promise.resolve();

  constructor(
    readonly trace: number,
    readonly summary: Summary,
    private readonly events: ViewerEvents,
  ) {
    this.at = { step: summary.cursor };
  }

  set(changes: Partial<Pick<Viewer, 'question' | 'notice' | 'speed'>>): void {
    Object.assign(this, changes);
    this.events.changed();
  }

  /** Changes what the state is asked for with. */
  show(changes: Partial<Pick<Viewer, 'showsJdk' | 'open' | 'watches'>>): void {
    Object.assign(this, changes);
    void this.load();
  }

  toggleOpen(path: string): void {
    this.show({ open: this.open.includes(path) ? this.open.filter((each) => each !== path) : [...this.open, path] });
  }

  ask(row: ValueRow): void {
    const { state, watches } = this;
    if (state) this.set({ question: { kind: 'value', row, about: { at: state.at, path: row.path, watches } } });
  }

  /** What a row showed at the step before, if that differs: `''` for a variable that is new. */
  formerly(row: ValueRow): string | undefined {
    if (!this.baseline || frameKey(this.baseline) !== frameKey(this.state)) return undefined;
    const old = this.baseline.variables.find(({ path }) => path === row.path);
    if (!old) return /^local[^/]*$/.test(row.path) ? '' : undefined;
    return old.name === row.name && (old.text !== row.text || old.type !== row.type) ? old.text : undefined;
  }

  goto(at: Position, isJump = true): void {
    this.stop();
    this.notice = undefined;
    this.arrive(at, isJump);
  }

  selectFrame(frame: number): void {
    if (frame >= 0) this.goto({ step: this.at.step, thread: this.at.thread, frame }, false);
  }

  /** Motions take their turns, so that each of several quick key presses counts. */
  move(motion: Motion): void {
    if (this.playing) this.stop();
    this.enqueue((signal) => this.travel(motion, signal));
  }

  gotoPrinter(index: number): void {
    this.stop();
    this.enqueue(async (signal) => this.goto(await call(this.trace, 'printer', { index }, signal)));
  }

  togglePlay(direction: Motion['direction']): void {
    const wasPlaying = this.playing;
    this.stop();
    if (wasPlaying === direction) return;
    this.playing = direction;
    this.enqueue(async (signal) => {
      while (!signal.aborted) {
        const { size, perSecond } = this.speed;
        const beat = new Promise((resolve) => setTimeout(resolve, 1000 / perSecond));
        const { reason } = await this.travel({ direction, stride: { size, depth: 'into' } }, signal);
        if (reason) return this.stop();
        await beat;
      }
    });
  }

  /** Ends playing, and any search for where to go. */
  stop(): void {
    this.motions.abort();
    this.motions = new AbortController();
    this.lastMotion = Promise.resolve();
    this.playing = undefined;
    this.isSearching = false;
    this.events.changed();
  }

  /** Resolves to whether the server took it. Without an edit, it fetches what the command line may have changed. */
  async edit(edit?: Edit): Promise<boolean> {
    try {
      const { trace, at } = this;
      this.lists = await (edit ? call(trace, 'edit', { step: at.step, edit }) : call(trace, 'lists', {}));
      this.set(edit ? { notice: undefined } : {});
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }

  private enqueue(work: (signal: AbortSignal) => Promise<unknown>): void {
    const { signal } = this.motions;
    const done = this.lastMotion
      .then(() => work(signal))
      .catch((error) => {
        if (signal.aborted) return;
        this.stop();
        this.fail(error);
      })
      .then(() => {
        if (this.lastMotion === done) this.stop();
      });
    this.lastMotion = done;
    this.isSearching = true;
    this.events.changed();
  }

  private async travel(motion: Motion, signal: AbortSignal): Promise<Arrival> {
    const arrival = await call(this.trace, 'move', { ...motion, at: this.at, showsJdk: this.showsJdk }, signal);
    signal.throwIfAborted();
    const text = [...arrival.logged, arrival.reason ?? ''].join('\n').trim();
    this.notice = text ? { text } : undefined;
    this.arrive(arrival.at, !motion.stride);
    return arrival;
  }

  private arrive(at: Position, isJump: boolean): void {
    const { firstStep, steps } = this.summary;
    this.at = { ...at, step: Math.min(Math.max(at.step, firstStep), steps) };
    this.events.moved(this, isJump);
    void this.load();
  }

  /** One request at a time, and then the latest wish: scrubbing never builds up a queue. */
  private async load(): Promise<void> {
    this.events.changed();
    if (this.loading) {
      this.loading.isStale = true;
      if (performance.now() - this.loading.since > PATIENCE_MS) this.loading.controller.abort();
      return;
    }
    const { at, showsJdk, open, watches } = this;
    const controller = new AbortController();
    this.loading = { controller, since: performance.now() };
    try {
      const state = await call(this.trace, 'state', { at, showsJdk, open, watches }, controller.signal);
      if (state.at.step !== this.state?.at.step) this.baseline = this.state;
      this.state = state;
    } catch (error) {
      // The values of another step must not stand under this step's number.
      if (!controller.signal.aborted) {
        this.state = undefined;
        this.fail(error);
      }
    }
    const { isStale } = this.loading;
    this.loading = undefined;
    if (isStale) await this.load();
    else this.events.changed();
  }

  private fail(error: unknown): void {
    this.set({ notice: { text: messageOf(error), isError: true } });
  }
}
