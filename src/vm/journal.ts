import { GUEST_BASE, HEAP_END, MEMORY_SIZE, METASPACE_START, PAGE_SHIFT, PAGE_SIZE } from '../layout/address-space.js';
import type { Chunk, Input, LoadedClass, Output, Pages, ThreadEvent, Throw } from '../trace/model.js';
import { CALL_FLAG_BITS, CALL_LEAF, EVENT_IS_STEP } from '../trace/records.js';
import { DIRTY_PAGES, METHODS_RUN, PATH, PATH_TOP } from './core/engine.js';
import type { Vm } from './vm.js';

/** Replaying this many steps takes a few tens of milliseconds: as long as a seek should. */
const SEEK_STEPS = 8e6;

/**
 * The steps after which a keyframe of `size` changed bytes is worth storing. Pages compress to about a quarter, so
 * keyframes never cost more than about 0.2 bytes a step: a program that rewrites a large heap pays with longer seeks.
 */
function keyframeInterval(size: number): number {
  return Math.max(Math.min(8 * size, SEEK_STEPS), 1.25 * size);
}

/** A phase earns a keyframe of at most a byte for this many of its steps: about 0.06 bytes a step, compressed. */
const PHASE_STEPS_PER_BYTE = 4;

/**
 * The host's effects that end a chunk early, so that one that reads a large file still fits in memory. The core's are
 * not counted: when the host sees them depends on its caches, and a chunk's borders must not.
 */
const MOST_EFFECTS = 8 << 20;

/** Gathers the chunk that is being recorded. */
export class Journal {
  start = 0;
  classes: LoadedClass[] = [];
  inputs: Input[] = [];
  output: Output[] = [];
  throws: Throw[] = [];
  threads: ThreadEvent[] = [];
  private events: number[] = [];
  private switches: number[] = [];
  private keyframeStep = 0;
  private newCodeStep = 0;
  /** The length of the phase that the chunk ends with, or 0. */
  private phaseSteps = 0;
  private readonly unsavedPages = new Set<number>();

  constructor(private readonly vm: Vm) {}

  get isFull(): boolean {
    return this.vm.writer.hostSize > MOST_EFFECTS || this.phaseSteps > 0;
  }

  /**
   * An instruction is about to run for the first time. After a long phase of old code, that is where people look: a
   * result, an error, a rare branch. So the chunk ends here, with a keyframe if that is small beside the phase.
   */
  noteNewCode(): void {
    const { steps } = this.vm;
    if (steps - this.newCodeStep >= SEEK_STEPS && steps > this.start) this.phaseSteps = steps - this.newCodeStep;
    this.newCodeStep = steps;
  }

  /** The bytes so far in the chunk's PATH stream. */
  get pathSize(): number {
    return this.vm.memory.i32(PATH_TOP) - PATH;
  }

  /** Makes an event of the effects so far, if there are any. */
  endEvent(): void {
    if (!this.vm.writer.isOpen) return;
    this.vm.writer.end();
    this.events.push((this.vm.steps - this.start) << 1);
  }

  /** Makes the effects so far the next step. */
  endStep(): void {
    this.vm.writer.end();
    this.events.push(((this.vm.steps++ - this.start) << 1) | EVENT_IS_STEP);
  }

  /** Makes the effects so far those of the next step, a call of `method` that is already over. */
  endLeafCall(method: number, resultAddress: number, resultSize: number): void {
    const { memory, writer } = this.vm;
    writer.end(resultAddress, resultSize);
    const top = memory.i32(PATH_TOP);
    memory.view.setInt32(top, (method << CALL_FLAG_BITS) | CALL_LEAF, true);
    memory.view.setInt32(PATH_TOP, top + 4, true);
    this.vm.steps++;
  }

  switchedTo(thread: number): void {
    if (this.switches.at(-2) === this.vm.steps) this.switches.length -= 2;
    if (this.switches.at(-1) !== thread) this.switches.push(this.vm.steps, thread);
  }

  /** Ends the chunk, and starts the next. */
  take(): Chunk {
    const { memory, steps, writer } = this.vm;
    this.endEvent();
    const pages = this.takeDirtyPages();
    const size = this.unsavedPages.size * PAGE_SIZE;
    const isKeyframe =
      keyframeInterval(size) <= steps - this.keyframeStep || PHASE_STEPS_PER_BYTE * size <= this.phaseSteps;
    const chunk: Chunk = {
      start: this.start,
      end: steps,
      streams: {
        path: memory.bytes.subarray(PATH, memory.i32(PATH_TOP)),
        events: new Uint8Array(Uint32Array.from(this.events).buffer),
        effects: writer.take(),
      },
      summary: {
        methods: takeFlags(memory.bytes, METHODS_RUN, 1, this.vm.classes.nextMethodId),
        pages,
        switches: this.switches,
        threads: this.threads,
        throwCount: this.throws.length,
      },
      throws: this.throws,
      classes: this.classes,
      inputs: this.inputs,
      output: this.output,
      keyframe: isKeyframe && !this.vm.ending ? this.takeKeyframe() : undefined,
    };
    this.discard();
    return chunk;
  }

  /** The same for the launch, whose steps are not recorded: the position becomes 0. */
  takeLaunch(): Chunk {
    const { vm } = this;
    this.takeDirtyPages();
    takeFlags(vm.memory.bytes, METHODS_RUN, 1, vm.classes.nextMethodId);
    vm.steps = this.newCodeStep = 0;
    const none = (): Uint8Array => new Uint8Array(0);
    const threads = vm.scheduler.all.map((thread) => thread.event('start'));
    const chunk: Chunk = {
      start: 0,
      end: 0,
      streams: { path: none(), events: none(), effects: none() },
      summary: { methods: [], pages: [], switches: [0, vm.scheduler.current.id], threads, throwCount: 0 },
      throws: [],
      classes: this.classes.map(({ layout, bytes }) => ({ layout: { ...layout, step: 0 }, bytes })),
      inputs: this.inputs,
      output: this.output.map((output) => ({ ...output, step: 0 })),
      keyframe: this.takeKeyframe(),
    };
    this.discard();
    return chunk;
  }

  /** Forgets the steps so far, but not what a later chunk must still tell. */
  skipSteps(): void {
    const { memory, steps, writer } = this.vm;
    memory.view.setInt32(PATH_TOP, PATH, true);
    writer.discard();
    writer.isOpen = false;
    this.start = steps;
    this.phaseSteps = 0;
    this.events = [];
    this.throws = [];
    this.switches = [steps, this.vm.scheduler.current.id];
  }

  /** Starts the next chunk with nothing of this one. */
  discard(): void {
    this.skipSteps();
    this.classes = [];
    this.inputs = [];
    this.output = [];
    this.threads = [];
  }

  private takeDirtyPages(): number[] {
    const { memory } = this.vm;
    const pages = usedPageRanges(this.vm).flatMap(([first, end]) => takeFlags(memory.bytes, DIRTY_PAGES, first, end));
    for (const page of pages) this.unsavedPages.add(page);
    return pages;
  }

  private takeKeyframe(): Pages {
    // The core marks no pages for its writes to the allocator's globals and to stacks.
    this.vm.writer.touch(GUEST_BASE, 1);
    for (const thread of this.vm.scheduler.takeThreadsThatRan()) thread.touchStack();
    this.takeDirtyPages();
    const numbers = [...this.unsavedPages].sort((a, b) => a - b);
    this.unsavedPages.clear();
    this.keyframeStep = this.vm.steps;
    return pagesOf(this.vm, numbers);
  }
}

/** The globals with the heap, and metaspace: each as its first page and the one after its last. */
export function usedPageRanges({ memory }: Vm): [number, number][] {
  const heapEnd = (memory.i32(HEAP_END) + PAGE_SIZE - 1) >> PAGE_SHIFT;
  return [
    [GUEST_BASE >> PAGE_SHIFT, heapEnd],
    [Math.max(heapEnd, memory.i32(METASPACE_START) >> PAGE_SHIFT), MEMORY_SIZE >> PAGE_SHIFT],
  ];
}

export function pagesOf({ memory }: Vm, numbers: readonly number[]): Pages {
  const { buffer } = memory.bytes;
  return new Map(numbers.map((page) => [page, new Uint8Array(buffer, page << PAGE_SHIFT, PAGE_SIZE)]));
}

/** The indexes from `first` up to `end` whose byte is set in a table, which is cleared. */
function takeFlags(bytes: Buffer, table: number, first: number, end: number): number[] {
  const flags = new Uint8Array(bytes.buffer, table, end);
  const set = [];
  for (let index = flags.indexOf(1, first); index >= 0; index = flags.indexOf(1, index + 1)) set.push(index);
  flags.fill(0, first);
  return set;
}
