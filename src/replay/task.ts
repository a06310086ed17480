// Long work is written once, as a generator that yields `undefined` whenever it could be interrupted. SQLite's virtual
// tables and the one-shot commands run it straight through; a prompt or a server runs it with pauses.
import { setImmediate } from 'node:timers/promises';

/** Results, with `undefined` now and then while there is none. */
export type Stream<T> = Generator<T | undefined, void, void>;

/** Work that ends in one result. Compose with `yield*`. */
export type Task<T> = Generator<undefined, T, void>;

/** Short enough for Ctrl-C to feel immediate. */
const PAUSE_EVERY_MS = 20;

/** The results of a stream, without pausing. */
export function* items<T>(stream: Stream<T>): Generator<T, void, void> {
  for (const item of stream) if (item !== undefined) yield item;
}

export function* map<T, U>(stream: Stream<T>, change: (item: T) => U): Stream<U> {
  for (const item of stream) yield item === undefined ? undefined : change(item);
}

/** The first results of a stream. */
export function* take<T>(stream: Stream<T>, count: number): Task<T[]> {
  const taken: T[] = [];
  for (const item of count > 0 ? stream : []) {
    if (item === undefined) yield;
    else if (taken.push(item) === count) break;
  }
  return taken;
}

/** Runs a task without pausing. */
export function finish<T>(task: Task<T>): T {
  for (;;) {
    const next = task.next();
    if (next.done) return next.value;
  }
}

/** Runs a task, letting the event loop turn. Rejects with the signal's reason when it is aborted. */
export async function perform<T>(task: Task<T>, signal?: AbortSignal): Promise<T> {
  for (let pauseAt = performance.now() + PAUSE_EVERY_MS; ;) {
    // Thrown into the task, so that its `finally` blocks run.
    const next = signal?.aborted ? task.throw(signal.reason) : task.next();
    if (next.done) return next.value;
    if (performance.now() < pauseAt) continue;
    await setImmediate();
    pauseAt = performance.now() + PAUSE_EVERY_MS;
  }
}

/** Visits the results of a stream as `perform` runs a task, until `visit` returns false. */
export function forEach<T>(stream: Stream<T>, visit: (item: T) => unknown, signal?: AbortSignal): Promise<void> {
  function* task(): Task<void> {
    for (const item of stream) {
      if (item !== undefined && visit(item) === false) return;
      yield;
    }
  }
  return perform(task(), signal);
}
