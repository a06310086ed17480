// Who runs next, and for how long. Everything here follows from the seed.
//
// Seed 0 takes turns in order, in slices long enough to look like an ordinary run. Every other seed looks for trouble.
// Most concurrency bugs need one thread to stop within a window of a few instructions, and to stay there while another
// catches up. PCT and rr's chaos mode choose such points evenly over the steps, so a hot loop or a long set-up takes
// nearly all of them. Here they are chosen evenly over the *code*: the more often a place has been seen, the less likely
// a thread is held there, and the longer the slices around it. Code that runs for the first time is single-stepped.
//
// Each seed also draws a character: how readily it holds, how short its slices can be, how many threads it starves and
// for how long, and whether new threads wait for each other.
import { FRAME_METHOD, FRAME_PC, FRAME_SIZE } from '../../layout/threads.js';
import type { Vm } from '../vm.js';
import type { JavaThread } from './java-thread.js';
import type { RunQueue } from './run-queue.js';

/** The slices of seed 0, in steps. */
const CALM_SLICE = 20_000;
/** How long a thread may go on starting others before they get a turn, if the seed lines them up. */
const STARTING_GATE = 20_000;
/** A starved thread still gets one turn in so many, or a thread that spins on it would never end. */
const STARVED_ODDS = 64;
/** Decisions at full rate, at one place and in all. After that slices grow, so that a long program does not crawl. */
const CHEAP_VISITS = 16;
const CHEAP_SWITCHES = 50_000;
/** The steps that are taken singly from an instruction's first run: a statement or two. */
const CLOSE_UP_STEPS = 24;
/** A hold ends when nobody else can run, or after up to this many nanoseconds. A step takes one. */
const LONGEST_HOLD_BITS = 24;
/** The holds of a run delay it by at most this, and a quarter of its time: less than any sound timeout. */
const DELAY_ALLOWANCE = 2 ** 25;
/** A shared helper is another place for each of its callers. */
const PLACE_FRAMES = 3;

/** Where a thread was preempted. */
interface Place {
  /** A hash of its innermost frames. */
  readonly key: number;
  readonly isOwn: boolean;
}

export function placeOf({ memory }: Vm, thread: JavaThread): Place {
  const { frame: top, stackEnd } = thread;
  let key = 0;
  for (let frame = top; frame < Math.min(stackEnd, top + PLACE_FRAMES * FRAME_SIZE); frame += FRAME_SIZE) {
    key = mix(key + memory.i32(frame + FRAME_METHOD) * 0x10000 + memory.i32(frame + FRAME_PC));
  }
  const isOwn = top < stackEnd && !thread.isHostFrame(top) && thread.method.owner.layout.origin === 'own';
  // Of 30 bits, so that V8 does not box it.
  return { key: key >>> 2, isOwn };
}

export class Strategy {
  readonly isCalm: boolean;
  /** Whether a hold lasts while all others sleep. */
  readonly outwaitsSleepers: boolean;
  private state: number;
  private switches = 0;
  private readonly sliceBits: number;
  private readonly starvedShare: number;
  private readonly hasStartingGate: boolean;
  private readonly switchesPerEra: number;
  private era: number;
  /** A thread is held at one in so many new places. */
  private readonly holdOdds: number;
  /** So many times fewer in the JDK, where the bug is less likely to be. */
  private readonly jdkOdds: number;
  private readonly visits = new Map<number, number>();
  /** For each thread: how often its latest place had been seen, its single steps to come, and when its hold ends. */
  private readonly familiarity = new WeakMap<JavaThread, number>();
  private readonly closeUps = new WeakMap<JavaThread, number>();
  private readonly holds = new Map<JavaThread, number>();
  private delay = 0;
  private now = 0;

  constructor(seed: number) {
    this.isCalm = seed === 0;
    this.state = mix(seed) ^ mix(Math.floor(seed / 2 ** 32));
    this.sliceBits = 2 + this.below(12);
    this.starvedShare = [0, 0.25, 0.5][this.below(3)];
    this.hasStartingGate = this.below(3) !== 0;
    this.switchesPerEra = 2 ** (2 + this.below(10));
    this.era = this.below(2 ** 30);
    this.holdOdds = this.isCalm ? 0 : 2 ** (1 + this.below(5));
    this.jdkOdds = this.isCalm ? 0 : 8 ** this.below(4);
    this.outwaitsSleepers = !this.isCalm && this.below(2) === 0;
  }

  /** Call it before each decision. `now` is in nanoseconds. */
  advanceTo(now: number): void {
    if (this.holds.size > 0) this.delay += now - this.now;
    this.now = now;
    for (const [thread, end] of this.holds) if (end <= now) this.holds.delete(thread);
  }

  /** The thread is about to run an instruction of the program's own code that has never run. */
  noteNewCode(thread: JavaThread): void {
    this.closeUps.set(thread, CLOSE_UP_STEPS);
  }

  /** The thread's slice has ended, and others may run. */
  notePreemption(thread: JavaThread, { key, isOwn }: Place): void {
    const visits = (this.visits.get(key) ?? 0) + 1;
    this.visits.set(key, visits);
    this.familiarity.set(thread, visits);
    if (this.below(this.holdOdds * visits * (isOwn ? 1 : this.jdkOdds)) > 0) return;
    // Most holds are as long as they may be.
    const bits = Math.min(LONGEST_HOLD_BITS, 6 + this.below(2 * LONGEST_HOLD_BITS));
    const allowed = (DELAY_ALLOWANCE + this.now / 4 - this.delay) / 2;
    this.holds.set(thread, this.now + Math.min(2 ** bits, allowed));
  }

  /** Whether all these threads are held until then. */
  holdsUntil(runnable: RunQueue, time: number): boolean {
    return runnable.every((thread) => (this.holds.get(thread) ?? 0) > time);
  }

  /** Gives an index. */
  pick(runnable: RunQueue): number {
    if (this.isCalm) return 0;
    if (++this.switches % this.switchesPerEra === 0) this.era = this.below(2 ** 30);
    // Only runnable threads are held.
    const areAllHeld = this.holds.size >= runnable.length;
    for (let tries = 0; ; tries++) {
      const index = this.below(runnable.length);
      const thread = runnable.at(index);
      if (this.holds.has(thread) && !areAllHeld) continue;
      const isStarved = mix(thread.id ^ this.era) / 2 ** 32 < this.starvedShare;
      if (isStarved && tries <= STARVED_ODDS && this.below(STARVED_ODDS) > 0) continue;
      this.holds.delete(thread);
      return index;
    }
  }

  /** The thread's steps until the next decision, while it has rivals. */
  slice(thread: JavaThread): number {
    if (this.isCalm) return CALM_SLICE / 2 + this.below(CALM_SLICE);
    const closeUp = this.closeUps.get(thread);
    if (closeUp) {
      this.closeUps.set(thread, closeUp - 1);
      return 1;
    }
    const growth = ((this.familiarity.get(thread) ?? 0) / CHEAP_VISITS) ** 2 + (this.switches / CHEAP_SWITCHES) ** 3;
    return 1 + this.below(Math.min(growth, CALM_SLICE) + 2 ** (1 + this.below(this.sliceBits)));
  }

  /** The same, from a step that started a thread. */
  sliceAfterStart(thread: JavaThread): number {
    return this.hasStartingGate && !this.isCalm ? STARTING_GATE : this.slice(thread);
  }

  private below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return Math.floor((mix(this.state) / 2 ** 32) * limit);
  }
}

/** MurmurHash3's finaliser: 32 well-stirred bits, unsigned. */
export function mix(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
