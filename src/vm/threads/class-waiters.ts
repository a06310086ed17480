import { ThreadStatus } from '../../layout/threads.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { block, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import type { JavaThread } from './java-thread.js';

/** The threads that wait for another to initialise a class. There can be too many for the scheduler to poll. */
export class ClassWaiters {
  private readonly byClass = new Map<RuntimeClass, JavaThread[]>();

  constructor(private readonly vm: Vm) {}

  *wait(type: RuntimeClass): Task {
    const thread = this.vm.scheduler.current;
    const waiters = this.byClass.get(type) ?? [];
    waiters.push(thread);
    this.byClass.set(type, waiters);
    thread.awaitedClass = type;
    yield* block({ status: ThreadStatus.internal });
    thread.awaitedClass = undefined;
  }

  wake(type: RuntimeClass): void {
    for (const thread of this.byClass.get(type) ?? []) this.vm.scheduler.wake(thread);
    this.byClass.delete(type);
  }
}
