import { free } from '../support/buffers.js';
import { RecentCache } from '../support/recent-cache.js';
import type { ChunkStreams, ChunkSummary } from '../trace/model.js';
import type { TraceReader } from '../trace/reader.js';
import type { ChunkInfo } from '../trace/schema.js';
import { EFFECTS_WINDOW, EFFECTS_WINDOW_SIZE, Register, STREAMS, STREAMS_SIZE } from './core/engine-layout.js';
import type { PagedMemory } from './paged-memory.js';

/** How far a chunk's streams have been read. */
export interface StreamPosition {
  readonly chunk: ChunkInfo;
  readonly step: number;
  readonly path: number;
  readonly events: number;
  /** An offset in the stream, where the others are addresses. */
  readonly effects: number;
}

const EMPTY = new Uint8Array();
const NO_STREAMS: ChunkStreams = { path: EMPTY, events: EMPTY, effects: EMPTY };

/** Shows one chunk's streams to the core. */
export class ChunkCursor {
  chunk: ChunkInfo;
  private streams = NO_STREAMS;
  /** The offset in the effects of the window's first byte. */
  private windowStart = 0;
  /** Two, so that stepping to and fro over a border decompresses nothing. */
  private readonly recentStreams = new RecentCache<number, ChunkStreams>(2, ({ path, events, effects }) =>
    free(path, events, effects),
  );
  private readonly recentSummaries = new RecentCache<number, ChunkSummary>(8);

  constructor(
    private readonly memory: PagedMemory,
    private readonly trace: TraceReader,
  ) {
    this.chunk = trace.chunk(trace.firstChunk - 1);
  }

  get position(): number {
    return this.chunk.start + this.memory.get(Register.step);
  }

  summary(index: number): ChunkSummary {
    return this.recentSummaries.get(index, () => this.trace.summary(index));
  }

  open(index: number): void {
    this.show(
      this.trace.chunk(index),
      this.recentStreams.get(index, () => this.trace.streams(index)),
    );
  }

  /** Stands at the end of a chunk, without reading it. */
  openAtEnd(index: number): void {
    this.show(this.trace.chunk(index), NO_STREAMS);
    this.memory.set(Register.step, this.chunk.end - this.chunk.start);
  }

  checkAllRead(): void {
    const { path, events, effects } = this.save();
    const { memory, streams } = this;
    const isAtEnd = path === memory.get(Register.pathEnd) && events === memory.get(Register.eventsEnd);
    if (!isAtEnd || effects !== streams.effects.length) {
      throw this.trace.damaged(`the records of chunk ${this.chunk.index} do not end with its steps`);
    }
  }

  save(): StreamPosition {
    const { memory } = this;
    return {
      chunk: this.chunk,
      step: memory.get(Register.step),
      path: memory.get(Register.path),
      events: memory.get(Register.events),
      effects: this.effectsOffset(),
    };
  }

  restore({ chunk, step, path, events, effects }: StreamPosition): void {
    if (chunk.index !== this.chunk.index) this.open(chunk.index);
    this.memory.set(Register.step, step);
    this.memory.set(Register.path, path);
    this.memory.set(Register.events, events);
    const address = EFFECTS_WINDOW + effects - this.windowStart;
    if (address < EFFECTS_WINDOW || address > this.memory.get(Register.effectsEnd)) this.emptyWindowAt(effects);
    else this.memory.set(Register.effects, address);
  }

  slideEffects(): void {
    this.emptyWindowAt(this.effectsOffset());
    const window = this.streams.effects.subarray(this.windowStart, this.windowStart + EFFECTS_WINDOW_SIZE);
    this.memory.bytes.set(window, EFFECTS_WINDOW);
    this.memory.set(Register.effectsEnd, EFFECTS_WINDOW + window.length);
  }

  private effectsOffset(): number {
    return this.windowStart + this.memory.get(Register.effects) - EFFECTS_WINDOW;
  }

  private emptyWindowAt(offset: number): void {
    this.windowStart = offset;
    this.memory.set(Register.effects, EFFECTS_WINDOW);
    this.memory.set(Register.effectsEnd, EFFECTS_WINDOW);
  }

  private show(chunk: ChunkInfo, streams: ChunkStreams): void {
    const { memory } = this;
    const { path, events } = streams;
    if (path.length + events.length > STREAMS_SIZE) throw this.trace.damaged(`chunk ${chunk.index} is too large`);
    this.chunk = chunk;
    this.streams = streams;
    const pathEnd = STREAMS + path.length;
    memory.bytes.set(path, STREAMS);
    memory.bytes.set(events, pathEnd);
    memory.set(Register.step, 0);
    memory.set(Register.path, STREAMS);
    memory.set(Register.pathEnd, pathEnd);
    memory.set(Register.events, pathEnd);
    memory.set(Register.eventsEnd, pathEnd + events.length);
    this.emptyWindowAt(0);
  }
}
