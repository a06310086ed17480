import { Replay } from '../replay/replay.js';
import { UserError } from '../support/errors.js';
import { TraceReader } from '../trace/reader.js';
import { Breakpoints } from './breakpoints.js';
import { didYouMean } from './class-names.js';
import { Debugger, type ResumeOptions, type StepOptions, type Stop } from './debugger.js';
import type { Direction } from './direction.js';
import type { Request } from './requests.js';
import { type Bookmark, type SavedSession, SessionFile } from './session-file.js';

const UNCAUGHT: Request = { kind: 'exception', caught: false, uncaught: true };
const LANDMARKS = ['start', 'end'];

export interface SessionOptions {
  /** A position to start from instead of the saved cursor. */
  readonly at?: number;
  /** Ignores what the last command left. */
  readonly isFresh?: boolean;
}

/** A user's work on one trace: the cursor, with numbered breakpoints and bookmarks. */
export class Session {
  readonly cursor: Debugger;
  readonly breakpoints: Breakpoints;
  bookmarks: readonly Bookmark[];
  /** As in jdb, running forward stops at an exception that nothing catches. */
  stopsAtUncaught = true;
  private lastEvent?: number;

  static open(path: string, options: SessionOptions = {}): Session {
    const trace = TraceReader.open(path);
    try {
      return Session.on(trace, options);
    } catch (error) {
      trace.close();
      throw error;
    }
  }

  /** Several sessions can share a reader. */
  static on(trace: TraceReader, { at, isFresh }: SessionOptions = {}): Session {
    const saved = isFresh ? undefined : new SessionFile(trace).read();
    const position = at ?? saved?.position;
    const replay = new Replay(trace, position);
    if (position === undefined) replay.seek(replay.startingPoint());
    return new Session(replay, saved);
  }

  private constructor(
    readonly replay: Replay,
    saved: SavedSession | undefined,
  ) {
    this.cursor = new Debugger(replay);
    this.cursor.trail = saved?.trail ?? [];
    this.breakpoints = new Breakpoints(this.cursor, saved?.breakpoints);
    this.bookmarks = saved?.bookmarks ?? [];
    this.lastEvent = saved?.isAtEvent ? saved.position : undefined;
  }

  save(): void {
    const { bookmarks, breakpoints, cursor, replay } = this;
    const { position, trail } = cursor;
    const isAtEvent = this.lastEvent === position;
    new SessionFile(replay.trace).write({ position, isAtEvent, trail, bookmarks, breakpoints: breakpoints.all });
  }

  /** Takes over the breakpoints and bookmarks that any process saved last. */
  loadLists(): void {
    const { bookmarks = [], breakpoints = [] } = new SessionFile(this.replay.trace).read() ?? {};
    this.bookmarks = bookmarks;
    // Those that stay the same objects keep their requests.
    if (JSON.stringify(breakpoints) !== JSON.stringify(this.breakpoints.all)) this.breakpoints.all = breakpoints;
  }

  /** Saves the breakpoints and bookmarks, and leaves the command line's cursor where it is. */
  saveLists(): void {
    const file = new SessionFile(this.replay.trace);
    const { position, isAtEvent = false, trail = [] } = file.read() ?? {};
    file.write({ position, isAtEvent, trail, bookmarks: this.bookmarks, breakpoints: this.breakpoints.all });
  }

  /** A step, `start`, `end` or a bookmark. */
  goto(target: number | string): void {
    const { firstStep, steps } = this.replay.trace;
    if (typeof target === 'number') this.cursor.goto(target);
    else this.cursor.goto(target === 'start' ? firstStep : target === 'end' ? steps : this.findBookmark(target).step);
    this.lastEvent = undefined;
  }

  /** From the start, a breakpoint on the very first instruction counts. */
  resume(options: ResumeOptions & { direction: Direction }): Promise<Stop> {
    const { position, trace } = this.replay;
    const inclusive = options.direction === 'forward' && position === trace.firstStep && this.lastEvent !== position;
    return this.armed(options.direction, () => this.cursor.resume({ inclusive, ...options }));
  }

  step(options: StepOptions & { direction: Direction }): Promise<Stop> {
    const heedsRequests = options.size !== 'instruction' || (options.depth ?? 'into') !== 'into';
    return heedsRequests ? this.armed(options.direction, () => this.cursor.step(options)) : this.cursor.step(options);
  }

  addBookmark(name: string): Bookmark {
    if (!/^[\p{L}_][^\s]*$/u.test(name) || LANDMARKS.includes(name)) {
      throw new UserError(
        `A bookmark cannot be called "${name}". Use one word that starts with a letter, but not start or end.`,
      );
    }
    const bookmark = { name, step: this.replay.position };
    this.bookmarks = [...this.bookmarks.filter((each) => each.name !== name), bookmark].sort((a, b) => a.step - b.step);
    return bookmark;
  }

  removeBookmark(name: string): void {
    const found = this.findBookmark(name);
    this.bookmarks = this.bookmarks.filter((each) => each !== found);
  }

  private findBookmark(name: string): Bookmark {
    const found = this.bookmarks.find((each) => each.name === name);
    if (found) return found;
    const names = [...LANDMARKS, ...this.bookmarks.map((each) => each.name)];
    throw new UserError(
      `There is no bookmark "${name}".${didYouMean(name, names) || ` There is ${names.join(', ')}.`}`,
    );
  }

  private async armed(direction: Direction, motion: () => Promise<Stop>): Promise<Stop> {
    const { requests } = this.cursor;
    await this.breakpoints.activate();
    if (this.stopsAtUncaught && direction === 'forward') requests.add(UNCAUGHT);
    try {
      const stop = await motion();
      this.lastEvent = stop.events.at(0)?.step;
      return stop;
    } finally {
      requests.remove(UNCAUGHT);
    }
  }
}
