import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { SlotKind } from '../../src/classfile/slot-kinds.js';
import { GUEST_BASE, HEAP_END, MEMORY_SIZE, METASPACE_START } from '../../src/layout/address-space.js';
import { FRAME_SIZE, SLOT_SIZE, THREAD_FRAME } from '../../src/layout/threads.js';
import { Replay } from '../../src/replay/replay.js';
import { compile } from '../support/java.js';
import { Random } from '../support/random.js';
import { recordHere } from './support.js';

/** The globals and the whole heap, garbage included; and metaspace, in which stacks hold dead slots that may differ. */
interface Snapshot {
  readonly heap: string;
  readonly metaspace: Buffer;
}

const digest = (bytes: Uint8Array): string => createHash('sha1').update(bytes).digest('hex');

function expectSame(replay: Replay, live: Snapshot): void {
  const { memory, position } = replay;
  const start = MEMORY_SIZE - live.metaspace.length;
  const compare = (what: string, address: number, length: number): void => {
    const expected = live.metaspace.subarray(address - start, address - start + length);
    if (!memory.range(address, length).equals(expected)) expect.fail(`${what} differs at position ${position}`);
  };
  expect(digest(memory.range(GUEST_BASE, memory.i32(HEAP_END) - GUEST_BASE)), `the heap at ${position}`).toBe(live.heap);

  for (const type of replay.classes.loadedAt(position)) {
    const end = Math.max(type.layout.record + 24, ...type.layout.fieldOffsets.map((offset) => offset + 8));
    compare(`class ${type.name}`, type.layout.record, Math.min(end, MEMORY_SIZE) - type.layout.record);
  }
  for (const thread of replay.threads.live()) {
    compare(`thread ${thread.id}`, thread.record, 48);
    compare(`the frames of ${thread.id}`, memory.i32(thread.record + THREAD_FRAME), thread.depth * FRAME_SIZE);
    for (const frame of thread.frames().filter(({ isNative }) => !isNative)) {
      const { locals, stack } = frame.method.kinds!.at(frame.pc)!;
      [...locals, ...stack.slice(0, frame.stackSize)].forEach((kind, slot) => {
        if (kind === SlotKind.unusable) return;
        compare(`slot ${slot} of ${frame.method.qualifiedName}`, frame.address + slot * SLOT_SIZE, SLOT_SIZE);
      });
    }
  }
}

describe.each([
  { seed: 1, chunkSteps: 50_000 },
  { seed: 2, chunkSteps: 7_001 },
])('the replayed state, with seed $seed and chunks of $chunkSteps steps', ({ seed, chunkSteps }) => {
  const random = new Random(seed);
  const snapshots = new Map<number, Snapshot>();
  let positions: number[];
  let path: string;

  beforeAll(async () => {
    const options = { main: 'Busy', classPath: compile('test/replay/programs'), seed, chunkSteps, args: ['long'] };
    const first = Replay.open((await recordHere(options)).path);
    const { trace } = first;
    const chunks = Array.from({ length: trace.lastChunk - 1 }, (_, index) => trace.chunk(index + 1));
    const keyframes = chunks.filter(({ index, keyframe }) => index === keyframe);
    expect(keyframes.length).toBeGreaterThan(0);
    const switches = chunks.flatMap(({ index }) => trace.summary(index).switches.filter((_, at) => at % 2 === 0).slice(1));
    const throws = [...first.throws()].map(({ step }) => step);
    const edges = [chunks.map(({ end }) => end), keyframes.map(({ end }) => end), switches, throws];
    const chosen = [
      0,
      trace.steps - 1,
      ...Array.from({ length: 8 }, () => random.below(trace.steps)),
      ...[...edges, switches, throws].map((steps) => random.pick(steps)).flatMap((step) => [step - 1, step, step + 1]),
    ];
    positions = [...new Set(chosen)].filter((step) => step < trace.steps).sort((a, b) => a - b);
    first.close();

    ({ path } = await recordHere(options, {
      observe: {
        positions,
        visit({ memory, steps }) {
          const heap = digest(memory.bytes.subarray(GUEST_BASE, memory.i32(HEAP_END)));
          snapshots.set(steps, { heap, metaspace: Buffer.from(memory.bytes.subarray(memory.i32(METASPACE_START))) });
        },
      },
    }));
  });

  function visit(order: readonly number[], detour?: (replay: Replay, position: number) => void): void {
    const replay = Replay.open(path);
    for (const position of order) {
      detour?.(replay, position);
      replay.seek(position);
      expectSame(replay, snapshots.get(position)!);
    }
    replay.close();
  }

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
