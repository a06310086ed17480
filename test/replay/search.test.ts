import { beforeAll, describe, expect, it } from 'vitest';
import { exitOf, firstStepOf } from '../../src/analysis/activation.js';
import { countSteps } from '../../src/analysis/counts.js';
import { inPlace } from '../../src/analysis/places.js';
import type { ReplayMethod } from '../../src/replay/classes.js';
import { type HeapPlace, rangeOf } from '../../src/replay/heap.js';
import { Replay } from '../../src/replay/replay.js';
import { ALL_CODE, marksIn, OWN_CODE, type Query, type Site } from '../../src/replay/search.js';
import type { WriteShape } from '../../src/replay/shapes.js';
import { finish, items, perform } from '../../src/replay/task.js';
import { compile } from '../support/java.js';
import { Random } from '../support/random.js';
import { differences, type Snapshot, snapshotOf } from './live-state.js';
import { recordHere, rerunHere } from './support.js';

interface Scanned extends Site {
  readonly writes: readonly WriteShape[];
}

let replay: Replay;
/** Every step, taken one at a time with no mark, watch or summary. */
const scanned: Scanned[] = [];

beforeAll(async () => {
  const options = { main: 'Busy', classPath: compile('test/replay/programs'), seed: 5, chunkSteps: 3_001 };
  replay = Replay.open((await recordHere(options)).path);
  while (replay.position < replay.trace.steps) {
    const { thread, depth, method, pc } = replay.runningFrame();
    scanned.push({
      thread,
      depth,
      method,
      pc,
      writes: replay.takeStep().writes.filter(({ kind }) => kind !== 'local'),
    });
  }
});

function stepsWhere(test: (step: Scanned, index: number) => boolean): number[] {
  const steps: number[] = [];
  scanned.forEach((step, index) => test(step, index) && steps.push(index));
  return steps;
}

async function expectSearch(query: Query, expected: number[], random: Random): Promise<void> {
  const from = random.below(scanned.length);
  const to = from + random.below(expected.length > 5_000 ? 10_000 : scanned.length);
  const found = Array.from(items(replay.search.all(query, { from, to })), ({ step }) => step);
  expect(found).toEqual(expected.filter((step) => step >= from && step < to));

  for (const position of [
    random.below(scanned.length),
    random.pick([0, scanned.length]),
    random.pick([0, ...expected]),
  ]) {
    for (const isForward of [true, false]) {
      replay.seek(position);
      const wanted = isForward
        ? expected.find((step) => step > position)
        : expected.findLast((step) => step < position);
      const { search } = replay;
      const hit = await perform(
        isForward ? search.first(query, { from: position + 1 }) : search.last(query, { to: position }),
      );
      expect(hit?.step).toBe(wanted);
    }
  }
}

describe('a search equals a plain scan, in both directions', () => {
  it('for marked instructions, threads, depths and conditions', async () => {
    const random = new Random(7);
    const methods = [...new Set(scanned.map(({ method }) => method))];
    for (let round = 0; round < 30; round++) {
      const rare: ReplayMethod = random.pick(methods);
      const sample = random.oneIn(2) ? random.pick(scanned) : scanned.findLast(({ method }) => method === rare)!;
      const marks = random.pick([
        marksIn(sample.method, [sample.pc]),
        marksIn(sample.method, 'all'),
        OWN_CODE,
        ALL_CODE,
      ]);
      const thread = random.oneIn(2) ? sample.thread : undefined;
      const minDepth = random.oneIn(3) ? sample.depth : undefined;
      const maxDepth = random.oneIn(2) ? sample.depth + random.below(2) : undefined;
      const modulus = random.oneIn(3) ? 97 : undefined;
      const expected = stepsWhere(({ method, pc, depth, thread: id }, step) => {
        const pcs = marks(method);
        const isInside = depth >= (minDepth ?? 0) && depth <= (maxDepth ?? Infinity) && id === (thread ?? id);
        return isInside && (pcs === 'all' || !!pcs?.includes(pc)) && step % (modulus ?? 1) === 0;
      });
      const accept = modulus === undefined ? undefined : (): boolean => replay.position % modulus === 0;
      await expectSearch({ marks, thread, minDepth, maxDepth, accept }, expected, random);
    }
  });

  it('for writes by instructions and by native methods', async () => {
    const random = new Random(8);
    const { heap } = replay;
    replay.seek(scanned.length - 1);
    const [busy] = replay.classes.named('Busy');
    const ring = heap.static(busy.findField('RING')!);
    const total = heap.static(busy.findField('TOTAL')!);
    if (ring.kind !== 'object' || total.kind !== 'object') return expect.fail('Busy is not initialised');

    const element = (index: number): [HeapPlace, (write: WriteShape) => boolean] => [
      { kind: 'element', array: ring, index },
      (write) =>
        'array' in write &&
        write.array.id === ring.id &&
        index >= write.index &&
        index < write.index + ('length' in write ? write.length : 1),
    ];
    const staticField = (name: string): [HeapPlace, (write: WriteShape) => boolean] => [
      { kind: 'static', field: busy.findField(name)! },
      (write) => write.kind === 'static' && write.class === 'Busy' && write.field === name,
    ];
    const cases = [element(7), element(8), staticField('turn'), staticField('letter'), staticField('level')];
    cases.push([
      { kind: 'field', object: total, field: total.class.findField('value')! },
      (write) => write.kind === 'field' && write.object.id === total.id,
    ]);
    for (const [place, isWrite] of cases) {
      const expected = stepsWhere(({ writes }) => writes.some(isWrite));
      expect(expected.length).toBeGreaterThan(10);
      // Before the object is made, its memory may be cleared for it.
      const accept: Query['accept'] = (hit) => {
        if (hit.kind !== 'write' || hit.step < expected[0]) return false;
        expect(hit.site).toEqual({ ...scanned[hit.step], writes: undefined });
        return true;
      };
      await expectSearch({ watches: [rangeOf(place)], accept }, expected, random);
    }
  });

  it('for the first and last step of a frame', () => {
    const random = new Random(9);
    const throws = [...replay.throws()].map(({ step }) => step);
    const looping = stepsWhere(({ method }) => method.instructions.some(({ target }) => target === 0));
    for (let round = 0; round < 60; round++) {
      const position = random.pick([random.below(scanned.length), random.pick(throws), random.pick(looping)]);
      const frame = scanned[position];
      const endsFrame = (index: number): boolean => {
        const { thread, depth, method, pc } = scanned[index];
        if (thread !== frame.thread || depth < frame.depth) return false;
        const thrown = replay.throwAt(index);
        if (thrown) return (thrown.handler?.depth ?? 0) < frame.depth;
        return depth === frame.depth && /return$/.test(method.instructionAt(pc)!.mnemonic);
      };
      let [first, last] = [position, position];
      while (!endsFrame(last)) last++;
      for (let index = position - 1; index >= 0 && !endsFrame(index); index--) {
        if (scanned[index].thread === frame.thread && scanned[index].depth === frame.depth) first = index;
      }
      replay.seek(position);
      expect(finish(firstStepOf(replay, frame))).toBe(first);
      expect(finish(exitOf(replay, frame, position))?.step).toBe(last);
    }
  });

  it('for the counts of each instruction', () => {
    const random = new Random(10);
    const throws = Array.from(replay.throws(), ({ step }) => step);
    const position = (): number => random.pick([random.below(scanned.length), random.pick(throws) + random.below(2)]);
    for (let round = 0; round < 12; round++) {
      const [from, to] = round === 0 ? [0, scanned.length] : [position(), position()].sort((a, b) => a - b);
      const thread = round % 3 === 1 ? random.pick(scanned).thread : undefined;
      const marks = round % 4 === 3 ? OWN_CODE : ALL_CODE;
      const counts = finish(countSteps(replay, { from, to, thread, marks }));
      for (const step of scanned.slice(from, to)) {
        if (marks(step.method) && step.thread === (thread ?? step.thread)) counts.get(step.method)![step.pc]--;
      }
      const wrong = [...counts].filter(([, byPc]) => byPc.some((left) => left !== 0));
      expect(wrong.map(([{ qualifiedName }]) => qualifiedName)).toEqual([]);
    }
  });
});

describe('a search that is aborted', () => {
  it('rejects, and leaves the replay where it was', async () => {
    const stop = new AbortController();
    replay.seek(100);
    const accept = ({ step }: { step: number }): boolean => {
      if (step > 20_000) stop.abort(new Error('enough'));
      return false;
    };
    const search = inPlace(replay, replay.search.first({ marks: OWN_CODE, accept }));
    await expect(perform(search, stop.signal)).rejects.toThrow('enough');
    expect(replay.position).toBe(100);
  });
});

it('finds a keyframe where new code follows a long phase, with the live state', async () => {
  const source = `public class Phases {
    static int[] kept;
    static int report(int n) { return kept.length + n; }
    public static void main(String[] args) {
      for (int i = 0; i < 3_000_000; i++) kept = new int[1];
      report(2);
    }
  }`;
  const phases = Replay.open(
    (await recordHere({ main: 'Phases', classPath: compile({ 'Phases.java': source }) })).path,
  );
  const { trace } = phases;
  const report = phases.classes.named('Phases')[0].methods.find(({ name }) => name === 'report')!;
  const [{ step }] = items(phases.search.all({ marks: marksIn(report, [0]) }));
  const call = step - 1;
  expect(trace.chunk(trace.keyframeBefore(trace.chunkAt(step).index)).end).toBe(call);

  let live: Snapshot | undefined;
  await rerunHere(trace, { positions: [call], visit: ({ memory }) => (live = snapshotOf(memory)) });
  phases.seek(0);
  phases.seek(call);
  expect(differences(phases, live!)).toEqual([]);
  phases.close();
});
