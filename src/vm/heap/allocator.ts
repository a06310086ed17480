import { HEAP_BASE, HEAP_END, METASPACE_START, SPAN_LIMIT, SPAN_TOP } from '../../layout/address-space.js';
import { DETAIL, LIVE_BYTES } from '../core/engine.js';
import { JavaError } from '../task.js';
import type { JavaThread } from '../threads/java-thread.js';
import type { Vm } from '../vm.js';
import { awaitCleanUp } from './clean-up.js';
import { markLiveObjects } from './collector.js';
import { Finalization } from './finalization.js';

/** Each new span costs a trip to the host and an event, and is zeroed at once, best within the CPU's cache. */
const SPAN_SIZE = 64 << 10;
/** Gaps under this size stay unused until their neighbours die: a span would not pay for its event. */
const SMALLEST_GAP = 512;
/**
 * Objects never move, so a small survivor after each piece of garbage leaves only such crumbs, and could use up the
 * address space. While there are this many bytes of them, small objects go into crumbs and others get exact spans.
 */
const MOST_CRUMB_BYTES = 384 << 20;
const SMALL_OBJECT = 64;
/** Marking a frame takes about as long as marking this many bytes of objects. */
const FRAME_WEIGHT = 256;
/** From this size an object gets a span of its own. */
const LARGE_OBJECT = 8 << 10;
/** Allocated between collections, at least. Small, so that garbage reuses the same pages and keyframes stay small. */
const LEAST_BUDGET = 4 << 20;
/** The same when the heap is nearly at its limit. */
const TIGHT_BUDGET = 128 << 10;
/** Kept free of heap for threads and classes, and for the VM to report that memory is out. */
const RESERVE = 16 << 20;
/** HotSpot's. */
const LONGEST_ARRAY = 2 ** 31 - 3;

export interface Gap {
  start: number;
  readonly end: number;
}

/** Hands out spans of free heap, in which the core allocates by itself, and decides when to collect. */
export class Allocator {
  collections = 0;
  /** The most that was in use before any collection. */
  peakBytes = 0;
  private liveBytes: number;
  private allocatedBytes = 0;
  /** What the last collection had to mark, in bytes. As much may be allocated before the next. */
  private markingCost: number;
  /** Highest address first, so that the lowest is taken first. */
  private smallGaps: Gap[] = [];
  private largeGaps: Gap[] = [];
  /** The stretch of heap in which to look for crumbs, if they are in use. */
  private crumbs: Gap | undefined;
  /** Handed out since the last collection. */
  private readonly spans: Gap[] = [];
  /** What was left of a span when a large object took its place; still zero. */
  private spare: Gap | undefined;
  /** Those that found the heap full, and have their second try to come. */
  private readonly retrying = new WeakSet<JavaThread>();

  constructor(private readonly vm: Vm) {
    this.markingCost = this.liveBytes = vm.memory.i32(HEAP_END) - HEAP_BASE;
  }

  get usedBytes(): number {
    return this.liveBytes + this.allocatedBytes;
  }

  /** For the core, which then tries its instruction again. */
  refill(thread: JavaThread, size: number): void {
    const isRetry = this.retrying.delete(thread);
    try {
      this.ensure(size, true);
    } catch (error) {
      if (isRetry || !(error instanceof JavaError) || !awaitCleanUp(this.vm)) throw error;
      this.retrying.add(thread);
    }
  }

  /** Makes the current span at least `size` bytes long. Only if it `mayFail` is the heap's limit enforced. */
  ensure(size: number, mayFail: boolean): void {
    const { memory, writer, spec } = this.vm;
    const rest = { start: memory.i32(SPAN_TOP), end: memory.i32(SPAN_LIMIT) };
    if (size <= rest.end - rest.start) return;
    if (size > spec.maxHeap && mayFail) throw outOfMemory();

    let span: Gap | undefined;
    if (this.spare && size < LARGE_OBJECT && size <= this.spare.end - this.spare.start) {
      [span, this.spare] = [this.spare, undefined];
    } else {
      if (rest.end - rest.start >= SMALLEST_GAP) this.spare = rest;
      const budget = Math.min(Math.max(LEAST_BUDGET, this.markingCost), spec.maxHeap - this.liveBytes);
      if (this.allocatedBytes + size > Math.max(budget, TIGHT_BUDGET)) this.collect(false);
      if (this.liveBytes + size <= spec.maxHeap || !mayFail) span = this.takeSpan(size, RESERVE);
      if (!span) {
        this.collect(true);
        if (this.liveBytes + size <= spec.maxHeap || !mayFail) span = this.takeSpan(size, mayFail ? RESERVE : 0);
      }
      if (!span) throw outOfMemory();
      this.allocatedBytes += span.end - span.start;
      this.spans.push(span);
    }
    writer.i32(SPAN_TOP, span.start);
    writer.i32(SPAN_LIMIT, span.end);
  }

  collect(clearSoftReferences: boolean): void {
    this.peakBytes = Math.max(this.peakBytes, this.usedBytes);
    const { memory, writer } = this.vm;
    if (this.vm.isScratch) return;
    this.vm.service(Finalization).register(this.spans.splice(0));
    const frames = markLiveObjects(this.vm, clearSoftReferences);
    this.collections++;
    this.liveBytes = memory.i32(LIVE_BYTES);
    this.markingCost = this.liveBytes + frames * FRAME_WEIGHT;
    this.allocatedBytes = 0;
    this.spare = undefined;
    writer.i32(SPAN_LIMIT, memory.i32(SPAN_TOP));
    this.findGaps();
  }

  private findGaps(): void {
    const { core, memory } = this.vm;
    this.smallGaps = [];
    this.largeGaps = [];
    const heapEnd = memory.i32(HEAP_END);
    let crumbBytes = heapEnd - HEAP_BASE - this.liveBytes;
    for (let start, end = HEAP_BASE; (start = core.nextGap(end, heapEnd, SMALLEST_GAP)) !== 0;) {
      end = memory.i32(DETAIL);
      crumbBytes -= end - start;
      (end - start < SPAN_SIZE ? this.smallGaps : this.largeGaps).push({ start, end });
    }
    this.smallGaps.reverse();
    this.crumbs = crumbBytes > MOST_CRUMB_BYTES ? { start: HEAP_BASE, end: heapEnd } : undefined;
  }

  private takeSpan(size: number, reserve: number): Gap | undefined {
    const { memory, writer } = this.vm;
    const wanted = size < LARGE_OBJECT && !this.crumbs ? SPAN_SIZE : size;
    const span = (size <= SMALL_OBJECT ? this.takeCrumb() : undefined) ?? this.takeGap(size, wanted);
    if (span) {
      writer.fill(span.start, span.end - span.start, 0);
      return span;
    }
    const start = memory.i32(HEAP_END);
    if (start + wanted + reserve > memory.i32(METASPACE_START)) return undefined;
    writer.i32(HEAP_END, start + wanted);
    return { start, end: start + wanted };
  }

  /** There are too many to list, so they are read from the marks of the last collection. */
  private takeCrumb(): Gap | undefined {
    const { core, memory } = this.vm;
    const { crumbs } = this;
    for (let start; crumbs && (start = core.nextGap(crumbs.start, crumbs.end, SMALL_OBJECT)) !== 0;) {
      const end = (crumbs.start = memory.i32(DETAIL));
      if (end - start < SMALLEST_GAP) return { start, end };
    }
    return (this.crumbs = undefined);
  }

  private takeGap(size: number, wanted: number): Gap | undefined {
    const small = this.smallGaps.at(-1);
    if (small && size < LARGE_OBJECT && size <= small.end - small.start) return this.smallGaps.pop();
    const index = this.largeGaps.findIndex((gap) => size <= gap.end - gap.start);
    if (index < 0) return undefined;
    const gap = this.largeGaps[index];
    const span = { start: gap.start, end: Math.min(gap.end, gap.start + wanted) };
    gap.start = span.end;
    if (gap.end - gap.start < SMALLEST_GAP) this.largeGaps.splice(index, 1);
    return span;
  }
}

export function arrayTooLarge(length: number): JavaError {
  return length > LONGEST_ARRAY
    ? new JavaError('OutOfMemoryError', 'Requested array size exceeds VM limit')
    : outOfMemory();
}

function outOfMemory(): JavaError {
  return new JavaError('OutOfMemoryError', 'Java heap space');
}
