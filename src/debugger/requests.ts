// What a front end can ask to be stopped for, and what it is then told.
//
// An event belongs to a position, and the replay stands before that position's step whichever way it came: a field has
// its old value, an exception is not yet thrown, a method has not yet returned.
import type { Variable } from '../analysis/places.js';
import type { ReplayClass, ReplayField, ReplayMethod } from '../replay/classes.js';
import type { HeapPlace } from '../replay/heap.js';
import type { StepRange } from '../replay/search.js';
import type { ObjectValue, Value } from '../replay/values.js';
import type { ClassFilter } from './class-filter.js';
import type { Expression, Template } from './expression/expression.js';
import type { Stride } from './stepping.js';

export interface Location {
  readonly method: ReplayMethod;
  readonly pc: number;
}

export interface Modifiers {
  readonly thread?: number;
  /** The class of the code that runs; for `prepare`, the class that is loaded. A step's is `shows`. */
  readonly classes?: ClassFilter;
  /** The id of `this`; for a field, of the object that has it. */
  readonly instance?: number;
  /**
   * This and `log` can use `$exception`, an exit's `$result`, and a write's `$old` and `$new`. For a write they are
   * evaluated after it.
   */
  readonly condition?: Expression;
  /** Reports only its nth match, counted as the cursor passes them, and then no more. */
  readonly count?: number;
  /** Chooses among the steps that match. The replay is at the step, and must stay there. See narrowing.ts. */
  readonly when?: (step: number) => boolean;
  /** Gives its events a `message`. */
  readonly log?: Template;
  /** Its events go to `onPass`, and do not stop the cursor. */
  readonly passes?: boolean;
}

export type Subject =
  | { readonly kind: 'breakpoint'; readonly locations: readonly Location[] }
  /** `caught` and `uncaught` are as in JDWP: a `finally` block catches. `thrown` is given the exception's class. */
  | { readonly kind: 'exception'; readonly thrown?: ClassFilter; readonly caught: boolean; readonly uncaught: boolean }
  /** By an instruction, in any object. */
  | { readonly kind: 'access' | 'modification'; readonly field: ReplayField }
  /** Any write to one variable, by a native method too. A local needs its call's `life`: see `watchOf`. */
  | { readonly kind: 'watch'; readonly variable: Variable; readonly life?: StepRange }
  /** Of methods that have bytecode. As in JDWP, leaving by an exception is no `exit`. */
  | { readonly kind: 'entry' | 'exit'; readonly method?: ReplayMethod }
  | { readonly kind: 'prepare' | 'threadStart' | 'threadEnd' }
  /** From where it was added or last reported, or where the cursor last jumped or turned. */
  | ({ readonly kind: 'step' } & Stride);

export type Request = Subject & Modifiers;

export type Happening =
  | { readonly kind: 'breakpoint' | 'step' | 'entry' | 'threadStart' | 'threadEnd' }
  /** `result` is absent for void. */
  | { readonly kind: 'exit'; readonly result?: Value }
  | { readonly kind: 'exception'; readonly exception: ObjectValue; readonly handler?: Location }
  | { readonly kind: 'access'; readonly place: HeapPlace; readonly value: Value }
  /** `value` is absent where a local has none yet. An object in `newValue` may not exist before the step. */
  | {
      readonly kind: 'modification' | 'watch';
      readonly place: Variable;
      readonly value?: Value;
      readonly newValue: Value;
    }
  | { readonly kind: 'prepare'; readonly class: ReplayClass };

export type DebugEvent = Happening & {
  readonly request: Request;
  readonly step: number;
  /** The one that starts or ends; otherwise the one that runs the step. */
  readonly thread: number;
  readonly message?: string;
  /** Why the condition could not be evaluated. Such an event stops the cursor, whatever its request says. */
  readonly error?: string;
};
