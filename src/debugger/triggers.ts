// A request as the search sees it: where it may match, by the trace's indexes, and whether it does at a position.
import { exitOf, firstStepOf, isReturn, loopsToStart } from '../analysis/activation.js';
import { inPlace, type LocalPlace, type Variable, watchesFor, writeTo } from '../analysis/places.js';
import { parseMethodDescriptor } from '../classfile/descriptors.js';
import type { Instruction } from '../classfile/instructions.js';
import { Op } from '../classfile/op.js';
import type { ReplayField, ReplayMethod } from '../replay/classes.js';
import type { Marks } from '../replay/code-cache.js';
import { narrowed, type RunningFrame } from '../replay/frame.js';
import { type HeapPlace, holderOf } from '../replay/heap.js';
import type { AddressRange } from '../replay/paged-memory.js';
import type { Replay } from '../replay/replay.js';
import { ALL_CODE, type StepRange, within } from '../replay/search.js';
import {
  accessedPlace,
  asStoredIn,
  isLocalStore,
  localStoreValue,
  operandsOf,
  storedVariable,
} from '../replay/steps.js';
import { finish, type Task } from '../replay/task.js';
import { remembered } from '../support/remembered.js';
import type { Throw } from '../trace/model.js';
import { ALL_CLASSES } from './class-filter.js';
import type { Direction, Span } from './direction.js';
import type { Happening, Request, Subject } from './requests.js';

export interface Trigger {
  /** It matches only at these instructions, or at writes to these ranges, or at the steps that it lists. */
  readonly marks?: Marks;
  readonly watches?: readonly AddressRange[];
  /** Nearest first. */
  listed?(span: Span, direction: Direction): Iterable<number | undefined>;
  /** What happens at the replay's position. `thread` is given where it is not the current one. */
  happenings(): (Happening & { readonly thread?: number })[];
}

type Of<K extends Subject['kind']> = Request & { readonly kind: K };

export function triggerOf(replay: Replay, request: Exclude<Request, { kind: 'step' }>): Trigger {
  switch (request.kind) {
    case 'breakpoint':
      return breakpointTrigger(replay, request);
    case 'entry':
    case 'exit':
      return methodTrigger(replay, request);
    case 'access':
    case 'modification':
      return fieldTrigger(replay, request);
    case 'watch':
      return request.variable.kind === 'local'
        ? localTrigger(replay, request, request.variable)
        : placeTrigger(replay, request.variable);
    case 'exception':
      return exceptionTrigger(replay, request);
    case 'prepare':
      return classTrigger(replay, request);
    case 'threadStart':
    case 'threadEnd':
      return threadTrigger(replay, request.kind);
  }
}

/** The subject that watches a variable of the replay's position. */
export function watchOf(replay: Replay, variable: Variable): Task<Subject & { kind: 'watch' }> {
  function* withLife(): Task<Subject & { kind: 'watch' }> {
    if (variable.kind !== 'local') return { kind: 'watch', variable };
    const { position } = replay;
    const from = yield* firstStepOf(replay, variable.frame);
    const exit = yield* exitOf(replay, variable.frame, position);
    return { kind: 'watch', variable, life: { from, to: exit?.step } };
  }
  return inPlace(replay, withLife());
}

function breakpointTrigger(replay: Replay, { classes = ALL_CLASSES, locations }: Of<'breakpoint'>): Trigger {
  return atCode(
    replay,
    { classes: (type) => locations.some(({ method }) => method.owner === type) && classes(type) },
    (method) => locations.flatMap((each) => (each.method === method ? each.pc : [])),
    () => ({ kind: 'breakpoint' }),
  );
}

function atCode(
  replay: Replay,
  { classes = ALL_CLASSES }: Pick<Request, 'classes'>,
  pcsIn: (method: ReplayMethod) => readonly number[],
  describe: (frame: RunningFrame) => Happening | undefined,
): Trigger {
  const known = new Map<ReplayMethod, readonly number[]>();
  const pcsOf = (method: ReplayMethod): readonly number[] =>
    remembered(known, method, () => (classes(method.owner) ? pcsIn(method) : []));
  const happenings = (): Happening[] => {
    const frame = replay.position < replay.trace.steps ? replay.runningFrame() : undefined;
    const happening = frame && pcsOf(frame.method).includes(frame.pc) && describe(frame);
    return happening ? [happening] : [];
  };
  return { marks: within(classes, pcsOf), happenings };
}

function methodTrigger(replay: Replay, request: Of<'entry' | 'exit'>): Trigger {
  const isWanted = (method: ReplayMethod): boolean => (request.method ?? method) === method;
  if (request.kind === 'entry') {
    const describe = (frame: RunningFrame): Happening | undefined =>
      loopsToStart(frame.method) && hasJumped(replay, frame) ? undefined : { kind: 'entry' };
    return atCode(replay, request, (method) => (isWanted(method) ? [0] : []), describe);
  }
  return atCode(
    replay,
    request,
    (method) => (isWanted(method) ? method.pcsWhere(isReturn) : []),
    (frame) => {
      const [result] = operandsOf(frame);
      return {
        kind: 'exit',
        result: result && narrowed(result, parseMethodDescriptor(frame.method.descriptor).returns),
      };
    },
  );
}

/** Whether the thread's last step ran in this very frame. */
function hasJumped(replay: Replay, { thread, depth }: RunningFrame): boolean {
  function* look(): Task<boolean> {
    const last = yield* replay.search.last({ marks: ALL_CODE, thread }, { to: replay.position });
    if (!last) return false;
    replay.seek(last.step);
    const before = replay.runningFrame();
    return before.depth === depth && !isReturn(before.instruction) && !replay.throwAt(last.step);
  }
  return finish(inPlace(replay, look()));
}

function fieldTrigger(replay: Replay, request: Of<'access' | 'modification'>): Trigger {
  const { field, kind } = request;
  return atCode(
    replay,
    request,
    (method) => usesOf(method, field, kind === 'modification'),
    (frame) => {
      const operands = operandsOf(frame);
      const place = replay.throwAt(replay.position) ? undefined : accessedPlace(replay, frame, operands);
      if (!place || place.kind === 'element' || place.field !== field) return undefined;
      const value = replay.heap.read(place);
      if (kind === 'access') return { kind, place, value };
      return { kind, place, value, newValue: asStoredIn(place, operands[operands.length - 1]) };
    },
  );
}

/** By name and type alone: which class declares the field shows only when the instruction runs. */
function usesOf(method: ReplayMethod, field: ReplayField, isWrite: boolean): number[] {
  const [get, put] = field.isStatic ? [Op.getstatic, Op.putstatic] : [Op.getfield, Op.putfield];
  const { pool } = method.owner.requireFile();
  return method.pcsWhere(({ op, index = 0 }) => {
    const member = op === (isWrite ? put : get) ? pool.member(index) : undefined;
    return member?.name === field.name && member.descriptor === field.descriptor;
  });
}

function localTrigger(replay: Replay, request: Of<'watch'>, place: LocalPlace): Trigger {
  const { frame: home, slot } = place;
  const { from = 0, to = Infinity }: StepRange = request.life ?? {};
  const name = (place.variable ?? home.method.variableAt(slot, home.pc))?.name;
  const isStore = (each: Instruction): boolean =>
    isLocalStore(each) && each.slot === slot && (!name || storedVariable(home.method, each)?.name === name);
  return atCode(
    replay,
    request,
    (method) => (method === home.method ? method.pcsWhere(isStore) : []),
    (frame) => {
      const { position } = replay;
      if (frame.thread !== home.thread || frame.depth !== home.depth || position < from || position >= to)
        return undefined;
      const newValue = localStoreValue(frame, frame.instruction);
      const old = frame.local(slot);
      return (
        newValue && { kind: 'watch', place, value: old?.variable?.name === name ? old?.value : undefined, newValue }
      );
    },
  );
}

function placeTrigger(replay: Replay, place: HeapPlace): Trigger {
  const { heap, search } = replay;
  const holder = holderOf(place);
  const watches = watchesFor(place);
  const exists = (): boolean => !holder || heap.exists(holder);
  function* look(): Task<Happening[]> {
    const { position } = replay;
    const value = exists() ? heap.read(place) : undefined;
    const hit = yield* search.first({ watches }, { from: position, to: position + 1 });
    const isWritten = hit?.kind === 'write' && exists() && writeTo(place, hit);
    return isWritten ? [{ kind: 'watch', place, value, newValue: heap.read(place) }] : [];
  }
  return { watches, happenings: () => finish(inPlace(replay, look())) };
}

function exceptionTrigger(replay: Replay, request: Of<'exception'>): Trigger {
  const { classes, heap } = replay;
  const matches = ({ handler, classId, from }: Throw): boolean =>
    (handler ? request.caught : request.uncaught) &&
    (request.thrown?.(classes.byId(classId)) ?? true) &&
    (request.classes?.(classes.method(from.method).owner) ?? true);
  return {
    *listed(span, direction) {
      for (const thrown of replay.throws(span, direction === 'backward'))
        yield matches(thrown) ? thrown.step : undefined;
    },
    happenings() {
      const thrown = replay.throwAt(replay.position);
      const exception = thrown && matches(thrown) && heap.object(thrown.address);
      if (!exception) return [];
      const handler = thrown.handler && { method: classes.method(thrown.handler.method), pc: thrown.handler.pc };
      return [{ kind: 'exception', exception, handler }];
    },
  };
}

function classTrigger(replay: Replay, { classes }: Request): Trigger {
  const loaded = replay.classes.all.filter((type) => type.layout.kind === 'class' && (classes?.(type) ?? true));
  return fromList(
    replay,
    loaded.map((type) => [type.layout.step, { kind: 'prepare', class: type }]),
  );
}

function threadTrigger(replay: Replay, kind: 'threadStart' | 'threadEnd'): Trigger {
  return fromList(
    replay,
    [...replay.threads.lives().values()].flatMap(({ id, start, end }) => {
      const step = kind === 'threadStart' ? start : end;
      return step === undefined ? [] : [[step, { kind, thread: id }] as const];
    }),
  );
}

function fromList(replay: Replay, list: readonly (readonly [number, Happening & { thread?: number }])[]): Trigger {
  const byStep = new Map<number, Happening[]>();
  for (const [step, happening] of list) {
    // What the trace starts with did not happen in it.
    if (step > replay.trace.firstStep) byStep.set(step, [...(byStep.get(step) ?? []), happening]);
  }
  const steps = [...byStep.keys()].sort((a, b) => a - b);
  return {
    listed({ from, to }, direction) {
      const within = steps.filter((step) => step >= from && step < to);
      return direction === 'forward' ? within : within.reverse();
    },
    happenings: () => byStep.get(replay.position) ?? [],
  };
}
