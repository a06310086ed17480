// Threads and frames as a client knows them. It names a thread by its java.lang.Thread, and the engine by a number.
import type { ReplayClass } from '../replay/classes.js';
import type { Frame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import type { ReplayThread } from '../replay/threads.js';
import type { ObjectValue } from '../replay/values.js';
import { extendsClass, type Objects } from './objects.js';
import { ErrorCode, refuse } from './wire/constants.js';

/** More than any stack holds. */
const FRAMES_PER_METHOD = 2 ** 25;

export const isVirtualThread = (type: ReplayClass): boolean => extendsClass(type, 'java/lang/BaseVirtualThread');

export class Threads {
  /** Of every thread that has been alive, so that it can be named when it is not. */
  private readonly objectByNumber = new Map<number, ObjectValue>();
  private readonly numberById = new Map<number, number>();
  private alive = new Set<number>();

  constructor(
    private readonly replay: Replay,
    private readonly objects: Objects,
  ) {}

  /** After the replay has moved: the threads that have come and gone, in either direction. */
  update(): { appeared: number[]; vanished: number[] } {
    const before = this.alive;
    this.alive = new Set();
    for (const { id, object } of this.replay.threads.live()) {
      if (!object) continue;
      this.alive.add(id);
      this.objectByNumber.set(id, object);
      this.numberById.set(object.id, id);
    }
    return {
      appeared: [...this.alive].filter((number) => !before.has(number)),
      vanished: [...before].filter((number) => !this.alive.has(number)),
    };
  }

  /** The one that runs the next step, or else the oldest. */
  get current(): number {
    return this.replay.threads.current()?.id ?? Math.min(...this.objectByNumber.keys());
  }

  idOf(number: number): number {
    return this.objects.idOf(this.objectByNumber.get(number));
  }

  isVirtual(number: number): boolean {
    const object = this.objectByNumber.get(number);
    return object !== undefined && isVirtualThread(object.class);
  }

  /** Undefined for a thread that has not been seen alive. */
  findNumber(id: number): number | undefined {
    const number = this.numberById.get(id);
    if (number === undefined) this.objects.get(id, 'java/lang/Thread');
    return number;
  }

  number(id: number): number {
    return this.findNumber(id) ?? refuse(ErrorCode.invalidThread);
  }

  live(id: number): ReplayThread {
    return this.replay.threads.find(this.number(id)) ?? refuse(ErrorCode.invalidThread);
  }

  /** The object that has a thread's `group` and `threadStatus`: since JDK 19, not the thread itself. */
  holderOf(thread: ObjectValue | undefined): ObjectValue | undefined {
    return this.objects.field(thread, 'holder') ?? thread;
  }

  groupOf(thread: ObjectValue | undefined): ObjectValue | undefined {
    return this.objects.field(this.holderOf(thread), 'group');
  }

  /** It holds while that method is at that depth: a client keeps the frames of one thread while it steps another. */
  frameId({ depth, method }: Frame): number {
    return method.id * FRAMES_PER_METHOD + depth;
  }

  frame(thread: number, id: number): Frame {
    const frame = this.live(thread).frameAt(id % FRAMES_PER_METHOD);
    return frame && this.frameId(frame) === id ? frame : refuse(ErrorCode.invalidFrameId);
  }
}
