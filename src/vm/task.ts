// Java calls never recurse on the host's stack. Work of the VM's that must call Java code or block is a generator, a
// Task, which yields what it needs; the executor keeps a host frame for it on the guest's stack and resumes it later.
import type { Primitive, Ref } from '../layout/memory.js';
import type { ThreadStatus } from '../layout/threads.js';
import type { RuntimeMethod } from './classes/members.js';

/** An argument or a result; `undefined` for void. */
export type Value = Primitive | undefined;

export interface Wait {
  readonly status: ThreadStatus;
  readonly monitor?: Ref;
  /** The synchronized method that needs the monitor. It has no frame yet. */
  readonly entering?: RuntimeMethod;
  /** By the clock's `nanos`. */
  readonly deadline?: number;
  /** The program gave a time, though it may be too long for a deadline. */
  readonly isTimed?: boolean;
  /** Polled whenever the scheduler decides; for waits that no one ends by waking the thread. */
  readonly until?: () => boolean;
}

export type Request =
  | { readonly kind: 'call'; readonly method: RuntimeMethod; readonly args: readonly Primitive[] }
  | { readonly kind: 'block'; readonly wait: Wait }
  | { readonly kind: 'pause'; readonly promise: Promise<unknown> | undefined };

/** Objects that a task allocates, or gets from a call, are safe from the collector until it ends. */
export type Task<T = void> = Generator<Request, T, Value>;

/** Lets other threads run until this one is woken or the wait ends by itself. */
export function* block(wait: Wait): Task {
  yield { kind: 'block', wait };
}

/**
 * Stops the whole VM, but not Node's event loop, until the promise settles. Yielding shows in the trace, so a run
 * from the log must pause at the same places, with no promise.
 */
export function* pause(promise: Promise<unknown> | undefined): Task {
  yield { kind: 'pause', promise };
}

/** Runs a task that is known to need no Java code, such as loading by the bootstrap loader. */
export function complete<T>(task: Task<T>): T {
  const step = task.next(undefined);
  if (!step.done) throw new Error(`A task that had to finish at once asked to ${step.value.kind}`);
  return step.value;
}

export function isTask(result: unknown): result is Task<Value | boolean | void> {
  return typeof result === 'object';
}

/**
 * A Java exception on its way through the host's code. One made from a class name becomes an object only if it reaches
 * Java code, and no constructor runs for it. It is not an Error, whose JavaScript stack would be slow and useless.
 */
export class JavaError {
  /** @param className in internal form; a simple name stands for one in java.lang */
  constructor(className: string, detail?: string, object?: Ref);
  constructor(
    readonly className: string,
    readonly detail?: string,
    public object: Ref = 0,
  ) {
    if (!className.includes('/') && object === 0) this.className = `java/lang/${className}`;
  }
}
