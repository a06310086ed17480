import { UserError } from '../support/errors.js';
import { unpackBase } from '../trace/base.js';
import { nextDigest, startDigest } from '../trace/digest.js';
import type { Chunk, Output, TraceSink } from '../trace/model.js';
import type { TraceReader } from '../trace/reader.js';
import { EVENT_IS_STEP } from '../trace/records.js';

/** The run has left its trace. The first step that differs is one of `from` to `to`. */
export class Mismatch extends UserError {
  constructor(
    message: string,
    readonly from: number,
    readonly to = from,
    /** How many bytes agree in the streams of the chunk that starts at `from`; Infinity for all. */
    readonly agreed?: { readonly path: number; readonly effects: number },
  ) {
    super(message);
  }
}

/** Throws a Mismatch at the first chunk of a run that is not as a trace has it. */
export class Comparison implements TraceSink {
  private index = -1;
  /** Of the launch and of the chunks that a window dropped: nothing else is left of those. */
  private digest: string;

  /** @param until Where the trace was stopped, or the run is to leave it. */
  constructor(
    private readonly trace: TraceReader,
    private readonly until = Infinity,
  ) {
    this.digest = startDigest(trace.spec, unpackBase().digest);
  }

  begin(base: Uint8Array): void {
    this.digest = startDigest(this.trace.spec, unpackBase(base).digest);
  }

  write(chunk: Chunk): void {
    const { trace, until } = this;
    const index = ++this.index;
    if (index < trace.firstChunk) {
      this.digest = nextDigest(this.digest, chunk);
      if (index < trace.firstChunk - 1 || this.digest === trace.chunk(index).digest) return;
      if (index === 0) throw new Mismatch('the program starts from another state', 0);
      throw new Mismatch('something before the window differs', 0, chunk.end);
    }
    if (chunk.start >= until) return;
    if (index > trace.lastChunk) throw new Mismatch('the run goes on after the end of the trace', trace.steps);
    if (trace.chunk(index).end <= until) this.compare(index, chunk);
  }

  private compare(index: number, chunk: Chunk): void {
    const { trace } = this;
    const [recorded, made] = [trace.streams(index), chunk.streams];
    const end = Math.min(chunk.end, trace.chunk(index).end);
    // A run may be stopped amid the events at a position. That ends their list early, with a tag of one byte.
    const isCut = end === this.until;
    const path = commonLength(recorded.path, made.path, isCut ? recorded.path.length : Infinity);
    const shared = (a: Uint8Array, b: Uint8Array): number => (isCut ? Math.min(a.length, b.length) : Infinity);
    const effects = commonLength(recorded.effects, made.effects, shared(recorded.effects, made.effects) - 1);
    const events = commonLength(recorded.events, made.events, shared(recorded.events, made.events));

    const eventStep = chunk.start + Math.min(stepOfEvent(recorded.events, events), stepOfEvent(made.events, events));
    const outputStep = firstOtherOutput(
      trace.output(index),
      chunk.output.filter(({ step }) => step <= end),
    );
    const step = Math.max(Math.min(eventStep, outputStep, end), 0);
    if (Math.min(path, effects) < Infinity) {
      throw new Mismatch('the step has another result', chunk.start, step, { path, effects });
    }
    if (events < Infinity && step !== outputStep) throw new Mismatch('the VM steps in at another moment', step);
    if (outputStep < Infinity) throw new Mismatch('the program prints something else', step);
    if (!isCut && chunk.end !== trace.chunk(index).end) throw new Mismatch('only one of the two stops here', end);
    for (const { layout, bytes } of chunk.classes) {
      if (!bytes || layout.step >= end || Buffer.compare(bytes, trace.classBytes(layout.id) ?? Buffer.alloc(0)) === 0)
        continue;
      throw new Mismatch(`the class ${layout.name} has other bytes`, layout.step);
    }
  }
}

/** Where two streams first differ within `limit` bytes, or Infinity. */
function commonLength(a: Uint8Array, b: Uint8Array, limit: number): number {
  if (limit <= 0 || Buffer.compare(a.subarray(0, limit), b.subarray(0, limit)) === 0) return Infinity;
  let length = 0;
  while (a[length] === b[length]) length++;
  return length;
}

/** The step, within its chunk, of the event that holds byte `offset`. */
function stepOfEvent(events: Uint8Array, offset: number): number {
  const start = Math.floor(offset / 4) * 4;
  if (start + 4 > events.length) return Infinity;
  const event = Buffer.from(events.subarray(start, start + 4)).readUInt32LE();
  return (event >>> 1) - (event & EVENT_IS_STEP ? 0 : 1);
}

function firstOtherOutput(recorded: readonly Output[], made: readonly Output[]): number {
  for (let index = 0; index < Math.max(recorded.length, made.length); index++) {
    const [a, b] = [recorded.at(index), made.at(index)];
    if (a && b && a.step === b.step && a.fd === b.fd && Buffer.compare(a.bytes, b.bytes) === 0) continue;
    return Math.min(a?.step ?? Infinity, b?.step ?? Infinity) - 1;
  }
  return Infinity;
}
