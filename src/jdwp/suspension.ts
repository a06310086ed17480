// Suspend counts, kept as a JVM keeps them. A recording has one schedule, so its threads move or stand together: the
// counts decide when.
import { SuspendPolicy } from './wire/constants.js';

export class Suspension {
  isRunning = false;
  /** The count of each thread that is not in `counts`, such as one that has yet to start. */
  private common = 0;
  private readonly counts = new Map<number, number>();
  /** The thread that the run was stopped for, if it was for one. */
  private holder?: number;

  countOf(thread: number): number {
    return this.counts.get(thread) ?? this.common;
  }

  suspendAll(): void {
    this.add(1);
    this.stop(undefined);
  }

  suspend(thread: number): void {
    this.counts.set(thread, this.countOf(thread) + 1);
    this.stop(thread);
  }

  /** As an event in this thread asks. */
  apply(policy: SuspendPolicy, thread: number): void {
    if (policy === SuspendPolicy.eventThread) this.suspend(thread);
    if (policy !== SuspendPolicy.all) return;
    this.add(1);
    this.stop(thread);
  }

  resumeAll(): void {
    const freesAny = [this.common, ...this.counts.values()].includes(1);
    this.add(-1);
    if (freesAny) this.start();
  }

  /** A thread that is to step moves the run, whichever thread it was stopped for. */
  resume(thread: number, isStepping: boolean): void {
    const count = this.countOf(thread);
    this.counts.set(thread, Math.max(count - 1, 0));
    if (count !== 1) return;
    if (isStepping) this.holder = undefined;
    this.start();
  }

  private add(change: number): void {
    this.common = Math.max(this.common + change, 0);
    for (const [thread, count] of this.counts) this.counts.set(thread, Math.max(count + change, 0));
  }

  private stop(holder: number | undefined): void {
    if (this.isRunning) this.holder = holder;
    this.isRunning = false;
  }

  private start(): void {
    if (this.holder === undefined || this.countOf(this.holder) === 0) this.isRunning = true;
  }
}
