import { ThreadStatus } from '../../layout/threads.js';
import type { JavaThread } from '../threads/java-thread.js';
import type { Vm } from '../vm.js';

/** In nanoseconds. A finalizer may never end, or need a lock that the waiting thread has. */
const PATIENCE = 1e9;

const hasWork = ({ wait }: JavaThread): boolean => !wait || wait.status === ThreadStatus.blocked || !!wait.until?.();

/**
 * Finalizers and cleaners would run beside the program on another core. Here they only take turns with it, and the garbage
 * that they hold can fill the heap. This stops the current thread until they have caught up, and gives false if they have.
 */
export function awaitCleanUp({ clock, scheduler }: Vm): boolean {
  const { current } = scheduler;
  const cleaners = scheduler.all.filter(({ isSystem }) => isSystem);
  const isDone = (): boolean => !cleaners.some(hasWork);
  if (current.isSystem || isDone()) return false;
  scheduler.suspend(current, { status: ThreadStatus.internal, ...clock.timeout(PATIENCE), until: isDone });
  return true;
}
