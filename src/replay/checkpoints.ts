// Going back without a keyframe.
//
// The core logs the old content of every field, static and element that it changes. It does not log locals and
// operands, which change at every step: instead it logs a thread's whole stack when that first runs after a
// checkpoint. Undoing the log back to a checkpoint then restores all of guest memory, and a few thousand steps of
// replay reach any position after it.
//
// The log is a ring, and the entries between two checkpoints are never split over its end. A checkpoint is forgotten
// when the ring comes round to it, so memory stays the same however long the replay.
import { Register, UNDO_LOG, UNDO_LOG_SIZE } from './core/engine-layout.js';
import type { StreamPosition } from './chunk-cursor.js';
import type { PagedMemory } from './paged-memory.js';

/** The least room that a checkpoint starts with. Only a collection or a bulk copy needs more. */
const ROOM = UNDO_LOG_SIZE / 4;

/** Code that stores nothing would otherwise fill the list before the ring. Further back, a keyframe is as quick. */
const MAX_CHECKPOINTS = 512;

interface Checkpoint {
  readonly position: number;
  readonly streams: StreamPosition;
  /** How often the ring had come round, and the addresses of the entries from here to the next checkpoint. */
  readonly lap: number;
  readonly start: number;
  end: number;
}

export class Checkpoints {
  private list: Checkpoint[] = [];
  private lap = 0;

  constructor(
    private readonly memory: PagedMemory,
    private readonly undo: (start: number, end: number) => void,
  ) {}

  clear(): void {
    this.list = [];
    this.memory.set(Register.undo, UNDO_LOG);
    this.memory.set(Register.undoLost, 0);
  }

  add(position: number, streams: StreamPosition): void {
    this.settle();
    this.memory.set(Register.epoch, this.memory.get(Register.epoch) + 1);
    if (this.memory.get(Register.undo) + ROOM > UNDO_LOG + UNDO_LOG_SIZE) {
      this.memory.set(Register.undo, UNDO_LOG);
      this.lap++;
    }
    const start = this.memory.get(Register.undo);
    if (this.list.push({ position, streams, lap: this.lap, start, end: start }) > MAX_CHECKPOINTS) this.list.shift();
  }

  reaches(position: number): boolean {
    this.settle();
    return this.list.length > 0 && this.list[0].position <= position;
  }

  /** Takes memory back to the last checkpoint at or before `position`, and drops it. Undefined if there is none. */
  rewind(position: number): StreamPosition | undefined {
    if (!this.reaches(position)) return undefined;
    const undone = this.list.splice(this.list.findLastIndex((checkpoint) => checkpoint.position <= position));
    for (const { start, end } of undone.toReversed()) this.undo(start, end);
    const last = this.list.at(-1);
    this.lap = last?.lap ?? 0;
    this.memory.set(Register.undo, last?.end ?? UNDO_LOG);
    return undone[0].streams;
  }

  /** Takes account of what the core has logged. */
  private settle(): void {
    const { list, lap } = this;
    const end = this.memory.get(Register.undo);
    if (list.length > 0) list[list.length - 1].end = end;
    while (list.length > 0 && list[0].lap < lap && (list[0].lap < lap - 1 || list[0].start < end)) list.shift();
  }
}
