import { CURRENT_THREAD } from '../../layout/address-space.js';
import { THREAD_MONITOR, THREAD_STATUS, ThreadStatus } from '../../layout/threads.js';
import type { Wait } from '../task.js';
import type { Vm } from '../vm.js';
import { DeadlockWatch, describeDeadlock } from './deadlock.js';
import type { JavaThread } from './java-thread.js';
import { RunQueue } from './run-queue.js';
import { placeOf, Strategy } from './strategy.js';
import { setThreadState, stateDuring } from './thread-object.js';
import { Timers } from './timers.js';

/** Steps between decisions while one thread runs alone. Short, too, because V8 swaps in faster code only between calls. */
const SOLO_SLICE = 1 << 16;

/** Green threads. Decisions are made at step counts, so they can fall between any two instructions, and repeat. */
export class Scheduler {
  /** Set by the first `switchTo`. */
  current!: JavaThread;
  /** The position at which to decide again. */
  sliceEnd = 0;
  /** Real time that must pass before any thread can run. */
  idle: Promise<void> | undefined;
  /** Live threads that keep the program running. */
  userThreads = 0;
  /** For java.lang.management: all threads so far, and the most at once. */
  readonly counts = { started: 0, peak: 0 };
  private turnStart = 0;
  private readonly byRecord = new Map<number, JavaThread>();
  private readonly bySlot: (JavaThread | undefined)[] = [];
  /** All that can run, but for the current one. */
  private readonly runnable = new RunQueue();
  private readonly polled = new Set<JavaThread>();
  private readonly timers = new Timers();
  private readonly ran = new Set<JavaThread>();
  private strategy = new Strategy(0);
  /** Those in a timed wait whose end may matter to the program. */
  private readonly sleepers = new Set<JavaThread>();
  private readonly watch: DeadlockWatch;

  constructor(private readonly vm: Vm) {
    this.watch = new DeadlockWatch(vm);
  }

  get all(): JavaThread[] {
    return [...this.byRecord.values()];
  }

  threadAt(record: number): JavaThread | undefined {
    return this.byRecord.get(record);
  }

  threadInSlot(slot: number): JavaThread | undefined {
    return this.bySlot[slot];
  }

  stepsOf(thread: JavaThread): number {
    return thread.counts.steps + (thread === this.current ? Math.max(0, this.vm.steps - this.turnStart) : 0);
  }

  reseed(seed: number): void {
    this.strategy = new Strategy(seed);
    this.sliceEnd = this.vm.steps + this.sliceLength();
  }

  /** The thread runs once it is woken. */
  add(thread: JavaThread): void {
    this.byRecord.set(thread.record, thread);
    this.bySlot[thread.slot] = thread;
    this.counts.started++;
    this.counts.peak = Math.max(this.counts.peak, this.byRecord.size);
    thread.wait = { status: ThreadStatus.internal };
    if (!thread.isDaemon) this.userThreads++;
  }

  start(thread: JavaThread): void {
    this.wake(thread);
    this.sliceEnd = this.vm.steps + this.strategy.sliceAfterStart(this.current);
  }

  /** Of the current thread, when it has ended. */
  remove(thread: JavaThread): void {
    this.byRecord.delete(thread.record);
    this.bySlot[thread.slot] = undefined;
    this.ran.delete(thread);
    thread.wait = { status: ThreadStatus.internal };
    if (!thread.isDaemon) this.userThreads--;
  }

  /** Stops a thread, or changes what a stopped one waits for. */
  suspend(thread: JavaThread, wait: Wait): void {
    this.forgetWait(thread);
    thread.wait = wait;
    if (wait.status !== ThreadStatus.internal)
      thread.counts[wait.status === ThreadStatus.blocked ? 'blocked' : 'waited']++;
    this.showStatus(thread);
    if (wait.until) this.polled.add(thread);
    if (wait.deadline === undefined) return;
    this.timers.add(thread, wait, wait.deadline);
    if (!thread.isIdleService) this.sleepers.add(thread);
  }

  wake(thread: JavaThread): void {
    if (!thread.wait) return;
    this.forgetWait(thread);
    thread.wait = undefined;
    this.runnable.push(thread);
    if (this.runnable.length === 1) this.expectContest();
  }

  /** Another thread may soon be able to run: the current one must not count on a long slice. */
  expectContest(): void {
    this.sliceEnd = Math.min(this.sliceEnd, this.vm.steps + this.strategy.slice(this.current));
  }

  /** The current thread is about to run an instruction for the first time. */
  noteNewCode(): void {
    const { current, strategy } = this;
    if (strategy.isCalm || !this.hasRivals() || current.method.owner.layout.origin !== 'own') return;
    strategy.noteNewCode(current);
    this.sliceEnd = Math.min(this.sliceEnd, this.vm.steps + 1);
  }

  yield(): void {
    this.vm.clock.chargeCall();
    this.sliceEnd = 0;
  }

  /** Makes `current` a thread that can run. If none can, sets `idle` or ends the run, and gives false. */
  decide(): boolean {
    const previous = this.current;
    if (!previous.wait && this.vm.steps < this.sliceEnd) return true;
    const wasRunnable = !previous.wait;
    if (this.vm.isScratch) return this.continueAlone(wasRunnable);
    if (wasRunnable && !previous.isDaemon) this.watch.userThreadRuns();

    this.wakeThoseDue();
    if (wasRunnable) this.preempt(previous);
    while (this.runnable.length === 0 || this.isHeldForSleeper()) {
      if (!this.passTime()) return false;
      this.wakeThoseDue();
    }
    this.switchTo(this.runnable.take(this.strategy.pick(this.runnable)));
    return true;
  }

  switchTo(thread: JavaThread): void {
    const { vm } = this;
    thread.wait = undefined;
    if (thread !== this.current) {
      vm.code.revokeProvisionalLinks();
      if (this.current) this.current.counts.steps = this.stepsOf(this.current);
      this.turnStart = vm.steps;
      this.current = thread;
      this.ran.add(thread);
      vm.writer.i32(CURRENT_THREAD, thread.record);
      vm.journal.switchedTo(thread.id);
    }
    if (!thread.isDaemon) this.watch.userThreadRuns();
    if (vm.memory.i32(thread.record + THREAD_STATUS) !== ThreadStatus.runnable) this.showStatus(thread);
    this.sliceEnd = vm.steps + this.sliceLength();
  }

  takeThreadsThatRan(): JavaThread[] {
    const threads = [...this.ran];
    this.ran.clear();
    if (this.byRecord.get(this.current.record) === this.current) this.ran.add(this.current);
    return threads;
  }

  private sliceLength(): number {
    return this.hasRivals() ? this.strategy.slice(this.current) : SOLO_SLICE;
  }

  private hasRivals(): boolean {
    return this.runnable.length > 0 || this.vm.monitors.isContended || this.mayOutwaitSleepers();
  }

  private mayOutwaitSleepers(): boolean {
    return this.sleepers.size > 0 && this.strategy.outwaitsSleepers && this.vm.spec.clock !== 'real';
  }

  private isHeldForSleeper(): boolean {
    return (
      this.mayOutwaitSleepers() && this.strategy.holdsUntil(this.runnable, this.timers.first?.deadline ?? Infinity)
    );
  }

  private preempt(thread: JavaThread): void {
    if (!this.strategy.isCalm && this.hasRivals()) this.strategy.notePreemption(thread, placeOf(this.vm, thread));
    this.runnable.push(thread);
  }

  private continueAlone(isRunnable: boolean): boolean {
    if (isRunnable) this.sliceEnd = this.vm.steps + SOLO_SLICE;
    else this.vm.ending = { reason: 'deadlock', message: 'The call would block, and no other thread can run in it.' };
    return isRunnable;
  }

  private wakeThoseDue(): void {
    this.strategy.advanceTo(this.vm.clock.virtualNanos());
    for (const thread of this.polled) if (thread.wait?.until?.()) this.wake(thread);
    if (this.timers.first) {
      const now = this.vm.clock.nanos();
      for (let timer; (timer = this.timers.first) && timer.deadline <= now;) this.wake(timer.thread);
    }
    this.vm.monitors.wakeEntrants();
  }

  /** Gives true if the next timer is due now. */
  private passTime(): boolean {
    const { vm } = this;
    const deadline = this.timers.first?.deadline;
    if (deadline !== undefined && this.sleepers.size > 0 && !this.watch.isHopeless(deadline)) {
      this.idle = vm.clock.idleUntil(deadline);
      return this.idle === undefined;
    }
    vm.ending = { reason: 'deadlock', message: describeDeadlock(vm) };
    return false;
  }

  private forgetWait(thread: JavaThread): void {
    this.polled.delete(thread);
    this.sleepers.delete(thread);
  }

  private showStatus({ record, wait, object }: JavaThread): void {
    const { writer } = this.vm;
    writer.i32(record + THREAD_STATUS, wait?.status ?? ThreadStatus.runnable);
    writer.i32(record + THREAD_MONITOR, wait?.monitor ?? 0);
    setThreadState(this.vm, object, stateDuring(wait));
  }
}
