// What one run of a candidate came to, and when two count as the same.
import type { DivergenceKind } from '../diff/divergence.js';
import type { Pair } from '../diff/names.js';
import type { CodeShape } from '../../replay/shapes.js';

export interface Behaviour {
  /** `exited` is by `System.exit`, or at the end of `main`. */
  readonly outcome: 'returned' | 'threw' | 'exited' | 'step-limit' | 'deadlock';
  /** Absent for a void method. */
  readonly result?: string;
  /** Its class, and its message if it has one. */
  readonly exception?: string;
  readonly exitCode?: number;
  /** The arrays and objects among the arguments, if the method changed any. */
  readonly changed?: readonly string[];
  /** What it wrote to stdout, if anything. */
  readonly output?: string;
  readonly steps: number;
}

/** A is the reference. A side is null where only the other runs any code. */
export interface Parting extends Pair<(CodeShape & { readonly step: number }) | null> {
  readonly kind: DivergenceKind;
  readonly reason: string;
}

/** Steps do not count, nor do an exception's message and what an endless run got to print. */
export function behaviourKey({ outcome, result, exception, exitCode, changed, output }: Behaviour): string {
  if (outcome === 'step-limit') return outcome;
  return JSON.stringify([outcome, result, exception?.split(':')[0], exitCode, changed, output]);
}
