import type { JavaThread } from './java-thread.js';

/** The threads that could run, in order of becoming so. An array's `shift` would copy all of a hundred thousand. */
export class RunQueue {
  private readonly threads: JavaThread[] = [];
  private head = 0;

  get length(): number {
    return this.threads.length - this.head;
  }

  at(index: number): JavaThread {
    return this.threads[this.head + index];
  }

  every(test: (thread: JavaThread) => boolean): boolean {
    for (let index = 0; index < this.length; index++) if (!test(this.at(index))) return false;
    return true;
  }

  push(thread: JavaThread): void {
    this.threads.push(thread);
  }

  /** Only taking the first keeps the order, which matters only to the strategy that takes no other. */
  take(index: number): JavaThread {
    const { threads } = this;
    const taken = this.at(index);
    if (index > 0) {
      threads[this.head + index] = threads[threads.length - 1];
      threads.pop();
    } else if (++this.head > this.length) {
      threads.copyWithin(0, this.head).length -= this.head;
      this.head = 0;
    }
    return taken;
  }
}
