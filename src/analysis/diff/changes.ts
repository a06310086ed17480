// What changed between two positions of one run: in the frames, and in the objects that the later state can reach.
import { LAST_OBJECT_ID } from '../../layout/address-space.js';
import { storageSize } from '../../layout/class-layout.js';
import { ARRAY_DATA } from '../../layout/objects.js';
import { isReference } from '../../classfile/descriptors.js';
import type { ReplayClass } from '../../replay/classes.js';
import type { Frame } from '../../replay/frame.js';
import { elementType, type HeapPlace } from '../../replay/heap.js';
import type { Replay } from '../../replay/replay.js';
import {
  type FrameShape,
  frameShape,
  type PlaceShape,
  placeShape,
  type ValueShape,
  valueShape,
} from '../../replay/shapes.js';
import type { Task } from '../../replay/task.js';
import { isSameValue, type ObjectValue, type Value } from '../../replay/values.js';
import { exitOf } from '../activation.js';
import { inPlace } from '../places.js';

export const DEFAULT_CHANGES = 100;

export interface ChangesOptions {
  /** Includes the JDK's frames, threads and statics. */
  readonly all?: boolean;
  /** How many changes to the heap, and how many new objects, to list. */
  readonly limit?: number;
}

/** Null is for a place that held no value. */
interface Change {
  readonly before: ValueShape | null;
  readonly after: ValueShape | null;
}

interface LocalChange extends Change {
  readonly slot: number;
  readonly name?: string;
}

export interface FrameChange {
  readonly thread: string;
  readonly threadId: number;
  readonly kind: 'changed' | 'returned' | 'entered';
  readonly before: FrameShape | null;
  readonly after: FrameShape | null;
  readonly locals: readonly LocalChange[];
}

/** `path` is one way to get there from a local or a static, such as `list.elementData[2]`. */
export type HeapChange = PlaceShape & Change & { readonly path: string };

export interface Changes {
  readonly same: boolean;
  readonly from: number;
  readonly to: number;
  /** By thread, outermost first. */
  readonly frames: readonly FrameChange[];
  readonly heap: readonly HeapChange[];
  readonly created: readonly (ValueShape & { readonly path: string })[];
  /** With those that are not listed. */
  readonly counts: { readonly heap: number; readonly created: number };
}

/** From these the whole JDK can be reached. */
const GATEWAYS =
  /^java\/(lang\/(Class|ClassLoader|Module|Thread|ThreadGroup|String|ref\/Reference|invoke\/.*|reflect\/.*)|io\/PrintStream)$/;
/** The path into a long list is shown by its ends. */
const LONGEST_PATH = 100;
const OBJECTS_PER_PAUSE = 1024;

const sameShape = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);

/** A slot that has passed from one variable to another is two changes. */
function localChanges(before: FrameShape | null, after: FrameShape | null): LocalChange[] {
  const changes = new Map<string, LocalChange>();
  for (const [when, frame] of [
    ['before', before],
    ['after', after],
  ] as const) {
    for (const { slot, name, ...value } of frame?.locals ?? []) {
      const key = `${slot} ${name}`;
      changes.set(key, { ...(changes.get(key) ?? { slot, name, before: null, after: null }), [when]: value });
    }
  }
  return [...changes.values()].filter((each) => !sameShape(each.before, each.after)).sort((a, b) => a.slot - b.slot);
}

function* frameChanges(early: Replay, late: Replay, all: boolean): Task<FrameChange[]> {
  const changes: FrameChange[] = [];
  const { position } = early;
  for (const threadId of new Set([early, late].flatMap(({ threads }) => threads.live().map(({ id }) => id)))) {
    const [olds, news] = [early, late].map((replay) => {
      const frames = replay.threads.find(threadId)?.frames().reverse() ?? [];
      const shown = frames.filter(({ method, isNative }) => !isNative && (all || method.owner.isOwn));
      return shown.map((frame) => ({ frame, shape: frameShape(replay, frame) }));
    });
    const thread = (late.threads.find(threadId) ?? early.threads.find(threadId))?.name ?? '';
    const kept = yield* survivors(
      early,
      olds.map(({ frame }) => frame),
      news.map(({ frame }) => frame),
      late.position,
    );
    early.seek(position);
    const add = (kind: FrameChange['kind'], before: FrameShape | null, after: FrameShape | null): void => {
      const locals = kind === 'returned' ? [] : localChanges(before, after);
      if (!sameShape(before, after)) changes.push({ thread, threadId, kind, before, after, locals });
    };
    olds.slice(0, kept).forEach(({ shape }, index) => add('changed', shape, news[index].shape));
    for (const { shape } of olds.slice(kept)) add('returned', shape, null);
    for (const { shape } of news.slice(kept)) add('entered', null, shape);
  }
  return changes;
}

/** How many frames, from the outermost, are the same calls at `end`. The same method at the same depth need not be. */
function* survivors(replay: Replay, olds: Frame[], news: Frame[], end: number): Task<number> {
  const { position } = replay;
  let low = 0;
  let high = 0;
  while (olds[high] && olds[high].depth === news[high]?.depth && olds[high].method.id === news[high].method.id) high++;
  while (low < high) {
    const middle = (low + high) >> 1;
    const exit = yield* exitOf(replay, olds[middle], position);
    if (exit && exit.step < end) high = middle;
    else low = middle + 1;
  }
  return low;
}

class HeapWalk {
  readonly heap: HeapChange[] = [];
  readonly created: Changes['created'][number][] = [];
  readonly counts = { heap: 0, created: 0 };
  private readonly queue = new Map<number, { object: ObjectValue; path: string }>();
  private readonly lastOldId: number;

  constructor(
    private readonly early: Replay,
    private readonly late: Replay,
    private readonly options: Required<ChangesOptions>,
  ) {
    this.lastOldId = early.memory.objectId(LAST_OBJECT_ID);
  }

  /** Breadth first, so that each object goes by its shortest path. */
  *run(): Task<void> {
    const { late } = this;
    const isShown = (type: ReplayClass): boolean => this.options.all || type.isOwn;
    for (const frame of late.threads.live().flatMap((thread) => thread.frames())) {
      if (!isShown(frame.method.owner)) continue;
      for (const { slot, variable, value } of frame.locals()) this.reach(value, variable?.name ?? `local ${slot}`);
      for (const value of frame.stack()) this.reach(value, 'operand');
    }
    for (const type of late.classes.loadedAt(late.position).filter(isShown)) {
      for (const field of type.fields) {
        if (field.isStatic) this.visit({ kind: 'static', field }, `${type.name}.${field.name}`, true);
      }
    }
    let visited = 0;
    for (const { object, path } of this.queue.values()) {
      const isOld = object.id <= this.lastOldId;
      if (!isOld && this.counts.created++ < this.options.limit)
        this.created.push({ ...valueShape(late, object), path });
      if (object.class.isArray) this.visitArray(object, path, isOld);
      for (const field of object.class.instanceFields) {
        const isGateway = !this.options.all && GATEWAYS.test(field.owner.layout.name);
        if (!isGateway) this.visit({ kind: 'field', object, field }, `${path}.${field.name}`, isOld);
      }
      if (++visited % OBJECTS_PER_PAUSE === 0) yield;
    }
  }

  private reach(value: Value, path: string): void {
    if (value.kind !== 'object' || this.queue.has(value.id)) return;
    const short =
      path.length > LONGEST_PATH ? `${path.slice(0, LONGEST_PATH / 4)}…${path.slice(-LONGEST_PATH / 4)}` : path;
    this.queue.set(value.id, { object: value, path: short });
  }

  private visitArray(array: ObjectValue, path: string, isOld: boolean): void {
    const length = this.late.heap.length(array);
    const bytes = ({ memory }: Replay): Buffer =>
      memory.range(array.address + ARRAY_DATA, length * storageSize(elementType(array)));
    if (!isReference(elementType(array)) && (!isOld || bytes(this.early).equals(bytes(this.late)))) return;
    for (let index = 0; index < length; index++)
      this.visit({ kind: 'element', array, index }, `${path}[${index}]`, isOld);
  }

  /** A static whose class was not loaded yet reads as its default, as all unused memory does. */
  private visit(place: HeapPlace, path: string, isOld: boolean): void {
    const { early, late } = this;
    const after = late.heap.read(place);
    this.reach(after, path);
    const before = isOld ? early.heap.read(place) : after;
    if (isSameValue(before, after) || this.counts.heap++ >= this.options.limit) return;
    this.heap.push({
      ...placeShape(late, place),
      path,
      before: valueShape(early, before),
      after: valueShape(late, after),
    });
  }
}

/** From the position of `early` to the one of `late`, two replays of one trace. Neither ends up elsewhere. */
export function* changesBetween(early: Replay, late: Replay, options: ChangesOptions = {}): Task<Changes> {
  const { all = false, limit = DEFAULT_CHANGES } = options;
  const frames = yield* inPlace(early, frameChanges(early, late, all));
  const walk = new HeapWalk(early, late, { all, limit });
  yield* walk.run();
  const { heap, created, counts } = walk;
  const same = frames.length + counts.heap + counts.created === 0;
  return { same, from: early.position, to: late.position, frames, heap, created, counts };
}
