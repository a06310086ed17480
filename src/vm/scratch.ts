// A VM on a copy of a replayed state, for the debugger's calls. It runs one thread, never collects, records nothing,
// and is refused everything outside. The call takes the place of a recorded thread, on a stack of its own, so it holds
// that thread's monitors and sees its thread locals.
import { HEAP_BASE, HEAP_END, LAST_OBJECT_ID, PAGE_SIZE, SPAN_LIMIT, SPAN_TOP } from '../layout/address-space.js';
import { Memory, type Ref } from '../layout/memory.js';
import { CLASS_ID_BITS } from '../layout/objects.js';
import { UserError } from '../support/errors.js';
import { formatCount } from '../support/text.js';
import type { RunSpec } from '../trace/model.js';
import { stateRanges } from './boot/image.js';
import type { SavedClasses } from './classes/classes.js';
import { enterClass } from './code/class-table.js';
import { MIRROR_CLASS_OFFSET } from './core/engine.js';
import { throwableOf } from './exceptions.js';
import { Executor } from './executor.js';
import { JavaError, type Task } from './task.js';
import { FIRST_STACK_SIZE, JavaThread } from './threads/java-thread.js';
import { assign, restoreThreads } from './threads/lifecycle.js';
import { Vm, type VmOptions } from './vm.js';

export interface ScratchOptions extends Pick<VmOptions, 'laterClass'> {
  readonly spec: RunSpec;
  readonly pages: Iterable<{ readonly number: number; readonly bytes: Uint8Array }>;
  /** Those loaded in that state. */
  readonly classes: SavedClasses;
  /** The allocation number of the first object that it makes. */
  readonly firstObjectId: number;
}

/** About half a second. */
export const CALL_STEP_LIMIT = 50_000_000;
/** Steps at a time, well within what the path buffer holds. */
const SLICE = 1 << 20;
/** What calls may allocate, garbage included. */
const HEAP_ROOM = 256 << 20;

/** Making a memory costs a full collection of the host's heap, which a condition would pay at every hit. */
let spareMemory: Memory | undefined;

export class Scratch {
  readonly vm: Vm;
  private readonly executor: Executor;
  private readonly threads: JavaThread[];

  constructor({ spec, pages, classes, laterClass, firstObjectId }: ScratchOptions) {
    const memory = spareMemory ?? new Memory();
    spareMemory = undefined;
    const { view } = memory;
    for (const { number, bytes } of pages) memory.bytes.set(bytes, number * PAGE_SIZE);
    const heapEnd = memory.i32(HEAP_END);
    for (const global of [SPAN_TOP, SPAN_LIMIT]) view.setInt32(global, heapEnd, true);
    view.setBigInt64(LAST_OBJECT_ID, BigInt(firstObjectId - 1) << BigInt(CLASS_ID_BITS), true);

    // The state does not say what time it was. The real clock is outside, and so is refused rather than made up.
    const limits = { maxHeap: heapEnd - HEAP_BASE + HEAP_ROOM, clock: 'real' };
    const vm = (this.vm = new Vm({
      spec: { ...spec, ...limits },
      memory,
      saved: classes,
      isScratch: true,
      laterClass,
    }));
    vm.clock.start();
    for (const { id } of classes.layouts) enterClass(vm, vm.classes.byId(id));
    view.setInt32(MIRROR_CLASS_OFFSET, vm.classes.boot('java/lang/Class').field('vmClass').offset, true);
    this.threads = restoreThreads(vm);
    this.executor = new Executor(vm);
  }

  /** Runs a task as the thread with this id, or else the oldest. One that cannot finish is a UserError. */
  run<T>(threadId: number | undefined, work: (vm: Vm) => Task<T>): { value: T } | { thrown: Ref } {
    const { executor, vm } = this;
    let ending: { value: T } | { thrown: Ref } | undefined;
    function* root(): Task {
      try {
        ending = { value: yield* work(vm) };
      } catch (error) {
        if (!(error instanceof JavaError)) throw error;
        ending = { thrown: throwableOf(vm, error) };
      }
      vm.ending = { reason: 'exit' };
    }

    vm.ending = undefined;
    assign(this.borrow(threadId), root());
    for (const limit = vm.steps + CALL_STEP_LIMIT; !vm.ending && !executor.paused && vm.steps < limit;) {
      executor.runUntil(Math.min(vm.steps + SLICE, limit));
      vm.journal.discard();
    }
    if (ending) return ending;
    throw new UserError(this.whyUnfinished());
  }

  close(): void {
    this.vm.close();
  }

  /** After `close`: gives up its memory, which nobody may read any more. */
  recycle(): void {
    const { memory } = this.vm;
    for (const [start, end] of stateRanges(this.vm)) memory.bytes.fill(0, start, end);
    spareMemory = memory;
  }

  private borrow(id: number | undefined): JavaThread {
    const { vm } = this;
    const recorded = this.threads.find((thread) => thread.id === id) ?? this.threads.at(0);
    if (!recorded) throw new UserError('No thread is left to make the call. Go to an earlier step.');
    const thread = new JavaThread(vm, recorded.record, true, false);
    const stack = vm.metaspace.allocateBlock(FIRST_STACK_SIZE);
    thread.setStack(stack, FIRST_STACK_SIZE, stack + FIRST_STACK_SIZE, stack);
    vm.scheduler.add(thread);
    vm.scheduler.switchTo(thread);
    return thread;
  }

  private whyUnfinished(): string {
    const { ending } = this.vm;
    if (this.executor.paused) return 'The call waits for the outside world, which a recording cannot reach.';
    if (!ending) return `The call did not return within the limit of ${formatCount(CALL_STEP_LIMIT)} steps.`;
    return ending.message ?? 'The call tried to end the program.';
  }
}
