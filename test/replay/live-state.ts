// Compares the replayer's memory with the VM's.
import { createHash } from 'node:crypto';
import { SlotKind } from '../../src/classfile/slot-kinds.js';
import { GUEST_BASE, HEAP_END, MEMORY_SIZE, METASPACE_START } from '../../src/layout/address-space.js';
import type { Memory } from '../../src/layout/memory.js';
import { FRAME_SIZE, SLOT_SIZE, THREAD_FRAME, THREAD_SIZE } from '../../src/layout/threads.js';
import type { Replay } from '../../src/replay/replay.js';
import type { Random } from '../support/random.js';

/** The globals and the whole heap, garbage included; and metaspace, in which stacks hold dead slots that may differ. */
export interface Snapshot {
  readonly heap: string;
  readonly metaspace: Buffer;
}

const digest = (bytes: Uint8Array): string => createHash('sha1').update(bytes).digest('hex');

export function snapshotOf(memory: Memory): Snapshot {
  return {
    heap: digest(memory.bytes.subarray(GUEST_BASE, memory.i32(HEAP_END))),
    metaspace: Buffer.from(memory.bytes.subarray(memory.i32(METASPACE_START))),
  };
}

/** Names what differs at the replay's position. */
export function differences(replay: Replay, live: Snapshot): string[] {
  const { memory, position } = replay;
  const start = MEMORY_SIZE - live.metaspace.length;
  const differs = (address: number, length: number): boolean =>
    live.metaspace.compare(memory.range(address, length), 0, length, address - start, address - start + length) !== 0;
  const found = digest(memory.range(GUEST_BASE, memory.i32(HEAP_END) - GUEST_BASE)) === live.heap ? [] : ['the heap'];

  for (const type of replay.classes.loadedAt(position)) {
    const { record, fieldOffsets } = type.layout;
    const end = Math.min(Math.max(record + 24, ...fieldOffsets.map((offset) => offset + 8)), MEMORY_SIZE);
    if (record < start || differs(record, end - record)) found.push(`class ${type.name}`);
  }
  for (const thread of replay.threads.live()) {
    if (differs(thread.record, THREAD_SIZE)) found.push(`thread ${thread.id}`);
    if (differs(memory.i32(thread.record + THREAD_FRAME), thread.depth * FRAME_SIZE)) found.push('frame records');
    for (const frame of thread.frames().filter(({ isNative }) => !isNative)) {
      const { locals, stack } = frame.method.kinds!.at(frame.pc)!;
      [...locals, ...stack.slice(0, frame.stackSize)].forEach((kind, slot) => {
        if (kind === SlotKind.unusable || !differs(frame.address + slot * SLOT_SIZE, SLOT_SIZE)) return;
        found.push(`slot ${slot} of ${frame.method.qualifiedName}`);
      });
    }
  }
  return found.map((what) => `${what} at position ${position}`);
}

/** Ascending: the ends, some anywhere, and some around a border, a keyframe, a switch, a throw and a class's loading. */
export function choosePositions(replay: Replay, random: Random, anywhere: number): number[] {
  const { trace } = replay;
  const chunks = Array.from({ length: trace.lastChunk }, (_, index) => trace.chunk(index + 1));
  const edges = [
    chunks.map(({ end }) => end),
    chunks.filter(({ index, keyframe }) => index === keyframe).map(({ end }) => end),
    chunks.flatMap(({ index }) => trace.summary(index).switches.filter((_, at) => at % 2 === 0 && at > 0)),
    Array.from(replay.throws(), ({ step }) => step),
    trace.layouts().flatMap(({ step }) => step || []),
  ].filter((steps) => steps.length > 0);
  const chosen = [
    0,
    trace.steps - 1,
    ...Array.from({ length: anywhere }, () => random.below(trace.steps)),
    ...edges.map((steps) => random.pick(steps)).flatMap((step) => [step - 1, step, step + 1]),
  ];
  return [...new Set(chosen)].filter((step) => step >= 0 && step < trace.steps).sort((a, b) => a - b);
}
