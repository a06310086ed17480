import { Fault } from './problem.js';

/**
 * In slots copied or compared. Typing a method can take time and memory quadratic in its size, so a crafted one is
 * refused after a few seconds. Code that compilers write stays far below this.
 */
const LIMIT = 200_000_000;
/** Memory is dearer than time. This holds the frames that are kept to about 160 MB. */
const COST_OF_KEEPING = 10;
/** What a kept frame takes beyond its slots: two arrays, a key and an entry in a map. */
const FRAME_OVERHEAD = 200;

export class TooComplex extends Fault {}

/** Bounds the work on one method. */
export class Budget {
  private left = LIMIT;

  spend(slots: number, pc: number): void {
    this.left -= slots;
    if (this.left < 0) throw new TooComplex(pc, { message: 'Method is too complex to analyse; split it' });
  }

  keepFrame(slots: number, pc: number): void {
    this.spend(COST_OF_KEEPING * (FRAME_OVERHEAD + slots), pc);
  }
}
