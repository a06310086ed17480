// The one search that stepping, breakpoints, watches and all queries are made of.
//
// Forward, it replays with the wanted instructions marked and the wanted pages protected, and leaps over each chunk
// whose summary rules it out. Backward, it does the same in windows that grow as they recede, keeping the last hit of
// each: the first windows lie in the undo log and cost microseconds, the later ones are whole keyframe intervals.
import type { ChunkInfo } from '../trace/schema.js';
import type { Classes, ReplayClass, ReplayMethod } from './classes.js';
import type { Counts, Marks } from './code-cache.js';
import { MarkMode, Register } from './core/engine-layout.js';
import type { Engine, MemoryWrite, Stops, TapeReader } from './engine.js';
import { type AddressRange, pagesOf } from './paged-memory.js';
import type { Stream, Task } from './task.js';

/** Where a step ran. `depth` is a Frame's. */
export interface Site {
  readonly thread: number;
  readonly depth: number;
  readonly method: ReplayMethod;
  readonly pc: number;
}

/** A step that runs a marked instruction. While it is looked at, the replay is at `step`, before it has run. */
export interface MarkHit {
  readonly kind: 'mark';
  readonly step: number;
}

/** A step that writes to a watched range. While it is looked at, the replay is at `step + 1`, after the write. */
export interface WriteHit {
  readonly kind: 'write';
  readonly step: number;
  readonly site: Site;
  /** Each overlaps a watched range. The value may be the same as before. */
  readonly writes: readonly MemoryWrite[];
}

export type Hit = MarkHit | WriteHit;

export interface Query {
  readonly marks?: Marks;
  /** Marks count only on the thread with this id, and in frames whose `depth` lies between these two. */
  readonly thread?: number;
  readonly minDepth?: number;
  readonly maxDepth?: number;
  /**
   * Fields, statics and elements, whoever writes them: an instruction, a native method, or the VM as it clears
   * memory for reuse. Locals cannot be watched; mark their stores.
   */
  readonly watches?: readonly AddressRange[];
  /** Chooses among the hits. A backward search asks it out of order, and about hits that it does not return. */
  readonly accept?: (hit: Hit) => boolean;
}

/** The steps from `from` up to but not including `to`. Each defaults to that end of the trace. */
export interface StepRange {
  readonly from?: number;
  readonly to?: number;
}

/** The first window of a backward search, and how each grows. Most steps back end within a few lines. */
const FIRST_WINDOW = 1 << 12;
const WINDOW_GROWTH = 8;
/** A window this wide is no longer worth a seek of its own. */
const WIDE_WINDOW = 1 << 20;

/** Counters in the core have 32 bits. */
const COUNT_BATCH_STEPS = 2 ** 31;

export class Search {
  private readonly markedMethods = new WeakMap<Marks, Map<number, boolean>>();

  constructor(
    private readonly engine: Engine,
    private readonly classes: Classes,
  ) {}

  /** Every hit in order. The consumer may move the replay; the scan then has to seek back. */
  all(query: Query, range: StepRange = {}): Stream<Hit> {
    return this.scan(query, MarkMode.stop, range);
  }

  /** The first hit in a range. It leaves the replay anywhere. */
  *first(query: Query, range: StepRange = {}): Task<Hit | undefined> {
    for (const hit of this.all(query, range)) {
      if (hit) return hit;
      yield;
    }
    return undefined;
  }

  /** The last hit in a range. It leaves the replay anywhere. */
  *last(query: Query, range: StepRange = {}): Task<Hit | undefined> {
    const { engine } = this;
    const { trace } = engine;
    const mode = query.accept ? MarkMode.stop : MarkMode.note;
    const { from, to } = this.clamp(range);
    for (let end = to, width = FIRST_WINDOW; end > from; yield) {
      const chunk = this.chunkAt(end - 1);
      if (!engine.isRecent(end - 1) && !this.mayMatch(query, chunk)) {
        end = chunk.start;
        continue;
      }
      const earliest = Math.max(from, trace.chunk(trace.keyframeBefore(chunk.index)).end);
      const near = Math.max(earliest, end - width);
      const start = width < WIDE_WINDOW || engine.isRecent(near) ? near : earliest;
      let last: Hit | undefined;
      for (const hit of this.scan(query, mode, { from: start, to: end })) {
        if (hit) last = hit;
        else yield;
      }
      if (last) return last;
      end = start;
      width *= WINDOW_GROWTH;
    }
    return undefined;
  }

  /** How often each marked instruction ran in a range. Nothing else may use the replay until this ends. */
  *count(query: Omit<Query, 'watches' | 'accept'>, range: StepRange = {}): Task<Counts> {
    const { code } = this.engine;
    const { from, to } = this.clamp(range);
    code.withdraw();
    const counts: Counts = (code.counts = new Map());
    try {
      for (let start = from; start < to; start += COUNT_BATCH_STEPS) {
        const scan = this.scan(query, MarkMode.note, { from: start, to: Math.min(start + COUNT_BATCH_STEPS, to) });
        while (!scan.next().done) yield;
        code.withdraw();
      }
    } finally {
      code.counts = undefined;
    }
    return counts;
  }

  /** Hands every marked step in a range to `readTape`, a batch or none between two yields. */
  *tape(query: Omit<Query, 'watches' | 'accept'>, readTape: TapeReader, range: StepRange = {}): Task<void> {
    const scan = this.scan({ ...query, readTape }, MarkMode.tape, range);
    while (!scan.next().done) yield;
  }

  clamp({ from = 0, to = Infinity }: StepRange): Required<StepRange> {
    const { firstStep, steps } = this.engine.trace;
    return { from: Math.max(from, firstStep), to: Math.min(to, steps) };
  }

  /** The first step from `from` on that another thread runs; `to` if there is none before it. */
  endOfTurn(thread: number, from: number, to: number): number {
    for (let position = from; position < to;) {
      const { index, end } = this.chunkAt(position);
      const { switches } = this.engine.cursor.summary(index);
      for (let at = 0; at < switches.length; at += 2) {
        const isOver = (switches[at + 2] ?? end) <= from;
        if (switches[at + 1] !== thread && !isOver) return Math.min(Math.max(switches[at], from), to);
      }
      position = end;
    }
    return to;
  }

  /** The first position from `position` on that the chunks' summaries do not rule out, or one at or beyond `to`. */
  private *skip(query: Query, position: number, to: number): Task<number> {
    // Replaying the rest of the present chunk is as quick as asking about all its methods.
    const { start, end } = this.engine.cursor.chunk;
    if (position > start && position < end && this.engine.isRecent(position - 1)) return position;
    for (let chunk = this.chunkAt(position); !this.mayMatch(query, chunk); yield) {
      if ((position = chunk.end) >= to) break;
      chunk = this.engine.trace.chunk(chunk.index + 1);
    }
    return position;
  }

  private *scan(query: Query & Pick<Stops, 'readTape'>, markMode: MarkMode, range: StepRange): Stream<Hit> {
    const { engine } = this;
    // Not spread, which would give each kind of query a shape of its own and slow every search.
    const { accept, marks, thread, minDepth, maxDepth, watches, readTape } = query;
    const stops: Stops = { markMode, marks, thread, minDepth, maxDepth, watches, readTape };
    const { from, to } = this.clamp(range);
    let passMark = false;
    for (let position = from, chunkEnd = from; position < to;) {
      if (position >= chunkEnd && (position = yield* this.skip(query, position, to)) >= to) return;
      engine.seek(position);
      chunkEnd = engine.cursor.chunk.end;
      const marked = engine.advance(to, stops, passMark);
      position = engine.position;
      passMark = marked === position;
      const mark: Hit | undefined = marked === undefined ? undefined : { kind: 'mark', step: marked };
      const write = engine.writes.length > 0 ? this.writeHit() : undefined;
      yield mark && (accept?.(mark) ?? true) ? mark : undefined;
      if (write && (accept?.(write) ?? true)) yield write;
      // A consumer that has run the marked step spares the seek back to it, unless that step's writes are wanted.
      if (passMark && !watches && engine.position === position + 1) [position, passMark] = [position + 1, false];
    }
  }

  private writeHit(): WriteHit {
    const { memory, writes, position } = this.engine;
    const site = {
      thread: memory.get(Register.siteThread),
      depth: memory.get(Register.siteDepth),
      method: this.classes.method(memory.get(Register.siteMethod)),
      pc: memory.get(Register.sitePc),
    };
    return { kind: 'write', step: position - 1, site, writes };
  }

  private chunkAt(position: number): ChunkInfo {
    const { chunk } = this.engine.cursor;
    return position >= chunk.start && position < chunk.end ? chunk : this.engine.trace.chunkAt(position);
  }

  private mayMatch({ marks, thread, watches = [] }: Query, { index }: ChunkInfo): boolean {
    const { cursor, trace } = this.engine;
    const { methods, switches } = cursor.summary(index);
    if (marks && (thread === undefined || switches.some((id, at) => at % 2 === 1 && id === thread))) {
      if (methods.some((id) => this.hasMarks(marks, id))) return true;
    }
    if (watches.length === 0) return false;
    // The events that the next chunk opens with belong to this one's last step.
    const written = [index, Math.min(index + 1, trace.lastChunk)].flatMap((each) => cursor.summary(each).pages);
    return watches.map(pagesOf).some(([first, last]) => written.some((page) => page >= first && page < last));
  }

  private hasMarks(marks: Marks, id: number): boolean {
    let known = this.markedMethods.get(marks);
    if (!known) this.markedMethods.set(marks, (known = new Map<number, boolean>()));
    let answer = known.get(id);
    if (answer === undefined) {
      const isConcerned = id > 0 && (marks.concerns?.(this.classes.ownerOfMethod(id)) ?? true);
      known.set(id, (answer = isConcerned && Boolean(marks(this.classes.method(id))?.length)));
    }
    return answer;
  }
}

/** Marks these pcs of one method. */
export function marksIn(method: ReplayMethod, pcs: readonly number[] | 'all'): Marks {
  return within(
    (type) => type === method.owner,
    (each) => (each === method ? pcs : undefined),
  );
}

/** Marks only in the classes that it `concerns`. */
export function within(concerns: (type: ReplayClass) => boolean, marks: Marks): Marks {
  return Object.assign((method: ReplayMethod) => (concerns(method.owner) ? marks(method) : undefined), { concerns });
}

/** Marks every instruction. */
export const ALL_CODE: Marks = () => 'all';

/** Marks every instruction of the program's own classes. */
export const OWN_CODE: Marks = within((type) => type.isOwn, ALL_CODE);
