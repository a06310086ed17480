import { VM_GLOBALS } from '../../../layout/address-space.js';
import type { Ref } from '../../../layout/memory.js';
import { THREAD_CURRENT_OBJECT, ThreadStatus } from '../../../layout/threads.js';
import { initialized } from '../../classes/initialization.js';
import { NEXT_JAVA_THREAD_ID } from '../../core/globals.js';
import { nonNull } from '../../heap/heap.js';
import { block, JavaError, type Task } from '../../task.js';
import type { JavaThread } from '../../threads/java-thread.js';
import { startThread, threadOf } from '../../threads/lifecycle.js';
import { isInterrupted, isVirtual, takeInterrupt } from '../../threads/thread-object.js';
import type { Vm } from '../../vm.js';
import { refusing } from '../failures.js';
import { type Natives, nothing } from '../native.js';
import { fillInElement } from './throwable.js';

const ELEMENT = 'java/lang/StackTraceElement';

/** The ids before it are the main thread's and, in HotSpot, the boot's. */
const FIRST_JAVA_THREAD_ID = 4n;

function* sleep(vm: Vm, nanos: bigint): Task {
  if (nanos < 0n) throw new JavaError('IllegalArgumentException', 'timeout value is negative');
  const { object } = vm.scheduler.current;
  if (nanos === 0n) vm.scheduler.yield();
  else if (!isInterrupted(vm, object)) yield* block({ status: ThreadStatus.sleeping, ...vm.clock.timeout(nanos) });
  if (!takeInterrupt(vm, object)) return;
  throw new JavaError('InterruptedException', isVirtual(vm, object) ? undefined : 'sleep interrupted');
}

/** `time` is in nanoseconds from now, 0 for no limit; or, if absolute, in milliseconds of the epoch. */
function* park(vm: Vm, _unsafe: Ref, isAbsolute: number, time: bigint): Task {
  const thread = vm.scheduler.current;
  if (!thread.permit && !isInterrupted(vm, thread.object)) {
    const nanos = isAbsolute ? time * 1_000_000n - vm.clock.epochNanos() : time;
    if (nanos > 0n) yield* block({ status: ThreadStatus.parked, ...vm.clock.timeout(nanos) });
    else if (!isAbsolute && time === 0n) yield* block({ status: ThreadStatus.parked });
  }
  thread.permit = false;
}

function unpark(vm: Vm, thread: JavaThread | undefined): void {
  if (!thread) return;
  thread.permit = true;
  if (thread.wait?.status === ThreadStatus.parked) vm.scheduler.wake(thread);
}

/** Java has set the flag already. */
function interrupt(vm: Vm, self: Ref): void {
  const thread = threadOf(vm, self);
  const status = thread?.wait?.status;
  if (thread && (status === ThreadStatus.waiting || status === ThreadStatus.sleeping)) vm.scheduler.wake(thread);
  unpark(vm, thread);
}

export function stackTraceOf(vm: Vm, object: Ref, depth = Infinity): Ref {
  const frames = [...(threadOf(vm, object)?.frames() ?? [])].filter(({ method }) => !method.isHidden);
  const elements = frames.slice(0, depth).map((frame) => {
    const element = vm.heap.newObject(vm.classes.boot(ELEMENT));
    fillInElement(vm, element, frame);
    return element;
  });
  return vm.heap.newArrayOf(ELEMENT, elements);
}

function* dumpThreads(vm: Vm, threads: Ref): Task<Ref> {
  yield* initialized(vm, ELEMENT);
  return vm.heap.newArrayOf(
    `[L${ELEMENT};`,
    vm.heap.elements(threads).map((thread) => stackTraceOf(vm, thread)),
  );
}

/** After a stack overflow, the bindings are found again as the first parameter of the innermost `runWith`. */
function findScopedValueBindings({ scheduler: { current } }: Vm): Ref {
  for (const frame of current.frames()) {
    const { name, owner } = frame.method;
    if (name === 'runWith' && /^java\/lang\/(Thread|ScopedValue\$Carrier)$/.test(owner.name))
      return current.local(frame, 1);
  }
  return 0;
}

function unsupported(name: string): () => never {
  return () => {
    throw new JavaError('UnsupportedOperationException', `Thread.${name} is not supported by jvmtrace`);
  };
}

export function platformThreads(vm: Vm): JavaThread[] {
  return vm.scheduler.all.filter(({ object }) => object !== 0 && !isVirtual(vm, object));
}

export function allThreads(vm: Vm): Ref {
  const objects = platformThreads(vm).map(({ object }) => object);
  return vm.heap.newArrayOf('java/lang/Thread', objects);
}

const yieldTurn = (vm: Vm): void => vm.scheduler.yield();

export const threadNatives: Natives = {
  'java/lang/Thread': {
    currentThread: (vm: Vm) => vm.memory.i32(vm.scheduler.current.record + THREAD_CURRENT_OBJECT),
    currentCarrierThread: (vm: Vm) => vm.scheduler.current.object,
    start0: startThread,
    isAlive: (vm: Vm, self: Ref) => threadOf(vm, self) !== undefined,
    yield: yieldTurn,
    yield0: yieldTurn,
    'onSpinWait()V': yieldTurn,
    sleep: (vm: Vm, millis: bigint) => sleep(vm, millis * 1_000_000n),
    sleep0: sleep,
    sleepNanos0: sleep,
    interrupt0: interrupt,
    holdsLock: (vm: Vm, object: Ref) => vm.monitors.isHeld(nonNull(object)),
    getThreads: allThreads,
    getAllThreads: allThreads,
    dumpThreads,
    getStackTrace0: stackTraceOf,
    getNextThreadIdOffset: ({ writer }: Vm) => {
      writer.i64(VM_GLOBALS + NEXT_JAVA_THREAD_ID, FIRST_JAVA_THREAD_ID);
      return BigInt(VM_GLOBALS + NEXT_JAVA_THREAD_ID);
    },
    scopedValueCache: (vm: Vm) => vm.heap.get(vm.scheduler.current.object, 'vmScopedValueCache'),
    setScopedValueCache: (vm: Vm, cache: Ref) => vm.heap.set(vm.scheduler.current.object, 'vmScopedValueCache', cache),
    findScopedValueBindings,
    // The seed decides who runs, and green threads have nothing to tell the operating system.
    setPriority0: nothing,
    setNativeName: nothing,
    clearInterruptEvent: nothing,
    ensureMaterializedForStackWalk: nothing,
    stop0: unsupported('stop'),
    suspend0: unsupported('suspend'),
    resume0: unsupported('resume'),
  },
  // Green threads are as cheap as continuations, so the JDK is told to give each virtual thread a thread of its own.
  'jdk/internal/vm/ContinuationSupport': { isSupported0: () => false },
  'jdk/internal/vm/ThreadSnapshot': { create: refusing('Thread dumps to a file', 'UnsupportedOperationException') },
  'jdk/internal/vm/Continuation': { pin: nothing, unpin: nothing },
  'jdk/internal/misc/Unsafe': {
    park,
    unpark: (vm: Vm, _unsafe: Ref, object: Ref) => unpark(vm, object === 0 ? undefined : threadOf(vm, object)),
  },
};
