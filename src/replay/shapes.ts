// The JSON that scripts rely on.
import type { ReplayMethod } from './classes.js';
import type { Frame, Local } from './frame.js';
import type { HeapPlace } from './heap.js';
import { boxedValue, enumName } from './jdk-objects.js';
import type { Replay } from './replay.js';
import type { ReplayThread } from './threads.js';
import type { Value } from './values.js';

export interface ValueShape {
  /** A primitive type, a class, `null` or `returnAddress`. */
  readonly type: string;
  /** An object's allocation number. */
  readonly id?: number;
  /** A primitive or a box as Java prints it, the text of a string, or the name of an enum constant or a Class. */
  readonly value?: string;
  /** Of an array. */
  readonly length?: number;
}

export interface LocalShape extends ValueShape {
  readonly slot: number;
  readonly name?: string;
}

export interface CodeShape {
  readonly class: string;
  readonly method: string;
  readonly descriptor: string;
  readonly pc: number;
  /** Null without a LineNumberTable. */
  readonly line: number | null;
  /** Null in a native frame. */
  readonly opcode: string | null;
}

export interface FrameShape extends CodeShape {
  readonly stack: readonly ValueShape[];
  readonly locals: readonly LocalShape[];
}

export interface StateShape {
  readonly step: number;
  /** The thread's name; null when none is left. */
  readonly thread: string | null;
  readonly threadId: number | null;
  /** Innermost first. */
  readonly frames: readonly FrameShape[];
}

export type PlaceShape =
  | { readonly kind: 'local'; readonly slot: number; readonly name?: string }
  | { readonly kind: 'field'; readonly object: ValueShape; readonly class: string; readonly field: string }
  | { readonly kind: 'static'; readonly class: string; readonly field: string }
  | { readonly kind: 'element'; readonly array: ValueShape; readonly index: number };

/** A run of elements that a native method wrote. */
export interface ElementsShape {
  readonly kind: 'elements';
  readonly array: ValueShape;
  readonly index: number;
  readonly length: number;
  /** The first few. */
  readonly values: readonly ValueShape[];
}

/** `source` is where a native method copied it from; for a run, its first element. */
export type WriteShape = ((PlaceShape & { readonly value: ValueShape }) | ElementsShape) & {
  readonly source?: PlaceShape;
};

/** Where a step runs. */
export interface HeadingShape extends CodeShape {
  readonly step: number;
  readonly thread: string;
  readonly threadId: number;
  /** The number of frames that the state at this step shows. */
  readonly depth: number;
  readonly opcode: string;
}

export interface StepShape extends HeadingShape {
  /** Deepest first. A call pops its arguments, and pushes a result only if the VM ran it within this step. */
  readonly popped: readonly ValueShape[];
  readonly pushed: readonly ValueShape[];
  readonly writes: readonly WriteShape[];
  readonly thrown?: ValueShape;
}

/** What reading a value takes: a replay, or a scratch copy of its state. */
export type ValueSource = Pick<Replay, 'heap' | 'primitiveText'>;

/** The value must be of the replay's position. */
export function valueShape(replay: ValueSource, value: Value): ValueShape {
  if (value.kind === 'null') return { type: 'null' };
  if (value.kind !== 'object') return { type: value.kind, value: replay.primitiveText(value) };
  const { heap } = replay;
  const { id, class: type } = value;
  if (type.isArray) return { type: type.name, id, length: heap.length(value) };
  const boxed = boxedValue(heap, value);
  const text = boxed
    ? replay.primitiveText(boxed)
    : (heap.string(value) ?? heap.classOfMirror(value)?.name ?? enumName(heap, value));
  return text === undefined ? { type: type.name, id } : { type: type.name, id, value: text };
}

export function localShape(replay: Replay, { slot, variable, value }: Local): LocalShape {
  return Object.assign(variable ? { slot, name: variable.name } : { slot }, valueShape(replay, value));
}

export function placeShape(replay: Replay, place: HeapPlace): PlaceShape {
  if (place.kind === 'element') return { kind: 'element', array: valueShape(replay, place.array), index: place.index };
  const { owner, name: field } = place.field;
  if (place.kind === 'static') return { kind: 'static', class: owner.name, field };
  return { kind: 'field', object: valueShape(replay, place.object), class: owner.name, field };
}

export function codeShape(method: ReplayMethod, pc: number): CodeShape {
  return {
    class: method.owner.name,
    method: method.name,
    descriptor: method.descriptor,
    pc,
    line: method.lineAt(pc) ?? null,
    opcode: method.instructionAt(pc)?.mnemonic ?? null,
  };
}

/** Of the step at the replay's position. */
export function headingShape(replay: Replay, frame = replay.runningFrame()): HeadingShape {
  const { method, pc } = frame;
  return {
    step: replay.position,
    thread: replay.threads.current()?.name ?? '',
    threadId: frame.thread,
    depth: replay.threads.shownDepth(),
    class: method.owner.name,
    method: method.name,
    descriptor: method.descriptor,
    pc,
    line: method.lineAt(pc) ?? null,
    opcode: frame.instruction.mnemonic,
  };
}

export function frameShape(replay: Replay, frame: Frame): FrameShape {
  return Object.assign(codeShape(frame.method, frame.pc), frame.isNative ? { line: null, opcode: null } : {}, {
    stack: frame.stack().map((value) => valueShape(replay, value)),
    locals: frame.locals().map((local) => localShape(replay, local)),
  });
}

export function stateShape(replay: Replay, thread: ReplayThread | undefined): StateShape {
  return {
    step: replay.position,
    thread: thread?.name ?? null,
    threadId: thread?.id ?? null,
    frames: thread?.frames().map((frame) => frameShape(replay, frame)) ?? [],
  };
}
