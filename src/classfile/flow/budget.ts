import { Fault } from './problem.js';

/**
 * In slots copied or compared. Typing a method can take time and memory quadratic in its size, so a crafted one is
 * refused after about a second. The hardest methods of the JDK need less than a hundredth of this.
 */
const LIMIT = 40_000_000;

export class TooComplex extends Fault {}

/** Bounds the work on one method. */
export class Budget {
  private left = LIMIT;

  spend(slots: number, pc: number): void {
    this.left -= slots;
    if (this.left < 0) throw new TooComplex(pc, { message: 'Method is too complex to analyse; split it' });
  }
}
