import { Op } from '../../../classfile/op.js';
import { SlotKind, slotKinds } from '../../../classfile/slot-kinds.js';
import type { Ref } from '../../../layout/memory.js';
import { FRAME_MONITOR, ThreadStatus } from '../../../layout/threads.js';
import { construct } from '../../calls.js';
import { initialized } from '../../classes/initialization.js';
import type { Task } from '../../task.js';
import { obstacleOf, threadsOnCycles } from '../../threads/deadlock.js';
import type { JavaThread } from '../../threads/java-thread.js';
import { stateDuring } from '../../threads/thread-object.js';
import type { Vm } from '../../vm.js';
import { allThreads, platformThreads, stackTraceOf } from '../java-lang/thread.js';
import { type Native, type Natives, nothing } from '../native.js';

const INFO = 'java/lang/management/ThreadInfo';
const OBJECT = 'java/lang/Object';
const INFO_CONSTRUCTOR = `(Ljava/lang/Thread;IL${OBJECT};Ljava/lang/Thread;JJJJ[Ljava/lang/StackTraceElement;[L${OBJECT};[I[L${OBJECT};)V`;
const NOT_MEASURED = -1n;

/** 0 is the current thread. */
function threadWithId(vm: Vm, id: bigint): JavaThread | undefined {
  if (id === 0n) return vm.scheduler.current;
  return platformThreads(vm).find(({ object }) => vm.heap.getLong(object, 'tid') === id);
}

/** With the depth of the frame that took each. Compilers keep the object of a synchronized block in a local. */
function monitorsOf({ memory, monitors }: Vm, thread: JavaThread): Map<Ref, number> {
  const depths = new Map<Ref, number>();
  for (const [depth, frame] of [...thread.frames()].filter(({ method }) => !method.isHidden).entries()) {
    const { address, method, pc } = frame;
    if (address === 0) continue;
    const hasBlocks = method.code?.bytes.includes(Op.monitorenter);
    const kinds = (hasBlocks && slotKinds(method.owner.file, method.member)?.at(pc)?.locals) || [];
    const locals = [...kinds].flatMap((kind, slot) => (kind === SlotKind.reference ? thread.local(frame, slot) : []));
    for (const object of [memory.i32(address + FRAME_MONITOR), ...locals]) {
      if (object !== 0 && monitors.ownerSlot(object) === thread.slot) depths.set(object, depth);
    }
  }
  return depths;
}

/** Those that another thread is waiting for: finding the rest would take a search of the heap. */
function synchronizersOf(vm: Vm, thread: JavaThread): Ref[] {
  const obstacles = vm.scheduler.all
    .filter(({ wait }) => wait?.status === ThreadStatus.parked)
    .map((other) => obstacleOf(vm, other));
  return [...new Set(obstacles.filter(({ owner }) => owner === thread).map(({ object }) => object))];
}

/** All threads are looked at in one moment, before any constructor runs. */
function* infosOf(
  vm: Vm,
  findThreads: () => (JavaThread | undefined)[],
  depth: number,
  withMonitors = false,
  withSynchronizers = false,
): Task<Ref[]> {
  const { heap } = vm;
  yield* initialized(vm, 'java/lang/StackTraceElement');
  const most = depth < 0 ? Infinity : depth;
  const snapshots = findThreads().map((thread) => {
    if (!thread) return undefined;
    const { object, owner } = thread.awaitedClass ? { object: 0, owner: undefined } : obstacleOf(vm, thread);
    const monitors = withMonitors ? [...monitorsOf(vm, thread)].filter(([, at]) => at < most) : [];
    const synchronizers = withSynchronizers ? synchronizersOf(vm, thread) : [];
    vm.handles.push(thread.object, object, owner?.object ?? 0);
    return [
      ...[thread.object, stateDuring(thread.wait), object, owner?.object ?? 0],
      ...[BigInt(thread.counts.blocked), NOT_MEASURED, BigInt(thread.counts.waited), NOT_MEASURED],
      stackTraceOf(vm, thread.object, most),
      heap.newArrayOf(
        OBJECT,
        monitors.map(([monitor]) => monitor),
      ),
      heap.newInts(monitors.map(([, at]) => at)),
      heap.newArrayOf(OBJECT, synchronizers),
    ];
  });
  const infos = [];
  for (const args of snapshots) infos.push(args ? yield* construct(vm, INFO, INFO_CONSTRUCTOR, ...args) : 0);
  return infos;
}

function* getThreadInfo(vm: Vm, ids: Ref, depth: number, result: Ref): Task {
  const infos = yield* infosOf(vm, () => vm.heap.longs(ids).map((id) => threadWithId(vm, id)), depth);
  infos.forEach((info, index) => vm.heap.setElement(result, index, info));
}

function* dumpThreads(vm: Vm, ids: Ref, monitors: number, synchronizers: number, depth: number): Task<Ref> {
  const find = (): (JavaThread | undefined)[] =>
    ids === 0 ? platformThreads(vm) : vm.heap.longs(ids).map((id) => threadWithId(vm, id));
  return vm.heap.newArrayOf(INFO, yield* infosOf(vm, find, depth, monitors !== 0, synchronizers !== 0));
}

/** The threads that are on a cycle of waits of these kinds. */
function deadlocked(...statuses: ThreadStatus[]): Native {
  return (vm: Vm) => {
    const found = threadsOnCycles(vm, ({ status }) => statuses.includes(status));
    const objects = platformThreads(vm).flatMap((thread) => (found.has(thread) ? thread.object : []));
    return objects.length === 0 ? 0 : vm.heap.newArrayOf('java/lang/Thread', objects);
  };
}

/** A step takes a nanosecond. */
function cpuTime(vm: Vm, id: bigint): bigint {
  const thread = threadWithId(vm, id);
  return thread ? BigInt(vm.scheduler.stepsOf(thread)) : NOT_MEASURED;
}

function cpuTimes(vm: Vm, ids: Ref, result: Ref): void {
  const times = vm.heap.longs(ids).map((id) => cpuTime(vm, id));
  vm.heap.setLongs(result, times);
}

export const threadManagementNatives: Natives = {
  'sun/management/VMManagementImpl': {
    getLiveThreadCount: (vm: Vm) => platformThreads(vm).length,
    getDaemonThreadCount: (vm: Vm) => platformThreads(vm).filter(({ isDaemon }) => isDaemon).length,
    getPeakThreadCount: (vm: Vm) => vm.scheduler.counts.peak,
    getTotalThreadCount: (vm: Vm) => BigInt(vm.scheduler.counts.started),
    isThreadCpuTimeEnabled: () => true,
    isThreadContentionMonitoringEnabled: () => false,
    isThreadAllocatedMemoryEnabled: () => false,
  },
  'sun/management/ThreadImpl': {
    getThreads: allThreads,
    getThreadInfo1: getThreadInfo,
    dumpThreads0: dumpThreads,
    findMonitorDeadlockedThreads0: deadlocked(ThreadStatus.blocked),
    findDeadlockedThreads0: deadlocked(ThreadStatus.blocked, ThreadStatus.parked),
    getThreadTotalCpuTime0: cpuTime,
    getThreadUserCpuTime0: cpuTime,
    getThreadTotalCpuTime1: cpuTimes,
    getThreadUserCpuTime1: cpuTimes,
    // Steps are always counted, and Java remembers whether to tell.
    setThreadCpuTimeEnabled0: nothing,
    resetPeakThreadCount0: ({ scheduler }: Vm) => void (scheduler.counts.peak = scheduler.all.length),
  },
};
