import type { Ref } from '../../layout/memory.js';
import { LOCK_COUNT_BITS, LOCK_COUNT_MASK, LOCK_WORD } from '../../layout/objects.js';
import { ThreadStatus } from '../../layout/threads.js';
import type { RuntimeMethod } from '../classes/members.js';
import { block, JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import type { JavaThread } from './java-thread.js';
import { takeInterrupt } from './thread-object.js';

/**
 * Who waits for which monitor. The lock itself is a word in the object, which the core takes and releases alone; so
 * nobody is told of a release, and the scheduler looks at the contended monitors whenever it decides.
 */
export class Monitors {
  private readonly entrants = new Map<Ref, Set<JavaThread>>();
  private readonly waiters = new Map<Ref, Set<JavaThread>>();
  /** The contended monitors by their owner's slot when last seen. Only that thread's turn can have freed one. */
  private readonly byOwner = new Map<number, Set<Ref>>();

  constructor(private readonly vm: Vm) {}

  get isContended(): boolean {
    return this.entrants.size > 0;
  }

  /** The slot of the thread that has it, or 0. */
  ownerSlot(object: Ref): number {
    return this.vm.memory.i32(object + LOCK_WORD) >>> LOCK_COUNT_BITS;
  }

  /** By the current thread. */
  isHeld(object: Ref): boolean {
    return this.ownerSlot(object) === this.vm.scheduler.current.slot;
  }

  /** No other thread may have it. */
  lock(object: Ref): void {
    const word = this.vm.memory.i32(object + LOCK_WORD);
    if ((word & LOCK_COUNT_MASK) === LOCK_COUNT_MASK) throw new JavaError('StackOverflowError');
    this.vm.writer.i32(object + LOCK_WORD, (word | (this.vm.scheduler.current.slot << LOCK_COUNT_BITS)) + 1);
  }

  exit(object: Ref): void {
    const word = this.vm.memory.i32(object + LOCK_WORD);
    this.vm.writer.i32(object + LOCK_WORD, (word & LOCK_COUNT_MASK) === 1 ? 0 : word - 1);
  }

  /** The core could not lock it: the current thread stops, and tries its instruction again when the monitor is free. */
  contend(object: Ref, entering: RuntimeMethod | undefined): void {
    // Entered as often as the lock word can count, which only runaway recursion does.
    if (this.isHeld(object)) throw new JavaError('StackOverflowError');
    const { current } = this.vm.scheduler;
    this.enqueue(object, current);
    this.vm.scheduler.suspend(current, { status: ThreadStatus.blocked, monitor: object, entering });
  }

  /** Returns when `lock` may be called. */
  *awaitFree(object: Ref, entering?: RuntimeMethod): Task {
    while (this.ownerSlot(object) !== 0 && !this.isHeld(object)) {
      this.enqueue(object, this.vm.scheduler.current);
      yield* block({ status: ThreadStatus.blocked, monitor: object, entering });
    }
  }

  /** At the end of the current thread's turn. */
  wakeEntrants(): void {
    if (this.byOwner.size === 0) return;
    const slots = [0, this.vm.scheduler.current.slot];
    const objects = new Set(slots.flatMap((slot) => [...(this.byOwner.get(slot) ?? [])]));
    for (const slot of slots) this.byOwner.delete(slot);
    for (const object of objects) {
      if (this.ownerSlot(object) === 0) {
        const [first] = this.entrants.get(object) ?? [];
        if (leave(this.entrants, object, first)) this.vm.scheduler.wake(first);
      }
      if (this.entrants.has(object)) join(this.byOwner, this.ownerSlot(object), object);
    }
  }

  /** `Object.wait`; endless without `nanos`. */
  *wait(object: Ref, nanos: bigint | undefined): Task {
    const { clock, memory, scheduler, writer } = this.vm;
    const thread = scheduler.current;
    this.checkHeld(object);
    if (takeInterrupt(this.vm, thread.object)) throw new JavaError('InterruptedException');

    const word = memory.i32(object + LOCK_WORD);
    writer.i32(object + LOCK_WORD, 0);
    join(this.waiters, object, thread);
    yield* block({ status: ThreadStatus.waiting, monitor: object, ...(nanos !== undefined && clock.timeout(nanos)) });
    const wasNotified = !leave(this.waiters, object, thread);
    yield* this.awaitFree(object);
    writer.i32(object + LOCK_WORD, word);
    if (!wasNotified && takeInterrupt(this.vm, thread.object)) throw new JavaError('InterruptedException');
  }

  notify(object: Ref, all: boolean): void {
    this.checkHeld(object);
    for (const thread of this.waiters.get(object) ?? []) {
      // One that has timed out or been interrupted must not use up the notification.
      if (!thread.wait) continue;
      leave(this.waiters, object, thread);
      if (!this.isContended) this.vm.scheduler.expectContest();
      this.enqueue(object, thread);
      this.vm.scheduler.suspend(thread, { status: ThreadStatus.blocked, monitor: object });
      if (!all) return;
    }
  }

  private enqueue(object: Ref, thread: JavaThread): void {
    join(this.entrants, object, thread);
    join(this.byOwner, this.ownerSlot(object), object);
  }

  private checkHeld(object: Ref): void {
    if (!this.isHeld(object)) throw new JavaError('IllegalMonitorStateException', 'current thread is not owner');
  }
}

function join<T>(sets: Map<number, Set<T>>, key: number, member: T): void {
  sets.set(key, (sets.get(key) ?? new Set<T>()).add(member));
}

function leave(queues: Map<Ref, Set<JavaThread>>, object: Ref, thread: JavaThread): boolean {
  const queue = queues.get(object);
  const wasThere = queue?.delete(thread) ?? false;
  if (queue?.size === 0) queues.delete(object);
  return wasThere;
}
