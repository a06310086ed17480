// Threads from their record's allocation to its release.
import { FIRST_THREAD, LAST_THREAD, VM_GLOBALS } from '../../layout/address-space.js';
import type { Ref } from '../../layout/memory.js';
import { LOCK_COUNT_BITS } from '../../layout/objects.js';
import {
  LARGEST_STACK,
  THREAD_CURRENT_OBJECT,
  THREAD_ID,
  THREAD_NEXT,
  THREAD_OBJECT,
  THREAD_PREVIOUS,
  THREAD_SIZE,
  THREAD_SLOT,
  THREAD_STATUS,
  ThreadStatus,
} from '../../layout/threads.js';
import { call, callVirtual, methodOf } from '../calls.js';
import { LAST_THREAD_ID, LAST_THREAD_SLOT, UNUSED_THREADS } from '../core/globals.js';
import { describeThrowable, throwableOf } from '../exceptions.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { FIRST_STACK_SIZE, JavaThread } from './java-thread.js';
import { holderOf, setThreadState, stateDuring, ThreadState } from './thread-object.js';

const MOST_THREADS = 2 ** (32 - LOCK_COUNT_BITS) - 1;
const THREAD = 'java/lang/Thread';

/** A thread with an empty stack, which the scheduler knows but does not run yet. */
export function createThread(vm: Vm, isDaemon: boolean, isSystem: boolean): JavaThread {
  const { memory, metaspace, writer } = vm;
  const next = (counter: number): number => {
    writer.i32(VM_GLOBALS + counter, memory.i32(VM_GLOBALS + counter) + 1);
    return memory.i32(VM_GLOBALS + counter);
  };

  // A record keeps its slot when it is used again.
  let record = memory.i32(VM_GLOBALS + UNUSED_THREADS);
  if (record !== 0) writer.i32(VM_GLOBALS + UNUSED_THREADS, memory.i32(record + THREAD_NEXT));
  else if (memory.i32(VM_GLOBALS + LAST_THREAD_SLOT) === MOST_THREADS) {
    throw new JavaError('OutOfMemoryError', `unable to create thread: ${MOST_THREADS} are alive`);
  } else writer.i32((record = metaspace.allocate(THREAD_SIZE)) + THREAD_SLOT, next(LAST_THREAD_SLOT));

  writer.i32(record + THREAD_OBJECT, 0);
  writer.i32(record + THREAD_CURRENT_OBJECT, 0);
  writer.i32(record + THREAD_ID, next(LAST_THREAD_ID));
  writer.i32(record + THREAD_STATUS, isSystem ? ThreadStatus.internal : ThreadStatus.runnable);
  link(vm, memory.i32(LAST_THREAD), record);
  link(vm, record, 0);
  const thread = new JavaThread(vm, record, isDaemon, isSystem);
  const stack = metaspace.allocateBlock(FIRST_STACK_SIZE);
  thread.setStack(stack, FIRST_STACK_SIZE, stack + FIRST_STACK_SIZE, stack);
  vm.scheduler.add(thread);
  return thread;
}

/** The threads of an image. The first is the main thread, and the rest are the JDK's. */
export function restoreThreads(vm: Vm): JavaThread[] {
  const threads = [];
  for (let record = vm.memory.i32(FIRST_THREAD); record !== 0; record = vm.memory.i32(record + THREAD_NEXT)) {
    const thread: JavaThread = new JavaThread(vm, record, threads.length > 0, threads.length > 0);
    vm.scheduler.add(thread);
    threads.push(thread);
  }
  return threads;
}

/** Gives a thread with an empty stack its life's work. */
export function assign(thread: JavaThread, task: Task): void {
  thread.pushHostFrame(0, 0);
  thread.activations.push({ task, kind: 'root', handles: [], resultType: 'V', calleeResultType: 'V' });
  thread.resumption = {};
}

export function attach(vm: Vm, thread: JavaThread, object: Ref): void {
  vm.writer.i32(thread.record + THREAD_OBJECT, object);
  vm.writer.i32(thread.record + THREAD_CURRENT_OBJECT, object);
  vm.heap.set(object, 'eetop', BigInt(thread.record));
  setThreadState(vm, object, stateDuring(undefined));
}

/** Makes the java.lang.Thread of the current thread, whose constructor already asks for the current thread. */
export function* attachNew(vm: Vm, group: Ref, name: string): Task {
  const type = vm.classes.boot(THREAD);
  const object = vm.heap.newObject(type);
  vm.heap.setPresent(object, { priority: 5 });
  attach(vm, vm.scheduler.current, object);
  yield* call(
    vm,
    methodOf(type, '<init>(Ljava/lang/ThreadGroup;Ljava/lang/String;)V'),
    object,
    group,
    vm.strings.create(name),
  );
  setThreadState(vm, object, stateDuring(undefined));
}

/** The running thread for a java.lang.Thread, if it is alive. */
export function threadOf(vm: Vm, object: Ref): JavaThread | undefined {
  return vm.scheduler.threadAt(Number(vm.heap.getLong(object, 'eetop')));
}

/** `Thread.start0`. */
export function startThread(vm: Vm, object: Ref): void {
  const isSystem = /^(java\/lang\/ref\/|jdk\/internal\/misc\/InnocuousThread)/.test(vm.classes.of(object).name);
  const thread = createThread(vm, vm.heap.get(holderOf(vm, object), 'daemon') !== 0, isSystem);
  thread.requestedStack = Math.min(Number(vm.heap.getLong(holderOf(vm, object), 'stackSize')), LARGEST_STACK);
  attach(vm, thread, object);
  vm.journal.threads.push({ ...thread.event('start'), step: vm.steps + 1 });
  // The JDK's threads for references have nothing to do before the first collection, and an image cannot hold a task.
  if (isSystem && vm.isBooting) return;
  assign(thread, live(vm));
  vm.scheduler.start(thread);
}

/** Starts the threads that were left waiting in the boot. */
export function startDormantThreads(vm: Vm): void {
  for (const thread of vm.scheduler.all) {
    if (thread.activations.length > 0) continue;
    assign(thread, live(vm));
    vm.scheduler.wake(thread);
  }
}

function* live(vm: Vm): Task {
  yield* runToEnd(vm, callVirtual(vm, vm.scheduler.current.object, 'run()V'));
}

/** Runs the current thread's work and all that follows it. Gives false if an exception ended the work. */
export function* runToEnd(vm: Vm, work: Task<unknown>): Task<boolean> {
  const thread = vm.scheduler.current;
  const { object } = thread;
  const type = vm.classes.boot(THREAD);
  const failure = yield* failureOf(work);
  if (failure) {
    const throwable = throwableOf(vm, failure);
    vm.uncaught.push({ step: thread.lastThrow, thread: thread.id, exception: describeThrowable(vm, throwable) });
    const dispatch = methodOf(type, 'dispatchUncaughtException(Ljava/lang/Throwable;)V');
    const second = yield* failureOf(call(vm, dispatch, object, throwable));
    if (second) {
      const name = vm.classes.of(throwableOf(vm, second)).javaName;
      vm.door.print(
        2,
        Buffer.from(`\nException: ${name} thrown from the UncaughtExceptionHandler in thread "${thread.name}"\n`),
      );
    }
  }
  yield* failureOf(call(vm, methodOf(type, 'exit()V'), object));

  yield* vm.monitors.awaitFree(object);
  vm.monitors.lock(object);
  setThreadState(vm, object, ThreadState.terminated);
  vm.heap.set(object, 'eetop', 0n);
  vm.monitors.notify(object, true);
  vm.monitors.exit(object);
  return failure === undefined;
}

/** The Java exception that ends a task, if one does. */
export function* failureOf(task: Task<unknown>): Task<JavaError | undefined> {
  try {
    yield* task;
    return undefined;
  } catch (error) {
    if (error instanceof JavaError) return error;
    throw error;
  }
}

/** After its root task has ended. */
export function releaseThread(vm: Vm, thread: JavaThread): void {
  const { memory, writer } = vm;
  const { record } = thread;
  vm.journal.threads.push(thread.event('end'));
  vm.scheduler.remove(thread);
  vm.metaspace.freeBlock(thread.stackBase, thread.stackEnd - thread.stackBase);
  link(vm, memory.i32(record + THREAD_PREVIOUS), memory.i32(record + THREAD_NEXT));
  writer.i32(record + THREAD_NEXT, memory.i32(VM_GLOBALS + UNUSED_THREADS));
  writer.i32(VM_GLOBALS + UNUSED_THREADS, record);
}

function link({ writer }: Vm, previous: number, next: number): void {
  writer.i32(previous === 0 ? FIRST_THREAD : previous + THREAD_NEXT, next);
  writer.i32(next === 0 ? LAST_THREAD : next + THREAD_PREVIOUS, previous);
}
