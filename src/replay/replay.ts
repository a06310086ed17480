import { PAGE_SIZE } from '../layout/address-space.js';
import { primitiveText } from '../support/float-text.js';
import type { Output, Throw } from '../trace/model.js';
import { TraceReader } from '../trace/reader.js';
import type { ChunkInfo } from '../trace/schema.js';
import { Classes } from './classes.js';
import { Engine } from './engine.js';
import type { Frame, RunningFrame } from './frame.js';
import { Heap } from './heap.js';
import type { PagedMemory } from './paged-memory.js';
import { OWN_CODE, Search, type StepRange } from './search.js';
import { type StateShape, stateShape, type StepShape } from './shapes.js';
import { type StepFilter, StepReader } from './steps.js';
import { finish, type Stream } from './task.js';
import { Threads } from './threads.js';
import type { PrimitiveValue } from './values.js';

/**
 * A recorded run, at one position: the state before that step runs. It needs no VM, JDK or class path.
 *
 * `heap`, `threads` and their frames read the state at the position; `classes` and `trace` are the same throughout.
 * Anything may throw a UserError that says the trace is damaged.
 */
export class Replay {
  readonly classes: Classes;
  readonly heap: Heap;
  readonly threads: Threads;
  readonly search: Search;
  /** Guest memory, for what the typed views leave out. Never write to it. */
  readonly memory: PagedMemory;
  private readonly engine: Engine;
  private readonly stepReader: StepReader;
  /** Those of the chunk that was asked about last, by step. */
  private recentThrows?: { readonly chunk: number; readonly byStep: Map<number, Throw> };

  static open(path: string, position?: number): Replay {
    const trace = TraceReader.open(path);
    try {
      return new Replay(trace, position);
    } catch (error) {
      trace.close();
      throw error;
    }
  }

  constructor(
    readonly trace: TraceReader,
    position = trace.firstStep,
  ) {
    this.classes = new Classes(trace);
    this.engine = new Engine(trace, this.classes);
    this.memory = this.engine.memory;
    this.heap = new Heap(this.memory, this.classes, () => this.position);
    this.threads = new Threads(this.engine, this.classes, this.heap);
    this.search = new Search(this.engine, this.classes);
    this.stepReader = new StepReader(this, this.engine);
    this.seek(position);
  }

  /** From `trace.firstStep` to `trace.steps`. */
  get position(): number {
    return this.engine.position;
  }

  seek(position: number): void {
    this.engine.seek(position);
  }

  /** The innermost frame of the current thread: where the next step runs. At the last position there may be none. */
  frame(): Frame | undefined {
    return this.threads.current()?.frames(1).at(0);
  }

  /** The same before the last position, where there must be one. */
  runningFrame(): RunningFrame {
    const frame = this.frame();
    if (!frame?.instruction) throw this.trace.damaged(`step ${this.position} has no instruction`);
    return frame as RunningFrame;
  }

  /** Where a user starts: at the throw of the first uncaught exception, else at the last step of own code. */
  startingPoint(): number {
    const { outcome, firstStep, steps } = this.trace;
    const uncaught = outcome?.uncaught.find(({ step }) => step >= firstStep);
    return uncaught?.step ?? finish(this.search.last({ marks: OWN_CODE }))?.step ?? Math.max(steps - 1, firstStep);
  }

  /** STATE, of the current thread unless another is given. */
  state(thread = this.threads.current()): StateShape {
    return stateShape(this, thread);
  }

  /** STEP for each step that passes the filter. While one is looked at, the replay is just after it. */
  steps(filter: StepFilter = {}): Stream<StepShape> {
    return this.stepReader.steps(filter);
  }

  /** Runs the next step, which must exist, and describes it. */
  takeStep(): StepShape {
    if (this.position === this.trace.steps) this.seek(this.position + 1);
    return this.stepReader.take();
  }

  /** The throws in a range, read from the trace without replaying. */
  *throws(range: StepRange = {}, backward = false): Generator<Throw, void, void> {
    const { from, to } = this.search.clamp(range);
    for (const { index } of this.chunks(from, to, backward)) {
      const throws = this.trace.throws(index).filter(({ step }) => step >= from && step < to);
      yield* backward ? throws.reverse() : throws;
    }
  }

  throwAt(step: number): Throw | undefined {
    const { chunk: present } = this.engine.cursor;
    const { index, throwCount } = step >= present.start && step < present.end ? present : this.trace.chunkAt(step);
    if (throwCount === 0) return undefined;
    if (this.recentThrows?.chunk !== index) {
      const byStep = new Map(this.trace.throws(index).map((thrown) => [thrown.step, thrown]));
      this.recentThrows = { chunk: index, byStep };
    }
    return this.recentThrows.byStep.get(step);
  }

  /** What the steps in a range wrote to stdout and stderr, read from the trace without replaying. */
  *output(range: StepRange = {}): Generator<Output, void, void> {
    const { from, to } = this.search.clamp(range);
    for (const { index } of this.chunks(from, to + 1, false)) {
      yield* this.trace.output(index).filter(({ step }) => step > from && step <= to);
    }
  }

  /** As the recorded JDK's `String.valueOf` prints it. */
  primitiveText({ kind, value }: PrimitiveValue): string {
    return primitiveText(kind, value, this.trace.spec.jdk?.version);
  }

  /** All of guest memory at this position, by page; pages left out are zero. Each view lasts until the replay moves. */
  *pages(): Generator<{ number: number; bytes: Uint8Array }, void, void> {
    for (const number of this.memory.pageNumbers()) {
      yield { number, bytes: this.memory.range(number * PAGE_SIZE, PAGE_SIZE) };
    }
  }

  close(): void {
    this.trace.close();
  }

  private *chunks(from: number, to: number, backward: boolean): Generator<ChunkInfo, void, void> {
    if (from >= to) return;
    const [first, last] = [from, to - 1].map((position) => this.trace.chunkAt(position).index);
    for (let count = 0; count <= last - first; count++) yield this.trace.chunk(backward ? last - count : first + count);
  }
}
