// One thread of one run as a stream of probes. It holds a batch at a time, in columns, however long the run is.
import { Op } from '../../classfile/op.js';
import { SlotKind } from '../../classfile/slot-kinds.js';
import { FRAME_SIZE } from '../../layout/threads.js';
import type { ReplayMethod } from '../../replay/classes.js';
import type { Marks } from '../../replay/code-cache.js';
import { TAPE_MOST_LOCALS, TapeWord } from '../../replay/core/engine-layout.js';
import type { Replay } from '../../replay/replay.js';
import type { Task } from '../../replay/task.js';
import type { ThreadLife } from '../../replay/threads.js';
import type { Side } from './names.js';
import { type Probe, ProbedMethod, type Scope, type Site } from './probes.js';
import { Fingerprinter, type Fingerprints, put } from './values.js';

/** A probe as it ran. */
export interface Event {
  readonly probe: Probe;
  readonly thread: number;
  readonly step: number;
  readonly depth: number;
  /** The pc that was last probed in the same frame; NO_PC at its start. */
  readonly from: number;
}

const NO_PC = -1;

/** One of the two runs, and what is known of its code. */
export class Run {
  readonly fingerprinter: Fingerprinter;
  private readonly methods: (ProbedMethod | undefined)[] = [];

  constructor(
    readonly replay: Replay,
    readonly scope: Scope,
    private readonly side: Side,
  ) {
    this.fingerprinter = new Fingerprinter(replay, scope.names, side);
  }

  readonly marks: Marks = (method) =>
    this.covers(method) ? this.code(method.id).sites.flatMap((site) => site?.pc ?? []) : undefined;

  code(methodId: number): ProbedMethod {
    return (this.methods[methodId] ??= new ProbedMethod(this.scope, this.side, this.replay.classes.method(methodId)));
  }

  private covers({ owner }: ReplayMethod): boolean {
    return this.scope.all || owner.isOwn;
  }
}

/** Java code cannot tell one NaN from another without asking for its bits, which is a value of its own. */
const FLOAT_INFINITY = 0x7f800000;
const DOUBLE_INFINITY = 0x7ff00000;
const MAGNITUDE = 0x7fffffff;

const FIRST_SIZE = 256;

export class Tape implements Fingerprints {
  /** The present event, and the end of the batch. */
  at = 0;
  length = 0;
  private probes = new Int32Array(0);
  keys = new Int32Array(0);
  private steps = new Float64Array(0);
  depths = new Int32Array(0);
  private froms = new Int32Array(0);
  types = new Int32Array(0);
  lows = new Int32Array(0);
  highs = new Int32Array(0);
  /** The last event of the batches before this one. */
  last?: Event;
  private readonly source?: Task<void>;
  /** By depth: where each frame was when another began to run, and the line that it is on. */
  private readonly callers: (Site | undefined)[] = [];
  private readonly lines = new Map<number, number>();
  private site?: Site;
  private depth = 0;

  /** Without a thread it is empty. */
  constructor(
    private readonly run: Run,
    private readonly thread?: ThreadLife,
    from = thread?.start,
  ) {
    const { marks, replay } = run;
    const read = (words: Int32Array, start: number, stackEnd: number): void => this.read(words, start, stackEnd);
    this.source = thread && replay.search.tape({ marks, thread: thread.id }, read, { from, to: thread.end });
  }

  get isDrained(): boolean {
    return this.at === this.length;
  }

  probe(at = this.at): Probe {
    return this.run.scope.probes[this.probes[at]];
  }

  event(at = this.at): Event {
    const { steps, depths, froms, thread } = this;
    return { probe: this.probe(at), thread: thread?.id ?? 0, step: steps[at], depth: depths[at], from: froms[at] };
  }

  /** If it is still drained afterwards, the thread has no more events. */
  *refill(): Task<void> {
    if (!this.isDrained) return;
    if (this.length > 0) this.last = this.event(this.length - 1);
    this.at = this.length = 0;
    while (this.length === 0 && this.source?.next().done === false) yield;
  }

  /** Passes the events from the present one for which `test` holds, and says how many. */
  *skip(test: (at: number) => boolean): Task<number> {
    for (let count = 0; ;) {
      for (; this.at < this.length; this.at++, count++) if (!test(this.at)) return count;
      yield* this.refill();
      if (this.isDrained) return count;
    }
  }

  private read(words: Int32Array, chunkStart: number, stackEnd: number): void {
    const { callers } = this;
    const frameShift = Math.log2(FRAME_SIZE) | 0;
    let { site: before, depth } = this;
    let code = before?.code;
    for (let record = 0; record < words.length; record += TapeWord.locals + words[record + TapeWord.localCount]) {
      const now = (stackEnd - words[record + TapeWord.frame]) >> frameShift;
      const pc = words[record + TapeWord.pc];
      const step = chunkStart + words[record + TapeWord.step];
      const isEntry = pc === 0 && !(before?.jumpsToStart && now === depth);
      if (now !== depth || isEntry || code?.method.id !== words[record + TapeWord.method]) {
        while (callers.length <= depth) callers.push(undefined);
        callers[depth] = before;
        depth = now;
        code = this.run.code(words[record + TapeWord.method]);
        before = isEntry || callers[depth]?.code !== code ? undefined : callers[depth];
        if (isEntry) this.enter(code, words, record, step, depth);
      }
      const site = code.sites[pc];
      if (!site) continue;
      this.addSite(site, before, words, record, step, depth);
      before = site;
    }
    this.site = before;
    this.depth = depth;
  }

  private enter(code: ProbedMethod, words: Int32Array, record: number, step: number, depth: number): void {
    if (code.entry.length > 0) this.lines.delete(depth);
    for (const probe of code.entry) {
      const at = this.add(probe, step, depth, undefined);
      const word = record + TapeWord.locals + probe.slot;
      if (probe.slot + 1 < TAPE_MOST_LOCALS) this.fingerprint(at, probe, words, word, false);
    }
  }

  private addSite(
    site: Site,
    before: Site | undefined,
    words: Int32Array,
    record: number,
    step: number,
    depth: number,
  ): void {
    const { instruction, effects } = site;
    if (instruction) {
      const at = this.add(instruction, step, depth, before);
      // The arms of a branch may begin alike.
      if (before?.jumpsIf === site.pc) this.keys[at] = -instruction.key;
      if (before && !before.pushes && !site.isHandler) return;
      return this.fingerprint(at, instruction, words, record + instruction.word, before?.op === Op.new);
    }
    for (const probe of effects) {
      if (probe.kind === 'line') {
        if (this.lines.get(depth) === probe.key) continue;
        this.lines.set(depth, probe.key);
      }
      this.fingerprint(this.add(probe, step, depth, before), probe, words, record + probe.word, false);
    }
  }

  private add(probe: Probe, step: number, depth: number, before: Site | undefined): number {
    const at = this.length++;
    if (at === this.keys.length) this.grow();
    this.probes[at] = probe.id;
    this.keys[at] = probe.key;
    this.steps[at] = step;
    this.depths[at] = depth;
    this.froms[at] = before ? before.pc : NO_PC;
    this.types[at] = 0;
    return at;
  }

  private fingerprint(at: number, { value, code }: Probe, words: Int32Array, word: number, isNew: boolean): void {
    const low = words[word];
    switch (value) {
      case SlotKind.int:
        return put(this, at, value, low, 0);
      case SlotKind.reference:
        return this.run.fingerprinter.reference(this, at, low, isNew || code.buildsContent);
      case SlotKind.long:
        return put(this, at, value, low, words[word + 1]);
      case SlotKind.float:
        return put(this, at, value, (low & MAGNITUDE) > FLOAT_INFINITY ? MAGNITUDE : low, 0);
      case SlotKind.double: {
        const high = words[word + 1];
        const isNaN = (high & MAGNITUDE) + Number(low !== 0) > DOUBLE_INFINITY;
        return isNaN ? put(this, at, value, 0, MAGNITUDE) : put(this, at, value, low, high);
      }
    }
  }

  private grow(): void {
    const size = Math.max(2 * this.keys.length, FIRST_SIZE);
    const grown = <T extends Int32Array | Float64Array>(larger: T, column: T): T => (larger.set(column), larger);
    for (const column of ['keys', 'depths', 'types', 'lows', 'highs'] as const) {
      this[column] = grown(new Int32Array(size), this[column]);
    }
    this.probes = grown(new Int32Array(size), this.probes);
    this.froms = grown(new Int32Array(size), this.froms);
    this.steps = grown(new Float64Array(size), this.steps);
  }
}
