import type { Thrown } from '../analysis/exceptions.js';
import { Session } from '../debugger/session.js';
import { Sources } from '../debugger/sources.js';
import { perform } from '../replay/task.js';
import { RecentCache } from '../support/recent-cache.js';
import { remembered } from '../support/remembered.js';
import type { TraceReader } from '../trace/reader.js';
import { indexLandmarks, type Landmarks } from './landmarks.js';
import { MAX_ROWS } from './protocol.js';

/** A replay is at one position, so each kind of work that can take long has its own, and holds up no other. */
export type Purpose = 'view' | 'motion' | 'ownCode' | 'hits' | 'lists' | 'history' | 'origin' | 'diff';

export class ViewedTrace {
  readonly sources: Sources;
  /** Where the command line's cursor stood when the trace was opened. */
  readonly cursor: number;
  /** By step. Describing a throw takes a seek, and the page asks again at every step that it shows. */
  readonly throws = new RecentCache<number, Thrown | undefined>(MAX_ROWS);
  private readonly sessions = new Map<Purpose, Session>();
  private readonly queues = new Map<Purpose, Promise<unknown>>();
  private indexed?: Promise<Landmarks>;

  constructor(
    readonly trace: TraceReader,
    sourcePath: readonly string[] = [],
  ) {
    const session = Session.on(trace);
    this.sessions.set('view', session);
    this.cursor = session.replay.position;
    this.sources = new Sources(session.replay);
    this.sources.path = sourcePath;
  }

  /** Runs `work` when the session for that purpose is free, unless nobody waits for it any more. */
  use<T>(purpose: Purpose, signal: AbortSignal, work: (session: Session) => T | Promise<T>): Promise<T> {
    const result = (this.queues.get(purpose) ?? Promise.resolve()).then(() => {
      signal.throwIfAborted();
      return work(this.session(purpose));
    });
    this.queues.set(purpose, Promise.allSettled([result]).then(Boolean));
    return result;
  }

  /** For what needs no position, such as classes and the lives of threads. */
  get replay(): Session['replay'] {
    return this.session('view').replay;
  }

  landmarks(): Promise<Landmarks> {
    return (this.indexed ??= perform(indexLandmarks(this.replay)));
  }

  private session(purpose: Purpose): Session {
    return remembered(this.sessions, purpose, () => Session.on(this.trace, { at: this.cursor, isFresh: true }));
  }
}
