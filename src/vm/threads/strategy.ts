// Who runs next, and for how long. Everything here follows from the seed.
//
// Seed 0 takes turns in order, in slices long enough to look like an ordinary run. Every other seed looks for trouble,
// after rr's chaos mode and PCT. Uniform slices almost never leave one thread far behind another, nor switch twice
// within a few instructions, and most concurrency bugs need one or the other. So each seed draws a character: how
// short its slices can be, how many threads it starves and for how long, and whether new threads wait for each other.
import type { JavaThread } from './java-thread.js';

/** The slices of seed 0, in steps. */
const CALM_SLICE = 20_000;
/** How long a thread may go on starting others before they get a turn, if the seed lines them up. */
const STARTING_GATE = 20_000;
/** A starved thread still gets one turn in so many, or a thread that spins on it would never end. */
const STARVED_ODDS = 64;
/** Switches at full rate. After that slices grow, so that a long program does not crawl. */
const CHEAP_SWITCHES = 20_000;

export class Strategy {
  private state: number;
  private switches = 0;
  private readonly isCalm: boolean;
  private readonly sliceBits: number;
  private readonly starvedShare: number;
  private readonly hasStartingGate: boolean;
  private readonly switchesPerEra: number;
  private era: number;

  constructor(seed: number) {
    this.isCalm = seed === 0;
    this.state = mix(seed) ^ mix(Math.floor(seed / 2 ** 32));
    this.sliceBits = 2 + this.below(12);
    this.starvedShare = [0, 0.25, 0.5][this.below(3)];
    this.hasStartingGate = this.below(3) !== 0;
    this.switchesPerEra = 2 ** (2 + this.below(10));
    this.era = this.below(2 ** 30);
  }

  /** An index into the runnable threads, which are in order of becoming so. */
  pick(runnable: readonly JavaThread[]): number {
    if (this.isCalm || runnable.length === 1) return 0;
    if (++this.switches % this.switchesPerEra === 0) this.era = this.below(2 ** 30);
    for (let tries = 0; ; tries++) {
      const index = this.below(runnable.length);
      const isStarved = mix(runnable[index].id ^ this.era) / 2 ** 32 < this.starvedShare;
      if (!isStarved || tries > STARVED_ODDS || this.below(STARVED_ODDS) === 0) return index;
    }
  }

  /** Steps until the next decision, while several threads can run. */
  slice(): number {
    if (this.isCalm) return CALM_SLICE / 2 + this.below(CALM_SLICE);
    const least = Math.min(CALM_SLICE, Math.floor(this.switches / CHEAP_SWITCHES) ** 3);
    return 1 + least + this.below(2 ** (1 + this.below(this.sliceBits)));
  }

  /** The same, from a step that started a thread. */
  sliceAfterStart(): number {
    return this.hasStartingGate && !this.isCalm ? STARTING_GATE : this.slice();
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
