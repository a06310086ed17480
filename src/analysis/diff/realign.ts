// Brings two threads that have parted back to the same point, reading each only forwards.
//
// In structured code a thread is behind the other if it is deeper in calls, or else earlier in the method; one that has
// just gone round a loop counts as being at that loop's end. So whichever is behind moves on: an extra call or turn of a
// loop is passed over whole, and the arms of a branch meet where they join. Where the two methods' code differs,
// "earlier" is by the longest common subsequence of their instructions.
import { diffArrays } from 'diff';
import { targetsOf } from '../../classfile/flow/dataflow.js';
import type { Task } from '../../replay/task.js';
import { both, type Pair, type Side } from './names.js';
import type { ProbedMethod } from './probes.js';
import type { Event, Tape } from './tape.js';

/** Two methods that differ in more instructions have nothing in common that is worth the quadratic search. */
const MOST_EDITS = 2000;

/** The places of two methods' instructions in one order. */
class Alignment {
  /** By pc. */
  private readonly ranks: Pair<number[]> = { a: [], b: [] };
  /** Pairs of first and last pc, innermost first. */
  private readonly loops: Pair<(readonly [number, number])[]>;

  constructor(codes: Pair<ProbedMethod>) {
    const changes = diffArrays([...codes.a.keys], [...codes.b.keys], { maxEditLength: MOST_EDITS }) ?? [
      { count: codes.a.keys.length, removed: true, added: false },
      { count: codes.b.keys.length, removed: false, added: true },
    ];
    const next = { a: 0, b: 0 };
    let rank = 0;
    for (const { count, added, removed } of changes) {
      const sides: Side[] = added ? ['b'] : removed ? ['a'] : ['a', 'b'];
      for (const end = rank + count; rank < end; rank++) {
        for (const side of sides) this.ranks[side][codes[side].method.instructions[next[side]++].pc] = rank;
      }
    }
    this.loops = both((side) => {
      const backJumps = codes[side].method.instructions.flatMap((jump) =>
        targetsOf(jump).flatMap((target) => (target <= jump.pc ? [[target, jump.pc] as const] : [])),
      );
      return [...new Map(backJumps)].sort(([one], [other]) => other - one);
    });
  }

  /** `loopEnd` is there if the event begins a new turn of a loop. */
  placeOf(side: Side, { probe: { pc }, from }: Event): { rank: number; loopEnd?: number } {
    const ranks = this.ranks[side];
    const loop = from >= pc ? this.loops[side].find(([first, last]) => first <= pc && from <= last) : undefined;
    return { rank: ranks[pc], loopEnd: loop && ranks[loop[1]] + 0.5 };
  }
}

export class Realigner {
  private readonly alignments = new Map<ProbedMethod, Map<ProbedMethod, Alignment>>();

  /** Ends with equal keys ahead, or at the end of a tape, and says how many events of each it has passed. */
  *realign(tapes: Pair<Tape>, matched: Pair<Event> | undefined): Task<Pair<number>> {
    const passed = { a: 0, b: 0 };
    const lead = matched ? matched.a.depth - matched.b.depth : 0;
    while (!tapes.a.isDrained && !tapes.b.isDrained) {
      const events = both((side) => tapes[side].event());
      const excess = events.a.depth - events.b.depth - lead;
      if (excess !== 0) {
        const side = excess > 0 ? 'a' : 'b';
        const [tape, floor] = [tapes[side], events[side].depth - Math.abs(excess)];
        passed[side] += yield* tape.skip((at) => tape.depths[at] > floor);
        continue;
      }
      const codes = both((side) => events[side].probe.code);
      const wereMatched = codes.a === matched?.a.probe.code && codes.b === matched.b.probe.code;
      if (codes.a.name !== codes.b.name && !wereMatched) {
        for (const side of strangers(codes)) passed[side] += yield* leave(tapes[side], events[side]);
        continue;
      }
      const behind = this.behind(events, codes);
      if (behind.length === 0) {
        // It no longer matters that only one has jumped here.
        tapes.b.keys[tapes.b.at] = tapes.a.keys[tapes.a.at];
        break;
      }
      for (const side of behind) {
        passed[side]++;
        tapes[side].at++;
        if (tapes[side].isDrained) yield* tapes[side].refill();
      }
    }
    return passed;
  }

  private behind(events: Pair<Event>, codes: Pair<ProbedMethod>): Side[] {
    const alignment = this.alignmentOf(codes);
    const { a, b } = both((side) => alignment.placeOf(side, events[side]));
    const isSameTurn = (a.loopEnd === undefined) === (b.loopEnd === undefined);
    const { key, kind } = events.a.probe;
    if (isSameTurn && key === events.b.probe.key && (a.rank === b.rank || kind !== 'instruction')) return [];
    const order = (a.loopEnd ?? a.rank) - (b.loopEnd ?? b.rank) || a.rank - b.rank;
    return order < 0 ? ['a'] : order > 0 ? ['b'] : ['a', 'b'];
  }

  private alignmentOf(codes: Pair<ProbedMethod>): Alignment {
    let known = this.alignments.get(codes.a);
    if (!known) this.alignments.set(codes.a, (known = new Map()));
    let alignment = known.get(codes.b);
    if (!alignment) known.set(codes.b, (alignment = new Alignment(codes)));
    return alignment;
  }
}

/** Of two different methods, those to pass over. One run may initialise a class where the other need not. */
function strangers(codes: Pair<ProbedMethod>): Side[] {
  const initializing = (['a', 'b'] as const).filter((side) => codes[side].method.name === '<clinit>');
  return initializing.length > 0 ? initializing : ['a', 'b'];
}

function leave(tape: Tape, { depth, probe }: Event): Task<number> {
  return tape.skip(
    (at) => tape.depths[at] > depth || (tape.depths[at] === depth && tape.probe(at).code === probe.code),
  );
}
