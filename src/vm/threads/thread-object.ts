// java.lang.Thread as the VM sees it. Since JDK 19 some of its fields are in a holder object.
import type { Ref } from '../../layout/memory.js';
import { ThreadStatus } from '../../layout/threads.js';
import type { Wait } from '../task.js';
import type { Vm } from '../vm.js';

/** The bits of `Thread.threadStatus`, which are JVMTI's thread states. */
export enum ThreadState {
  alive = 0x1,
  terminated = 0x2,
  runnable = 0x4,
  waitingIndefinitely = 0x10,
  waitingWithTimeout = 0x20,
  sleeping = 0x40,
  waiting = 0x80,
  inObjectWait = 0x100,
  parked = 0x200,
  blockedOnMonitorEnter = 0x400,
}

const WAIT_REASONS: Partial<Record<ThreadStatus, ThreadState>> = {
  [ThreadStatus.waiting]: ThreadState.inObjectWait,
  [ThreadStatus.parked]: ThreadState.parked,
  [ThreadStatus.sleeping]: ThreadState.sleeping,
};

/** The object that has a thread's `priority`, `daemon`, `group` and `threadStatus`; null early in its constructor. */
export function holderOf(vm: Vm, thread: Ref): Ref {
  return vm.classes.boot('java/lang/Thread').fieldNamed('holder') ? vm.heap.get(thread, 'holder') : thread;
}

export function stateDuring(wait: Wait | undefined): number {
  if (wait?.status === ThreadStatus.blocked) return ThreadState.alive | ThreadState.blockedOnMonitorEnter;
  const reason = wait && WAIT_REASONS[wait.status];
  if (reason === undefined) return ThreadState.alive | ThreadState.runnable;
  return (
    ThreadState.alive |
    ThreadState.waiting |
    reason |
    (wait?.isTimed ? ThreadState.waitingWithTimeout : ThreadState.waitingIndefinitely)
  );
}

export function setThreadState(vm: Vm, thread: Ref, state: number): void {
  const holder = thread && holderOf(vm, thread);
  if (holder !== 0) vm.heap.set(holder, 'threadStatus', state);
}

export function isVirtual(vm: Vm, thread: Ref): boolean {
  return vm.classes.of(thread).extendsBootClass('java/lang/BaseVirtualThread');
}

export function isInterrupted(vm: Vm, thread: Ref): boolean {
  return vm.heap.get(thread, 'interrupted') !== 0;
}

/** Clears the flag too. */
export function takeInterrupt(vm: Vm, thread: Ref): boolean {
  const was = isInterrupted(vm, thread);
  if (was) vm.heap.set(thread, 'interrupted', false);
  return was;
}
