// Where one run first behaves differently from another, and how they differ from there on.
import type { Replay } from '../../replay/replay.js';
import type { Task } from '../../replay/task.js';
import type { ThreadLife } from '../../replay/threads.js';
import { inPlace } from '../places.js';
import { type Context, contextOf, describe, type Divergence, inBoth } from './divergence.js';
import { compareEndings, compareStream, type Ending, type StreamDiff } from './endings.js';
import { Lockstep, type Mismatch, type ThreadResult } from './lockstep.js';
import { both, Names, type Pair } from './names.js';
import type { Level, Scope } from './probes.js';
import { Run } from './tape.js';

export const DEFAULT_CONTEXT = 4;
export const DEFAULT_PLACES = 10;

export interface DiffOptions {
  /** The default is `insn`. */
  readonly by?: Level;
  /** Compares the JDK's code too. */
  readonly all?: boolean;
  /** Steps to give before and after the first divergence. */
  readonly context?: number;
  /** How many of the places that differ to describe. With 0, each thread is followed only to its first divergence. */
  readonly limit?: number;
}

/** A place in the code at which the runs differ, as it was the first time. */
export interface Difference extends Divergence {
  readonly count: number;
  /** How many instructions, or lines and calls, only one run had from here until they met again. */
  readonly only: Pair<number>;
}

export interface ThreadDiff extends Pair<{ readonly id: number; readonly name: string } | null> {
  readonly same: boolean;
  /** The steps of its first divergence. */
  readonly first: Pair<number | null> | null;
}

/** Plain data, ready for JSON. */
export interface Diff {
  /** In every thread, and in how they ended and what they printed. */
  readonly same: boolean;
  readonly by: Level;
  /** The earliest of the threads' first divergences. */
  readonly first: (Divergence & { readonly context: Pair<Context> }) | null;
  /** The earliest places, and how many there are in all. */
  readonly differences: readonly Difference[];
  readonly places: number;
  /** Those that ran any of the compared code. */
  readonly threads: readonly ThreadDiff[];
  readonly renamed: readonly Pair<string>[];
  readonly result: Pair<Ending> & { readonly same: boolean };
  readonly output: { readonly stdout: StreamDiff; readonly stderr: StreamDiff };
}

/** By name, and those that are left in order of starting. */
function pairThreads(replays: Pair<Replay>): Pair<ThreadLife | undefined>[] {
  const left = both((side) => new Set(replays[side].threads.lives().values()));
  const pairs: Pair<ThreadLife | undefined>[] = [];
  for (const keyOf of [({ name }: ThreadLife) => name, ({ system }: ThreadLife) => system]) {
    const waiting = new Map<unknown, ThreadLife[]>();
    for (const b of [...left.b].reverse()) waiting.set(keyOf(b), append(waiting.get(keyOf(b)), b));
    for (const a of left.a) {
      const b = waiting.get(keyOf(a))?.pop();
      if (b && left.a.delete(a) && left.b.delete(b)) pairs.push({ a, b });
    }
  }
  for (const a of left.a) pairs.push({ a, b: undefined });
  for (const b of left.b) pairs.push({ a: undefined, b });
  return pairs;
}

function append<T>(list: T[] = [], item: T): T[] {
  list.push(item);
  return list;
}

/** Orders mismatches the same way whichever run is A. */
function timeOf({ events: { a, b } }: Mismatch): number {
  return a && b ? a.step + b.step : 2 * ((a ?? b)?.step ?? 0);
}

function threadDiff({ threads, first }: ThreadResult): ThreadDiff {
  return {
    ...both((side) => (threads[side] ? { id: threads[side].id, name: threads[side].name } : null)),
    same: !first,
    first: first ? both((side) => first.events[side]?.step ?? null) : null,
  };
}

/** Whether all that is in its frames was put there by the steps that it holds. */
const isWhole = ({ trace }: Replay): boolean => trace.firstStep === 0 && trace.spec.branches.length === 0;

function* compareRuns(replays: Pair<Replay>, options: DiffOptions): Task<Diff> {
  const { by = 'insn', all = false, context: size = DEFAULT_CONTEXT, limit = DEFAULT_PLACES } = options;
  const names = new Names(replays);
  const runsBy = (level: Scope['by']): Pair<Run> => {
    const scope = { names, by: level, all, probes: [] };
    return both((side) => new Run(replays[side], scope, side));
  };
  const runs = runsBy(by);
  const canSkim = by === 'insn' && isWhole(replays.a) && isWhole(replays.b);
  const lockstep = new Lockstep(runs, canSkim ? runsBy('segment') : undefined, limit === 0);
  const threads: ThreadResult[] = [];
  for (const pair of pairThreads(replays)) threads.push(yield* lockstep.compare(pair));

  const inOrder = <T extends Mismatch>(list: T[]): T[] => list.sort((one, other) => timeOf(one) - timeOf(other));
  const [mismatch] = inOrder(threads.flatMap((thread) => thread.first ?? []));
  let first: Diff['first'] = null;
  if (mismatch) {
    const found = yield* describe(runs, mismatch);
    first = { ...found, context: yield* inBoth((side) => contextOf(runs[side], mismatch, side, found[side], size)) };
  }
  const places = inOrder(lockstep.places);
  const differences: Difference[] = [];
  for (const place of places.slice(0, limit)) {
    differences.push({ ...(yield* describe(runs, place)), count: place.count, only: place.only });
  }

  const result = compareEndings(replays, names);
  const output = { stdout: compareStream(replays, names, 'stdout'), stderr: compareStream(replays, names, 'stderr') };
  return {
    same: !first && result.same && output.stdout.same && output.stderr.same,
    by,
    first,
    differences,
    places: places.length,
    threads: threads.filter((thread) => thread.hasRun || thread.first).map(threadDiff),
    renamed: names.renamed,
    result,
    output,
  };
}

/** `a` and `b` are two replays, which may be of one trace. Both are back in their places when the task ends. */
export function diff(a: Replay, b: Replay, options: DiffOptions = {}): Task<Diff> {
  return inPlace(a, inPlace(b, compareRuns({ a, b }, options)));
}
