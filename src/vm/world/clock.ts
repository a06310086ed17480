import { setTimeout } from 'node:timers/promises';
import type { Wait } from '../task.js';
import type { Vm } from '../vm.js';

/** Longer waits, about 50 days, count as endless: nanoseconds would lose their precision as numbers. */
const LONGEST_WAIT = 2 ** 52;
/** In milliseconds: a timer must not keep the process alive for long after Ctrl-C. */
const LONGEST_TIMER = 250;

/**
 * In nanoseconds, what it costs to ask for the time or to yield. At one step's worth, a loop that spins until a second
 * has passed would call the host a hundred million times.
 */
const CALL_COST = 2000;

/**
 * The virtual clock advances a nanosecond a step, about the pace of compiled Java, and jumps over any time in which
 * all threads sleep. The real clock is read through the door.
 */
export class Clock {
  private skipped = 0;
  private lastReal = 0;
  private realOrigin: number | undefined;
  private startMillis: number | undefined;
  private isReal = false;

  constructor(private readonly vm: Vm) {}

  /** Ends the boot and the launch, in which time is virtual and begins at the epoch. Call before steps go back to 0. */
  start(): void {
    this.skipped += this.vm.steps;
    this.isReal = this.vm.spec.clock === 'real';
    this.lastReal = this.skipped;
    this.startMillis = undefined;
  }

  /** Keeps the boot from asking for the time of day, which would end up in the boot cache. */
  startAtEpoch(): void {
    this.startMillis = 0;
  }

  chargeCall(): void {
    this.skipped += CALL_COST;
  }

  /** Under the real clock too, this is no input. */
  virtualNanos(): number {
    return this.skipped + this.vm.steps;
  }

  /** Since some moment of the launch. */
  nanos(): number {
    if (!this.isReal) return this.virtualNanos();
    return (this.lastReal = this.vm.door.ask('nanoTime', () => {
      const now = Math.round(performance.now() * 1e6);
      this.realOrigin ??= now - this.lastReal;
      return now - this.realOrigin;
    }));
  }

  /** The time of day. Only a program that asks for it makes it an input. */
  epochNanos(): bigint {
    if (this.isReal) return BigInt(this.vm.door.ask('time', () => Date.now())) * 1_000_000n;
    this.chargeCall();
    return this.epochNanosAt(this.virtualNanos());
  }

  /** The time of day at a moment of the virtual clock. */
  epochNanosAt(nanos: number): bigint {
    const { door, spec } = this.vm;
    this.startMillis ??=
      spec.clock === 'virtual' || spec.clock === 'real' ? door.ask('time', () => Date.now()) : Date.parse(spec.clock);
    return BigInt(this.startMillis) * 1_000_000n + BigInt(nanos);
  }

  /** For a wait of `nanos` from now. */
  timeout(nanos: bigint | number): Pick<Wait, 'deadline' | 'isTimed'> {
    return { deadline: nanos > LONGEST_WAIT ? undefined : this.nanos() + Number(nanos), isTimed: true };
  }

  /** Passes the time until `deadline`, when no thread can run. Gives a promise if that takes real time. */
  idleUntil(deadline: number): Promise<void> | undefined {
    if (!this.isReal) this.skipped = Math.max(this.skipped, deadline - this.vm.steps);
    else if (this.vm.door.isLive) {
      return setTimeout(Math.min(LONGEST_TIMER, Math.ceil((deadline - this.lastReal) / 1e6)));
    }
    return undefined;
  }
}
