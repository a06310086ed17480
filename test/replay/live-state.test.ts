import { beforeAll, describe, expect, it } from 'vitest';
import { CLASS_MIRROR } from '../../src/layout/objects.js';
import { Replay } from '../../src/replay/replay.js';
import { recordTrace } from '../support/cli.js';
import { compile, JDK, JDKS } from '../support/java.js';
import { Random } from '../support/random.js';
import { choosePositions, differences, type Snapshot, snapshotOf } from './live-state.js';
import { rerunHere } from './support.js';

// Busy makes 10 MB of garbage, so this heap is collected several times.
const SMALL_HEAP = '-Xmx8m';

describe.each([
  { jdk: JDK, seed: 1, chunkSteps: 50_000, part: 'long' },
  ...JDKS.map((jdk) => ({ jdk, seed: 2, chunkSteps: 7_001, part: 'indirect' })),
])('the replayed state of Busy $part on JDK $jdk.feature', ({ jdk, seed, chunkSteps, part }) => {
  const random = new Random(seed);
  const snapshots = new Map<number, Snapshot>();
  let positions: number[];
  let path: string;

  beforeAll(async () => {
    const options = [SMALL_HEAP, '--jdk', jdk.home, '--seed', String(seed), '--chunk-steps', String(chunkSteps)];
    path = recordTrace([...options, '-cp', compile('test/replay/programs'), 'Busy', part]);
    const replay = Replay.open(path);
    const { trace } = replay;
    expect(trace.outcome).toMatchObject({ exitCode: 0, uncaught: [] });
    if (part === 'long') expect(trace.chunk(trace.lastChunk).keyframe).toBeGreaterThan(0);
    positions = choosePositions(replay, random, 12);
    await rerunHere(trace, { positions, visit: ({ memory, steps }) => snapshots.set(steps, snapshotOf(memory)) });
    replay.close();
  });

  function visit(order: readonly number[], detour?: (replay: Replay, position: number) => void): void {
    const replay = Replay.open(path);
    for (const position of order) {
      detour?.(replay, position);
      replay.seek(position);
      expect(differences(replay, snapshots.get(position)!)).toEqual([]);
    }
    replay.close();
  }

  it('has a class only once its record is written', () => {
    const replay = Replay.open(path);
    for (const { name, record, step } of replay.trace.layouts().filter((layout) => layout.step > 0)) {
      replay.seek(step);
      expect(replay.memory.i32(record + CLASS_MIRROR), name).not.toBe(0);
    }
    replay.close();
  });

  it("equals the VM's going forward", () => visit(positions));

  it("equals the VM's going backward", () => visit(positions.toReversed()));

  it("equals the VM's after any seek, and after undoing any distance", () => {
    visit(
      positions.map(() => random.pick(positions)),
      (replay, position) => {
        replay.seek(random.below(replay.trace.steps));
        if (random.oneIn(3)) return;
        replay.seek(position);
        replay.seek(Math.min(position + 2 ** random.below(20), replay.trace.steps));
      },
    );
  });
});
