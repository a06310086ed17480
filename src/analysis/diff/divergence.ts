// Turns a mismatch into what a person or a script wants to know about it.
import { instructionText } from '../../classfile/instructions.js';
import { Op } from '../../classfile/op.js';
import { TapeWord } from '../../replay/core/engine-layout.js';
import type { Replay } from '../../replay/replay.js';
import { ALL_CODE, OWN_CODE } from '../../replay/search.js';
import { valueText } from '../../replay/shape-text.js';
import { type StepShape, type ValueShape, valueShape } from '../../replay/shapes.js';
import { accessedPlace } from '../../replay/steps.js';
import { take, type Task } from '../../replay/task.js';
import { inFrame } from '../activation.js';
import { calleeOf } from '../known-methods.js';
import { type Link, origin } from '../origin.js';
import type { Place } from '../places.js';
import { isNext, type Mismatch } from './lockstep.js';
import { both, type Pair, type Side } from './names.js';
import type { Event, Run } from './tape.js';

/** `control` is another way through the code; `end` is where one thread stops and the other goes on. */
export type DivergenceKind = 'value' | 'instruction' | 'control' | 'end';

/** `instruction` has the operands too, as in `getstatic Shop.total`. */
export type ShownStep = StepShape & { readonly instruction: string };

/** Null is for a thread that only the other run has. */
export interface Divergence extends Pair<ShownStep | null> {
  readonly kind: DivergenceKind;
  readonly reason: string;
  /** Where they differ in a value. */
  readonly values?: Pair<ValueShape>;
}

/** What leads up to one side's step, and what follows it. */
export interface Context {
  /** The step's line of source, if the trace has it. */
  readonly source: string | null;
  readonly before: readonly ShownStep[];
  readonly after: readonly ShownStep[];
  /** The differing value's trail, latest step first. */
  readonly origin: readonly Link[];
}

const ORIGIN_LINKS = 8;

export function* inBoth<T>(work: (side: Side) => Task<T>): Task<Pair<T>> {
  return { a: yield* work('a'), b: yield* work('b') };
}

function stepAt(replay: Replay, step: number): ShownStep {
  const instruction = textAt(replay, step);
  return { ...replay.takeStep(), instruction };
}

/** Goes to where an event's value can be seen. */
function visitValue(replay: Replay, { probe, step, thread, depth }: Event): { place: Place; value: ValueShape } {
  const isSum = probe.word === TapeWord.sum;
  replay.seek(isSum ? step + 1 : step);
  const frame = replay.threads.find(thread)?.frameAt(depth);
  const size = probe.word === TapeWord.belowTop ? 2 : 1;
  const isLocal = isSum || probe.kind === 'argument';
  const slot = isSum
    ? (probe.code.method.instructionAt(probe.pc)?.slot ?? 0)
    : isLocal
      ? probe.slot
      : (frame?.stackSize ?? 0) - size;
  const value = isLocal ? frame?.local(slot)?.value : frame?.operand(slot);
  if (!frame || !value) throw replay.trace.damaged(`step ${step} lacks a value that it had before`);
  return { place: { kind: isLocal ? 'local' : 'operand', frame, slot }, value: valueShape(replay, value) };
}

/** An instruction's probe sees what the one before it pushed, and that is the step to name. */
function* blamedStep(replay: Replay, { probe, step, thread, depth }: Event): Task<number> {
  if (probe.kind !== 'instruction') return step;
  const { method } = probe.code;
  const anywhere = inFrame(
    { thread, depth, method },
    method.pcsWhere(() => true),
  );
  return (yield* replay.search.last(anywhere, { to: step }))?.step ?? step;
}

/** Such as `getstatic Counter.count gives`. */
function valueSubject(replay: Replay, { probe }: Event, step: number): string {
  const { method } = probe.code;
  if (probe.kind === 'return') return `${method.qualifiedName} returns`;
  if (probe.kind === 'argument') {
    return `${method.qualifiedName} gets as ${method.variableAt(probe.slot, 0)?.name ?? `local ${probe.slot}`}`;
  }
  const verb = probe.kind === 'store' ? 'stores' : probe.kind === 'call' ? 'is passed' : 'gives';
  return `${textAt(replay, step).replace(/(?<=^[bs]ipush) .*/, '')} ${verb}`;
}

/** It leaves the replay at the step. */
function textAt(replay: Replay, step: number): string {
  replay.seek(step);
  const frame = replay.runningFrame();
  const { op, mnemonic } = frame.instruction;
  if (op >= Op.invokevirtual && op <= Op.invokedynamic) return `${mnemonic} ${calleeOf(frame).shown}`;
  const place = accessedPlace(replay, frame);
  if (place && place.kind !== 'element') return `${mnemonic} ${place.field.owner.name}.${place.field.name}`;
  return instructionText(frame.instruction);
}

function eventText(replay: Replay, { probe, step }: Event, isPlaced: boolean): string {
  const { method } = probe.code;
  const line = method.lineAt(probe.pc);
  const place = `${method.qualifiedName}${line === undefined ? `@${probe.pc}` : `:${line}`}`;
  if (probe.kind === 'line') return `goes to ${place}`;
  if (probe.kind === 'entry') return `enters ${method.qualifiedName}`;
  if (probe.kind === 'return') return `returns from ${method.qualifiedName}`;
  return `runs ${textAt(replay, step)}${isPlaced ? ` at ${place}` : ''}`;
}

/** Whether both came the same way, to where the code itself differs. */
function isChangedCode({ a, b }: Pair<Event>, matched: Pair<Event> | undefined): boolean {
  if (a.probe.kind !== 'instruction') return false;
  if (!matched || (isNext(a, matched.a) && isNext(b, matched.b))) return true;
  if (isNext(a, matched.a) !== isNext(b, matched.b)) return false;
  return a.probe.code.name === b.probe.code.name && a.probe.pc === b.probe.pc;
}

export function* describe(runs: Pair<Run>, { kind, events, matched, only }: Mismatch): Task<Divergence> {
  const replays = both((side) => runs[side].replay);
  if (kind === 'end' || !events.a || !events.b) {
    const [over, going] = only.a > 0 ? (['b', 'a'] as const) : (['a', 'b'] as const);
    const [ended, other] = [over.toUpperCase(), going.toUpperCase()];
    const stop = replays[over].trace.complete ? `the thread does no more in ${ended}` : `the trace of ${ended} stops`;
    const reason = `different length: ${events[over] ? `${stop}, and it goes on in ${other}` : `only ${other} runs code in this thread`}`;
    return { kind: 'end', reason, ...both((side) => (events[side] ? stepAt(replays[side], events[side].step) : null)) };
  }
  const pair = { a: events.a, b: events.b };
  if (kind === 'value') {
    const values = both((side) => visitValue(replays[side], pair[side]).value);
    const steps = yield* inBoth((side) => blamedStep(replays[side], pair[side]));
    const texts = both((side) => valueText(values[side]));
    const isSameClass = values.a.id !== undefined && values.a.value === undefined && values.a.type === values.b.type;
    const note = isSameClass ? ', which is not its counterpart' : '';
    const reason = `different value: ${valueSubject(replays.a, pair.a, steps.a)} ${texts.a} in A and ${texts.b} in B${note}`;
    return { kind, reason, ...both((side) => stepAt(replays[side], steps[side])), values };
  }
  const isChange = isChangedCode(pair, matched);
  const texts = both((side) => eventText(replays[side], pair[side], !isChange));
  return {
    kind: isChange ? 'instruction' : 'control',
    reason: `different ${isChange ? 'instruction' : 'control flow'}: A ${texts.a}, and B ${texts.b}`,
    ...both((side) => stepAt(replays[side], pair[side].step)),
  };
}

/** `size` is the number of steps on either side of `shown`, in its thread. */
export function* contextOf(
  run: Run,
  mismatch: Mismatch,
  side: Side,
  shown: StepShape | null,
  size: number,
): Task<Context> {
  const { replay } = run;
  const event = mismatch.events[side];
  if (!shown || !event) return { source: null, before: [], after: [], origin: [] };
  const query = { marks: run.scope.all ? ALL_CODE : OWN_CODE, thread: event.thread };
  let from = shown.step;
  let count = 0;
  for (let hit; count < size && (hit = yield* replay.search.last(query, { to: from })); count++) from = hit.step;
  const hits = yield* take(replay.search.all(query, { from }), count + 1 + size);
  const steps = hits.map(({ step }) => stepAt(replay, step));
  const [before, after] = [steps.slice(0, count), steps.slice(count + 1)];
  const trail = mismatch.kind === 'value' ? origin(replay, visitValue(replay, event).place) : undefined;
  const lines = event.probe.code.method.owner.source()?.text.split('\n');
  const source = (shown.line === null ? undefined : lines?.[shown.line - 1]?.trim()) ?? null;
  return { source, before, after, origin: trail ? yield* take(trail, ORIGIN_LINKS) : [] };
}
