import { loadCore } from '../support/assets.js';
import { UserError } from '../support/errors.js';
import { formatCount } from '../support/text.js';
import type { TraceReader } from '../trace/reader.js';
import { Checkpoints } from './checkpoints.js';
import { ChunkCursor } from './chunk-cursor.js';
import type { Classes } from './classes.js';
import { CodeCache, type Marks } from './code-cache.js';
import {
  CHECKPOINT_STEPS,
  Damage,
  MarkMode,
  MAX_WATCHES,
  NO_STEP,
  Register,
  TAPE,
  WATCHES,
} from './core/engine-layout.js';
import { type AddressRange, PagedMemory } from './paged-memory.js';

interface Core {
  run(limit: number): number;
  undo(start: number, end: number): void;
}

/** A write to guest memory. `source` is where a copy came from, else 0. */
export interface MemoryWrite extends AddressRange {
  readonly source: number;
}

/**
 * Takes records laid out as TapeWord says. The objects that they name can be read meanwhile, though their fields may
 * be those of a later step. It must not move the replay.
 */
export type TapeReader = (words: Int32Array, chunkStart: number, stackEnd: number) => void;

/** What makes `advance` return early. It is compared by identity. */
export interface Stops {
  readonly marks?: Marks;
  readonly markMode: MarkMode;
  readonly thread?: number;
  readonly minDepth?: number;
  readonly maxDepth?: number;
  readonly watches?: readonly AddressRange[];
  readonly watchEffects?: boolean;
  readonly readTape?: TapeReader;
}

const NO_STOPS: Stops = { markMode: MarkMode.ignore };

/** Loading again the pages that a keyframe changes costs about as much as this many steps. */
const RESTORE_STEPS = 1 << 19;

/** Marks slow the loop even when they are ignored, but over fewer steps than this, removing them costs more. */
const UNMARK_STEPS = 8 * CHECKPOINT_STEPS;

/** A seek leaves a checkpoint this far before its target, so that the steps back that follow replay almost nothing. */
const NEAR_STEPS = 1 << 10;

const DAMAGE: Readonly<Record<Damage, string>> = {
  [Damage.branch]: 'a recorded branch contradicts the values before it',
  [Damage.path]: 'its calls and branches end too soon',
  [Damage.events]: 'its events are out of order',
  [Damage.effects]: 'its effects are malformed',
  [Damage.address]: 'it names an address outside the memory of the program',
  [Damage.frame]: "a thread's stack is malformed",
  [Damage.instruction]: 'it has no record of an instruction that needs one',
};

/** Moves guest memory to any position of a trace. */
export class Engine {
  readonly memory: PagedMemory;
  readonly code: CodeCache;
  readonly cursor: ChunkCursor;
  /** The watched writes of the last `advance`. All belong to its last step. */
  writes: MemoryWrite[] = [];
  private readonly core: Core;
  private readonly checkpoints: Checkpoints;
  private stops = NO_STOPS;
  /** Where the next checkpoint is due. */
  private checkpointAt = 0;
  /** False before the first seek, and after an error left memory between two positions. */
  private isSound = false;

  constructor(
    readonly trace: TraceReader,
    classes: Classes,
  ) {
    const memory = (this.memory = new PagedMemory(trace));
    this.code = new CodeCache(memory, classes);
    this.cursor = new ChunkCursor(memory, trace);
    const host = {
      loadPage: (page: number) => memory.loadPage(page),
      prepareMethod: (id: number) => this.code.prepare(id),
      linkCell: (id: number, pc: number) => this.code.link(id, pc),
      slideEffects: () => this.cursor.slideEffects(),
      wrote: (address: number, length: number, source: number) => this.writes.push({ address, length, source }),
      readTape: (size: number, stackEnd: number) =>
        this.stops.readTape?.(new Int32Array(memory.wasm.buffer, TAPE, size / 4), this.cursor.chunk.start, stackEnd),
      damaged: (damage: Damage) => {
        throw this.damaged(DAMAGE[damage]);
      },
    };
    const instance = new WebAssembly.Instance(loadCore('replay'), { env: { memory: memory.wasm }, 'host.as': host });
    this.core = instance.exports as unknown as Core;
    this.checkpoints = new Checkpoints(memory, this.core.undo);
  }

  get position(): number {
    return this.cursor.position;
  }

  /** Whether `position` can be reached without a keyframe. */
  isRecent(position: number): boolean {
    return this.isSound && position <= this.position && this.checkpoints.reaches(position);
  }

  seek(target: number): void {
    if (this.isSound && target === this.position) return;
    const { firstStep, steps } = this.trace;
    if (!(Number.isInteger(target) && target >= firstStep && target <= steps)) {
      const range = `${formatCount(firstStep)} to ${formatCount(steps)}`;
      throw new UserError(`There is no step ${formatCount(target)} in this trace. Choose one from ${range}.`);
    }
    this.use(NO_STOPS);
    if (!this.rewind(target) && !this.isNear(target)) this.restore(this.keyframeFor(target));
    if (target - this.position > UNMARK_STEPS) this.code.setMarks(undefined);
    if (target - this.position > 2 * NEAR_STEPS) {
      this.runTo(target - NEAR_STEPS);
      this.checkpointAt = 0;
    }
    this.runTo(target);
  }

  keyframeFor(position: number): number {
    return this.trace.keyframeBefore(this.trace.chunkAt(position).index);
  }

  /**
   * Replays some way towards `limit`, which must lie ahead: for well under a millisecond, and within one chunk.
   * Returns the last marked step that it met, if any. With `passMark`, one at the present position does not count.
   */
  advance(limit: number, stops: Stops, passMark = false): number | undefined {
    const { memory, cursor } = this;
    const { start } = cursor.chunk;
    const passed = passMark ? memory.get(Register.step) : NO_STEP;
    this.use(stops);
    memory.set(Register.markedStep, passed);
    if (this.writes.length > 0) this.writes = [];
    this.isSound = false;
    try {
      if (this.position >= this.checkpointAt) this.checkpoint();
      this.core.run(Math.min(limit, this.checkpointAt) - start);
      this.settle();
    } catch (error) {
      throw this.explain(error);
    }
    const marked = memory.get(Register.markedStep);
    return marked === passed ? undefined : start + marked;
  }

  private runTo(target: number): void {
    while (this.position < target) this.advance(target, NO_STOPS);
  }

  private rewind(target: number): boolean {
    const streams = this.isSound && target < this.position && this.checkpoints.rewind(target);
    if (!streams) return false;
    this.isSound = false;
    this.cursor.restore(streams);
    this.checkpointAt = 0;
    return (this.isSound = true);
  }

  /** Whether replaying on is the quickest way there. */
  private isNear(target: number): boolean {
    const { position } = this;
    if (!this.isSound || target < position) return false;
    return target < this.cursor.chunk.end || this.trace.chunk(this.keyframeFor(target)).end < position + RESTORE_STEPS;
  }

  private restore(keyframe: number): void {
    this.isSound = false;
    this.memory.restore(keyframe);
    this.cursor.openAtEnd(keyframe);
    this.forget();
    try {
      this.settle();
    } catch (error) {
      throw this.explain(error);
    }
  }

  /** A position at a border is found in the later chunk, after the events that it opens with. */
  private settle(): void {
    const { cursor } = this;
    while (cursor.position === cursor.chunk.end) {
      cursor.checkAllRead();
      if (cursor.chunk.index === this.trace.lastChunk) break;
      // Checks that the next chunk starts here.
      this.trace.keyframeBefore(cursor.chunk.index + 1);
      cursor.open(cursor.chunk.index + 1);
      this.core.run(0);
    }
    if (this.memory.get(Register.undoLost)) this.forget();
    this.isSound = true;
  }

  private forget(): void {
    this.checkpoints.clear();
    this.checkpointAt = 0;
  }

  private checkpoint(): void {
    const { memory, cursor, position } = this;
    const boundary = position - (memory.get(Register.step) % CHECKPOINT_STEPS) + CHECKPOINT_STEPS;
    this.checkpointAt = Math.min(boundary, cursor.chunk.end);
    this.checkpoints.add(position, cursor.save());
  }

  private use(stops: Stops): void {
    if (stops.marks) this.code.setMarks(stops.marks);
    if (stops === this.stops) return;
    const { memory } = this;
    const { watches = [] } = stops;
    if (watches.length > MAX_WATCHES) throw new UserError(`At most ${MAX_WATCHES} places can be watched at once.`);
    this.stops = stops;
    memory.set(Register.markMode, stops.marks ? stops.markMode : MarkMode.ignore);
    memory.set(Register.markThread, stops.thread ?? 0);
    memory.set(Register.markMinDepth, Math.max(stops.minDepth ?? 0, 0));
    memory.set(Register.markMaxDepth, Math.max(Math.min(stops.maxDepth ?? Infinity, 2 ** 31 - 1), 0));
    memory.set(Register.watchEffects, Number(stops.watchEffects ?? false));
    memory.set(Register.watchCount, watches.length);
    watches.forEach((range, index) => {
      memory.view.setUint32(WATCHES + index * 8, range.address, true);
      memory.view.setUint32(WATCHES + index * 8 + 4, range.address + range.length, true);
      memory.protect(range);
    });
  }

  private explain(error: unknown): unknown {
    return error instanceof WebAssembly.RuntimeError ? this.damaged(`it cannot be replayed (${error.message})`) : error;
  }

  private damaged(reason: string): UserError {
    return this.trace.damaged(`near step ${formatCount(this.position)}, ${reason}`);
  }
}
