// Structured locking (JVMS §2.11.10), as HotSpot enforces it: a frame exits only the monitors that it entered, and all
// of them before it ends. Nearly all methods are proved to, so this counts only for the others.
import { Op } from '../../classfile/op.js';
import type { Ref } from '../../layout/memory.js';
import { FRAME_MONITOR, SLOT_SIZE } from '../../layout/threads.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';
import type { JavaThread } from './java-thread.js';

export class FrameLocks {
  /**
   * By a frame's depth: for each object, its entries less its exits, if that is not 0. It is -1 where a synchronized
   * method has exited its own monitor.
   */
  private readonly balances = new Map<number, Map<Ref, number>>();

  constructor(
    private readonly vm: Vm,
    private readonly thread: JavaThread,
  ) {}

  objects(): Ref[] {
    return [...this.balances.values()].flatMap((balance) => [...balance.keys()]);
  }

  isBalanced(frame: number): boolean {
    return !this.balances.has(this.thread.depthOf(frame));
  }

  /** Throws unless the innermost frame may run its monitor instruction or return. Call the result once it has. */
  admit(op: Op): () => void {
    const { memory } = this.vm;
    const { frame, sp } = this.thread;
    if (op !== Op.monitorenter && op !== Op.monitorexit) {
      if (!this.isBalanced(frame)) throw new JavaError('IllegalMonitorStateException');
      return () => {};
    }
    const depth = this.thread.depthOf(frame);
    const object = memory.i32(sp - SLOT_SIZE);
    const balance = this.balances.get(depth) ?? new Map<Ref, number>();
    const count = (balance.get(object) ?? 0) + (op === Op.monitorenter ? 1 : -1);
    const least = object === memory.i32(frame + FRAME_MONITOR) ? -1 : 0;
    if (object !== 0 && count < least) throw new JavaError('IllegalMonitorStateException');
    return () => {
      if (count === 0) balance.delete(object);
      else balance.set(object, count);
      if (balance.size === 0) this.balances.delete(depth);
      else this.balances.set(depth, balance);
    };
  }

  /** Exits every monitor of a frame that an exception ends. */
  release(frame: number): void {
    const { memory, monitors } = this.vm;
    const depth = this.thread.depthOf(frame);
    const own = memory.i32(frame + FRAME_MONITOR);
    const balance = this.balances.get(depth);
    if (own !== 0 && balance?.get(own) !== -1) monitors.exit(own);
    for (const [object, count] of balance ?? []) for (let left = count; left > 0; left--) monitors.exit(object);
    this.balances.delete(depth);
  }

  /** For a stack that is thrown away. */
  clear(): void {
    this.balances.clear();
  }
}
