import { CURRENT_THREAD, FIRST_THREAD } from '../layout/address-space.js';
import { LOCK_COUNT_BITS, LOCK_COUNT_MASK, LOCK_WORD } from '../layout/objects.js';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_SIZE, THREAD_FRAME } from '../layout/threads.js';
import { THREAD_ID, THREAD_MONITOR, THREAD_OBJECT, THREAD_SLOT, THREAD_SP } from '../layout/threads.js';
import {
  FRAME_MONITOR,
  HOST_FRAME,
  THREAD_NEXT,
  THREAD_STACK_END,
  THREAD_STATUS,
  type ThreadStatus,
} from '../layout/threads.js';
import type { Classes } from './classes.js';
import { Register } from './core/engine-layout.js';
import type { Engine } from './engine.js';
import { Frame } from './frame.js';
import type { Heap } from './heap.js';
import type { ObjectValue } from './values.js';

/** A thread over the whole run. */
export interface ThreadLife {
  readonly id: number;
  /** As it was at the start. */
  readonly name: string;
  readonly system: boolean;
  /** The first position at which it is alive, and the first at which it no longer is. */
  readonly start: number;
  readonly end?: number;
}

/** A live thread. Only `id` lasts when the replay moves. */
export class ReplayThread {
  readonly id: number;

  constructor(
    private readonly threads: Threads,
    /** The address of its record. */
    readonly record: number,
  ) {
    this.id = this.word(THREAD_ID);
  }

  get name(): string {
    const { heap, lastName } = this.threads;
    const string = heap.objectField(this.object, 'name');
    if (string?.id !== lastName.id) Object.assign(lastName, { id: string?.id, text: heap.string(string) });
    return lastName.text ?? this.threads.nameOf(this.id);
  }

  /** Its java.lang.Thread; absent on the bare runtime. */
  get object(): ObjectValue | undefined {
    return this.threads.heap.object(this.word(THREAD_OBJECT));
  }

  get status(): ThreadStatus {
    return this.word(THREAD_STATUS);
  }

  /** The object whose monitor it is entering or waiting on. */
  get monitor(): ObjectValue | undefined {
    return this.threads.heap.object(this.word(THREAD_MONITOR));
  }

  /** The depth of its innermost frame, hidden or not. */
  get depth(): number {
    return (this.word(THREAD_STACK_END) - this.word(THREAD_FRAME)) / FRAME_SIZE;
  }

  /** Innermost first. */
  frames(limit = Infinity): Frame[] {
    const frames: Frame[] = [];
    for (let depth = this.depth; depth > 0 && frames.length < limit; depth--) {
      const frame = this.frameAt(depth);
      if (frame) frames.push(frame);
    }
    return frames;
  }

  /** Undefined if there is none at that depth, or a hidden one. */
  frameAt(depth: number): Frame | undefined {
    const { engine, heap, classes } = this.threads;
    const { memory } = engine;
    const top = this.depth;
    if (depth < 1 || depth > top) return undefined;
    const record = this.word(THREAD_STACK_END) - depth * FRAME_SIZE;
    const method = memory.i32(record + FRAME_METHOD);
    if (method === 0) return undefined;
    const end = depth === top ? this.word(THREAD_SP) : memory.i32(record - FRAME_SIZE + FRAME_LOCALS);
    return new Frame(memory, heap, record, this.id, depth, classes.method(method), end);
  }

  /** Whether the frame at a depth is the VM's: a native or a hidden one. */
  isHostFrame(depth: number): boolean {
    const record = this.word(THREAD_STACK_END) - depth * FRAME_SIZE;
    return this.threads.engine.memory.i32(record + FRAME_MONITOR) === HOST_FRAME;
  }

  /** How many of its frames stand for the VM's own work, such as linking, and are not shown. */
  countHiddenFrames(): number {
    const { memory } = this.threads.engine;
    let count = 0;
    for (let record = this.word(THREAD_FRAME), end = this.word(THREAD_STACK_END); record < end; record += FRAME_SIZE) {
      if (memory.i32(record + FRAME_METHOD) === 0) count++;
    }
    return count;
  }

  /** The objects whose monitors it owns, each with the outermost frame that refers to it. Innermost first. */
  ownedMonitors(): { object: ObjectValue; frame: Frame }[] {
    const owned = new Map<number, { object: ObjectValue; frame: Frame }>();
    for (const frame of this.frames().reverse()) {
      // A synchronized block keeps its object in a local that has no name.
      const unnamed = frame.locals().flatMap(({ variable, value }) => (variable ? [] : value));
      for (const object of [frame.monitor(), ...unnamed]) {
        if (object?.kind !== 'object' || owned.has(object.id)) continue;
        if (this.threads.lockOf(object)?.owner.id === this.id) owned.set(object.id, { object, frame });
      }
    }
    return [...owned.values()].reverse();
  }

  private word(offset: number): number {
    return this.threads.engine.memory.i32(this.record + offset);
  }
}

export class Threads {
  /** The name that was read last, by its string's id: a listing asks for it at every step. */
  readonly lastName: { id?: number; text?: string } = {};
  private byId?: Map<number, ThreadLife>;
  private hidden = { chunk: -1, events: 0, count: 0 };

  constructor(
    readonly engine: Engine,
    readonly classes: Classes,
    readonly heap: Heap,
  ) {}

  /** The one that runs the next step. At the last position there may be none. */
  current(): ReplayThread | undefined {
    const record = this.engine.memory.i32(CURRENT_THREAD);
    return record ? new ReplayThread(this, record) : undefined;
  }

  /** The number of frames that the current thread shows, without walking them each time. */
  shownDepth(): number {
    const thread = this.current();
    if (!thread) return 0;
    // Only an event adds or removes a hidden frame, or changes the thread.
    const chunk = this.engine.cursor.chunk.index;
    const events = this.engine.memory.get(Register.events);
    if (chunk !== this.hidden.chunk || events !== this.hidden.events) {
      this.hidden = { chunk, events, count: thread.countHiddenFrames() };
    }
    return thread.depth - this.hidden.count;
  }

  /** Those alive at the position, oldest first. */
  live(): ReplayThread[] {
    const { memory, trace } = this.engine;
    const records = new Set<number>();
    for (let record = memory.i32(FIRST_THREAD); record !== 0; record = memory.i32(record + THREAD_NEXT)) {
      if (records.has(record)) throw trace.damaged('its list of threads is circular');
      records.add(record);
    }
    return Array.from(records, (record) => new ReplayThread(this, record));
  }

  /** Undefined unless it is alive. */
  find(id: number): ReplayThread | undefined {
    const current = this.current();
    return current?.id === id ? current : this.live().find((thread) => thread.id === id);
  }

  /** Every thread of the run, by id. */
  lives(): ReadonlyMap<number, ThreadLife> {
    if (this.byId) return this.byId;
    const lives = new Map<number, ThreadLife>();
    for (const { kind, thread: id, name, system, step } of this.engine.trace.threadEvents()) {
      const life = lives.get(id) ?? { id, name, system, start: kind === 'start' ? step : 0 };
      lives.set(id, kind === 'end' ? { ...life, end: step } : life);
    }
    return (this.byId = lives);
  }

  /** The name that a thread started with, whatever the position. */
  nameOf(id: number): string {
    return this.lives().get(id)?.name ?? `thread ${id}`;
  }

  /** Who owns an object's monitor, and how many times over. */
  lockOf(object: ObjectValue): { owner: ReplayThread; count: number } | undefined {
    const { memory } = this.engine;
    const word = memory.i32(object.address + LOCK_WORD);
    const owner =
      word && this.live().find(({ record }) => memory.i32(record + THREAD_SLOT) === word >>> LOCK_COUNT_BITS);
    return owner ? { owner, count: word & LOCK_COUNT_MASK } : undefined;
  }
}
