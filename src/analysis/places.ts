import type { LocalVariable } from '../classfile/attributes.js';
import { FIRST_FIELD, LOCK_WORD } from '../layout/objects.js';
import type { MemoryWrite } from '../replay/engine.js';
import { type HeapPlace, holderOf, rangeOf } from '../replay/heap.js';
import type { AddressRange } from '../replay/paged-memory.js';
import type { Replay } from '../replay/replay.js';
import type { Site, WriteHit } from '../replay/search.js';
import { type CodeShape, codeShape } from '../replay/shapes.js';
import type { Task } from '../replay/task.js';
import type { ObjectValue } from '../replay/values.js';

/** `frame` is a Frame at the replay's position. */
export interface LocalPlace {
  readonly kind: 'local';
  readonly frame: Site;
  readonly slot: number;
  /** Which of the slot's variables is meant, if not the one in scope at the frame's pc. */
  readonly variable?: LocalVariable;
}

/** A value on an operand stack, by its first slot from the bottom. */
export interface OperandPlace {
  readonly kind: 'operand';
  readonly frame: Site;
  readonly slot: number;
}

export type Variable = LocalPlace | HeapPlace;
export type Place = Variable | OperandPlace;

/** Where something happened, as JSON. */
export interface SiteShape extends CodeShape {
  readonly step: number;
  readonly thread: string;
  readonly threadId: number;
  /** In the program's own code. */
  readonly own: boolean;
}

export function siteShape(replay: Replay, step: number, { thread, method, pc }: Omit<Site, 'depth'>): SiteShape {
  const name = replay.threads.find(thread)?.name ?? replay.threads.nameOf(thread);
  return { step, thread: name, threadId: thread, ...codeShape(method, pc), own: method.owner.isOwn };
}

/** An object's header is written when it is made, and next when its memory is reused. */
function headerOf({ address }: ObjectValue): AddressRange {
  return { address, length: LOCK_WORD };
}

/** What to watch to see all that happens to a place, from its object's allocation to its end. */
export function watchesFor(place: HeapPlace): AddressRange[] {
  const holder = holderOf(place);
  return holder ? [rangeOf(place), headerOf(holder)] : [rangeOf(place)];
}

/** The write by which a step gave a place its value. Clearing the memory for a new object is none. */
export function writeTo(place: HeapPlace, { writes }: WriteHit): MemoryWrite | undefined {
  const { address, length } = rangeOf(place);
  const content = (holderOf(place)?.address ?? 0) + FIRST_FIELD;
  return writes.findLast(
    (write) =>
      write.address < address + length &&
      write.address + write.length > address &&
      (write.source !== 0 || write.address >= content),
  );
}

/** The step that made an object which exists at the replay's position. Undefined if that was before the trace. */
export function* allocationOf(replay: Replay, object: ObjectValue): Task<WriteHit | undefined> {
  const hit = yield* replay.search.last({ watches: [headerOf(object)] }, { to: replay.position });
  return hit?.kind === 'write' ? hit : undefined;
}

/** Runs a task or stream that moves the replay, and puts the replay back however that ends. */
export function* inPlace<Y, R>(replay: Replay, work: Generator<Y, R, void>): Generator<Y, R, void> {
  const { position } = replay;
  try {
    return yield* work;
  } finally {
    replay.seek(position);
  }
}
