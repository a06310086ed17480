import type { Wait } from '../task.js';
import type { JavaThread } from './java-thread.js';

interface Timer {
  readonly deadline: number;
  /** Breaks ties in order of arrival. */
  readonly order: number;
  readonly thread: JavaThread;
  readonly wait: Wait;
}

/** A binary heap of timed waits. One that ended early stays until it comes to the top. */
export class Timers {
  private readonly heap: Timer[] = [];
  private arrivals = 0;

  add(thread: JavaThread, wait: Wait, deadline: number): void {
    const { heap } = this;
    const timer = { deadline, order: this.arrivals++, thread, wait };
    let at = heap.length;
    for (; at > 0 && precedes(timer, heap[(at - 1) >> 1]); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = timer;
  }

  /** The wait that ends first. */
  get first(): Timer | undefined {
    while (this.heap.length > 0 && this.heap[0].thread.wait !== this.heap[0].wait) this.removeFirst();
    return this.heap[0];
  }

  private removeFirst(): void {
    const { heap } = this;
    const last = heap[heap.length - 1];
    if (--heap.length === 0) return;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[at] = heap[child];
    }
    heap[at] = last;
  }
}

function precedes(a: Timer, b: Timer): boolean {
  return a.deadline < b.deadline || (a.deadline === b.deadline && a.order < b.order);
}
