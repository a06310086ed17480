// Walks the threads of two runs side by side, and keeps count of where they differ.
import type { Task } from '../../replay/task.js';
import type { ThreadLife } from '../../replay/threads.js';
import { both, type Pair } from './names.js';
import type { Probe } from './probes.js';
import { Realigner } from './realign.js';
import { type Event, type Run, Tape } from './tape.js';
import { ValueMatcher } from './values.js';

/** `path` is another instruction, line or call; `end` is where one thread has no more. */
export type MismatchKind = 'value' | 'path' | 'end';

export interface Mismatch {
  readonly kind: MismatchKind;
  /** At an `end`, the thread that is over has its last event here, if it had any. */
  readonly events: Pair<Event | undefined>;
  /** The last pair before a change of `path`. */
  readonly matched?: Pair<Event>;
  /** The events that only one run has. */
  readonly only: { a: number; b: number };
}

/** All the mismatches of one kind at one place in the code, with the events of the first. */
export interface Tally extends Mismatch {
  count: number;
}

export interface ThreadResult {
  readonly threads: Pair<ThreadLife | undefined>;
  /** Whether the two have run any of the compared code alike. */
  hasRun: boolean;
  first?: Mismatch;
}

export class Lockstep {
  private readonly tallies: Record<MismatchKind, Map<Probe | undefined, Tally>> = {
    value: new Map(),
    path: new Map(),
    end: new Map(),
  };
  private readonly realigner = new Realigner();

  /** `skimmers` are the same runs by segment. With `stopsAtFirst` each thread is followed only to its first mismatch. */
  constructor(
    private readonly runs: Pair<Run>,
    private readonly skimmers: Pair<Run> | undefined,
    private readonly stopsAtFirst: boolean,
  ) {}

  /** A differing value spreads through the rest of its line, so those of one line are one place. */
  get places(): Tally[] {
    const { value, path, end } = this.tallies;
    const byLine = new Map<string, Tally>();
    for (const [probe, tally] of value) {
      const line = `${probe?.code.method.id} ${probe?.code.method.lineAt(probe.pc)}`;
      const earlier = byLine.get(line);
      byLine.set(line, earlier ? { ...earlier, count: earlier.count + tally.count } : tally);
    }
    return [...byLine.values(), ...path.values(), ...end.values()];
  }

  *compare(threads: Pair<ThreadLife | undefined>): Task<ThreadResult> {
    const values = new ValueMatcher();
    const agreed = this.skimmers && (yield* skim(this.skimmers, threads, values));
    const tapes = both((side) => new Tape(this.runs[side], threads[side], agreed?.[side].step));
    const { a, b } = tapes;
    const result: ThreadResult = { threads, hasRun: false };
    let matched: Pair<Event> | undefined;
    while (!(this.stopsAtFirst && result.first)) {
      yield* a.refill();
      yield* b.refill();
      if (a.isDrained && b.isDrained) break;
      if (a.isDrained || b.isDrained) {
        const events = both((side) => (tapes[side].isDrained ? tapes[side].last : tapes[side].event()));
        const only = { a: yield* a.skip(() => true), b: yield* b.skip(() => true) };
        this.note(result, { kind: 'end', events, only });
      } else if (a.keys[a.at] === b.keys[b.at]) {
        this.followMatches(tapes, values, result);
        matched = both((side) => tapes[side].event(tapes[side].at - 1));
      } else {
        const events = both((side) => tapes[side].event());
        // A value that the last instruction pushed came before the instructions that differ.
        if (matched && followsOn(events, matched) && !values.same(a, a.at, b, b.at)) this.noteValue(tapes, result);
        const only = this.stopsAtFirst ? { a: 0, b: 0 } : yield* this.realigner.realign(tapes, matched);
        this.note(result, { kind: 'path', events, matched, only });
      }
    }
    return result;
  }

  /** The inner loop: up to the first keys that differ, or the end of a batch. */
  private followMatches(tapes: Pair<Tape>, values: ValueMatcher, result: ThreadResult): void {
    const { a, b } = tapes;
    result.hasRun = true;
    for (; a.at < a.length && b.at < b.length && a.keys[a.at] === b.keys[b.at]; a.at++, b.at++) {
      // Only one has a value where the other came by another way to an instruction that looks the same.
      if (a.types[a.at] !== 0 && b.types[b.at] !== 0 && !values.same(a, a.at, b, b.at)) this.noteValue(tapes, result);
    }
  }

  private noteValue(tapes: Pair<Tape>, result: ThreadResult): void {
    const tally = result.first && this.tallies.value.get(tapes.a.probe());
    if (tally) tally.count++;
    else this.note(result, { kind: 'value', events: both((side) => tapes[side].event()), only: { a: 0, b: 0 } });
  }

  private note(result: ThreadResult, mismatch: Mismatch): void {
    const { kind, events, only } = mismatch;
    result.first ??= mismatch;
    const place = (events.a ?? events.b)?.probe;
    const tally = this.tallies[kind].get(place);
    if (!tally) return void this.tallies[kind].set(place, { ...mismatch, only: { ...only }, count: 1 });
    tally.count++;
    tally.only.a += only.a;
    tally.only.b += only.b;
  }
}

/** The last events up to which two threads agree in everything. */
function* skim(
  runs: Pair<Run>,
  threads: Pair<ThreadLife | undefined>,
  values: ValueMatcher,
): Task<Pair<Event> | undefined> {
  const tapes = both((side) => new Tape(runs[side], threads[side]));
  const { a, b } = tapes;
  let agreed: Pair<Event> | undefined;
  do {
    yield* a.refill();
    yield* b.refill();
    const start = a.at;
    while (a.at < a.length && b.at < b.length && a.keys[a.at] === b.keys[b.at] && values.same(a, a.at, b, b.at)) {
      a.at++;
      b.at++;
    }
    if (a.at === start) break;
    agreed = both((side) => tapes[side].event(tapes[side].at - 1));
  } while (a.isDrained || b.isDrained);
  return agreed;
}

/** Whether an event is of the very next instruction after another. */
export function isNext(event: Event, before: Event): boolean {
  const { code, pc } = before.probe;
  return event.depth === before.depth && event.probe.pc === pc + (code.method.instructionAt(pc)?.length ?? 0);
}

/** Whether both events show what the matched instructions pushed. */
function followsOn(events: Pair<Event>, matched: Pair<Event>): boolean {
  return events.a.probe.kind === 'instruction' && isNext(events.a, matched.a) && isNext(events.b, matched.b);
}
