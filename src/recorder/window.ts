import { displayName } from '../layout/class-layout.js';
import { UserError } from '../support/errors.js';
import type { MethodWatch } from '../vm/method-watch.js';

export interface WindowOptions {
  /** Keep only the steps from this one on, or from the first that runs in `Class.method`. */
  readonly startAt?: number | string;
  /** Keep only this many steps, the last. */
  readonly last?: number;
}

/** Decides which steps of a run are kept. All are recorded, and the file drops what falls behind. */
export class Window {
  readonly watch?: MethodWatch;
  private start: number;
  private readonly last: number;

  constructor({ startAt = 0, last = Infinity }: WindowOptions) {
    this.last = last;
    this.start = typeof startAt === 'number' ? startAt : Infinity;
    if (typeof startAt === 'number') return;
    const [, className, methodName, descriptor] = /^([^(]+)[.#]([^.(]+)(\(.*)?$/.exec(startAt) ?? [];
    if (!className) throw new UserError(`--start-at takes a step or Class.method, not "${startAt}".`);
    // A class may be named without its package, and a nested one with a dot.
    const dotted = (name: string): string => `.${displayName(name).replaceAll('$', '.')}`;
    this.watch = {
      matchesClass: (name) => dotted(name).endsWith(dotted(className)),
      matchesMethod: (name, actual) => name === methodName && actual.startsWith(descriptor ?? ''),
      entered: (step) => (this.start = step),
    };
  }

  /** The first position to keep, now that the run has reached `position`. */
  firstWanted(position: number): number {
    return Math.max(this.start, position - this.last);
  }
}
