import { parseMethodDescriptor } from '../classfile/descriptors.js';
import type { Instruction } from '../classfile/instructions.js';
import type { ReplayMethod } from '../replay/classes.js';
import { type HeapPlace, holderOf } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import { type ValueShape, valueShape } from '../replay/shapes.js';
import { isLocalStore, localStoreValue, storedVariable } from '../replay/steps.js';
import type { Stream } from '../replay/task.js';
import type { Value } from '../replay/values.js';
import { exitOf, firstStepOf, inFrame } from './activation.js';
import { allocationOf, inPlace, type LocalPlace, type SiteShape, siteShape } from './places.js';
import { type Variable, watchesFor, writeTo } from './places.js';

/**
 * A value that a variable had:
 * - `initial`: from the start of the range or of its class, with no step that wrote it;
 * - `argument`: from the call, at the frame's first step;
 * - `default`: from the step that made its object;
 * - `write`: from a step that stored it, even over an equal value.
 */
export type Change = { readonly value: ValueShape } & (
  | { readonly kind: 'initial'; readonly step: number }
  | ({ readonly kind: 'argument' | 'default' | 'write' } & SiteShape)
);

export function parameterSlots(method: ReplayMethod): number {
  return parseMethodDescriptor(method.descriptor).slots + (method.isStatic ? 0 : 1);
}

/**
 * Each value that a variable at the replay's position had or will have, in order: a local within its call, a field or
 * element within its object's life. The replay is back in its place when the stream ends.
 */
export function history(replay: Replay, variable: Variable, range: StepRange = {}): Stream<Change> {
  const steps = replay.search.clamp(range);
  const isLocal = variable.kind === 'local';
  return inPlace(replay, isLocal ? localHistory(replay, variable, steps) : heapHistory(replay, variable, steps));
}

function* heapHistory(replay: Replay, place: HeapPlace, range: Required<StepRange>): Stream<Change> {
  const { heap } = replay;
  const value = (): ValueShape => valueShape(replay, heap.read(place));
  const holder = holderOf(place);
  const made = holder && (yield* allocationOf(replay, holder));
  const loaded = place.kind === 'static' ? place.field.owner.layout.step : 0;
  const from = Math.max(range.from, made?.step ?? loaded);
  if (from > range.to) return;
  if (from !== made?.step) {
    replay.seek(from);
    if (holder && !heap.exists(holder)) return;
    yield { kind: 'initial', step: from, value: value() };
  }
  for (const hit of replay.search.all({ watches: watchesFor(place) }, { from, to: range.to })) {
    if (hit && holder && !heap.exists(holder)) return;
    const kind = hit?.kind === 'write' && (writeTo(place, hit) ? 'write' : hit.step === made?.step && 'default');
    yield kind ? { kind, ...siteShape(replay, hit.step, hit.site), value: value() } : undefined;
  }
}

function* localHistory(replay: Replay, place: LocalPlace, range: Required<StepRange>): Stream<Change> {
  const { frame, slot } = place;
  const { method } = frame;
  const { position } = replay;
  // Variables of different scopes share slots, and a compiler may split one variable's scope into several rows.
  const variable = place.variable ?? method.variableAt(slot, frame.pc);
  const isSameVariable = (other: typeof variable): boolean =>
    !variable || (other?.name === variable.name && other.descriptor === variable.descriptor);
  const isStore = (each: Instruction): boolean =>
    isLocalStore(each) && each.slot === slot && isSameVariable(storedVariable(method, each));

  const first = yield* firstStepOf(replay, frame);
  const last = (yield* exitOf(replay, frame, position))?.step ?? Infinity;
  const from = Math.max(range.from, first ?? 0);
  const to = Math.min(range.to, last + 1);
  if (from >= to) return;

  replay.seek(from);
  const atStart = replay.threads.find(frame.thread)?.frameAt(frame.depth);
  const local = atStart?.method === method ? atStart.local(slot) : undefined;
  const shape = (value: Value): { value: ValueShape } => ({ value: valueShape(replay, value) });
  if (atStart && local && isSameVariable(local.variable)) {
    if (from === first) yield { kind: 'argument', ...siteShape(replay, from, atStart), ...shape(local.value) };
    else yield { kind: 'initial', step: from, ...shape(local.value) };
  }
  for (const hit of replay.search.all(inFrame(frame, method.pcsWhere(isStore)), { from, to })) {
    const storing = hit && replay.runningFrame();
    const value = storing && localStoreValue(storing, storing.instruction);
    yield value && { kind: 'write', ...siteShape(replay, hit.step, storing), ...shape(value) };
  }
}
