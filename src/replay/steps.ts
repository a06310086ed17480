// Gives steps back whole. A trace stores none of this: it is read off the states on either side of each step.
import type { LocalVariable } from '../classfile/attributes.js';
import type { Instruction } from '../classfile/instructions.js';
import { Op } from '../classfile/op.js';
import { OPCODES } from '../classfile/opcodes.js';
import { HEAP_BASE, METASPACE_START } from '../layout/address-space.js';
import { CLASS_LINKS } from '../layout/objects.js';
import type { ReplayField, ReplayMethod } from './classes.js';
import type { Marks } from './code-cache.js';
import { MarkMode } from './core/engine-layout.js';
import type { Engine, MemoryWrite, Stops } from './engine.js';
import { type Frame, narrowed } from './frame.js';
import { type HeapPlace, rangeOf, typeOf } from './heap.js';
import type { Replay } from './replay.js';
import { OWN_CODE, type StepRange } from './search.js';
import { headingShape, placeShape, type StepShape, valueShape, type WriteShape } from './shapes.js';
import type { Stream } from './task.js';
import { type ObjectValue, primitiveValue, type Value } from './values.js';

export interface StepFilter extends StepRange {
  /** Which instructions: OWN_CODE, the default, or ALL_CODE, or any others. */
  readonly marks?: Marks;
  readonly thread?: number;
}

/** Enough to recognise a copy by. The rest is in the state at the next step. */
const SHOWN_ELEMENTS = 16;

const WATCH_EFFECTS: Stops = { markMode: MarkMode.ignore, watchEffects: true };

export const isLocalStore = ({ op }: Instruction): boolean => op === Op.iinc || OPCODES[op].family === 'store';
export const isElementLoad = ({ op }: Instruction): boolean => op >= Op.iaload && op <= Op.saload;
export const isElementStore = ({ op }: Instruction): boolean => op >= Op.iastore && op <= Op.sastore;

/** The values that the next instruction of an innermost frame pops, deepest first. */
export function operandsOf(frame: Frame): Value[] {
  return frame.stack(frame.stackSize - frame.method.effectAt(frame.pc).pops);
}

/** The field, static or element that the next instruction of an innermost frame reads or writes, unless it throws. */
export function accessedPlace(replay: Replay, frame: Frame, operands = operandsOf(frame)): HeapPlace | undefined {
  const { instruction, method } = frame;
  if (!instruction) return undefined;
  const [object, index] = operands;
  if (isElementLoad(instruction) || isElementStore(instruction)) {
    if (object?.kind !== 'object' || index?.kind !== 'int') return undefined;
    const isInside = index.value >= 0 && index.value < replay.heap.length(object);
    return isInside ? { kind: 'element', array: object, index: index.value } : undefined;
  }
  if (OPCODES[instruction.op].family !== 'field') return undefined;
  const link = replay.memory.i32(method.owner.layout.record + CLASS_LINKS + (instruction.index ?? 0) * 4);
  if (instruction.op === Op.getstatic || instruction.op === Op.putstatic) {
    const field = replay.classes.staticAt(link);
    return field && { kind: 'static', field };
  }
  if (object?.kind !== 'object') return undefined;
  const field: ReplayField | undefined = object.class.instanceFields.find(({ offset }) => offset === link);
  return field && { kind: 'field', object, field };
}

/** The name of the variable that a store at `pc` is to. A declaration's scope begins after its first store. */
export function storedVariable(method: ReplayMethod, { pc, length, slot = 0 }: Instruction): LocalVariable | undefined {
  return method.variableAt(slot, pc + length) ?? method.variableAt(slot, pc);
}

export class StepReader {
  constructor(
    private readonly replay: Replay,
    private readonly engine: Engine,
  ) {}

  *steps(filter: StepFilter): Stream<StepShape> {
    const query = { marks: filter.marks ?? OWN_CODE, thread: filter.thread };
    for (const hit of this.replay.search.all(query, filter)) yield hit && this.take();
  }

  /** Runs the step at the replay's position. */
  take(): StepShape {
    const { replay, engine } = this;
    const step = replay.position;
    const frame = replay.runningFrame();
    const { method, pc, thread: id } = frame;
    const { instruction } = frame;
    const heading = headingShape(replay, frame);
    const operands = operandsOf(frame);
    const popped = operands.map((value) => valueShape(replay, value));
    const { pops, pushes } = method.effectAt(pc);
    const base = frame.stackSize - pops;
    const stored = this.storeOf(frame, instruction, operands);

    engine.advance(step + 1, WATCH_EFFECTS);

    const thrown = replay.throwAt(step);
    const after = pushes > 0 && !thrown ? replay.threads.find(id)?.frameAt(frame.depth) : undefined;
    const results = after?.method === method && after.pc !== pc ? after.stack(base) : [];
    const writes = stored && !thrown ? [stored] : [];
    if (engine.writes.length > 0) writes.push(...this.nativeWrites(engine.writes, operands, results, instruction));
    const exception = thrown && replay.heap.object(thrown.address);
    // Spreading would take longer than all the rest.
    const shape = Object.assign(heading, { popped, pushed: results.map((value) => valueShape(replay, value)), writes });
    return exception ? Object.assign(shape, { thrown: valueShape(replay, exception) }) : shape;
  }

  /** What the instruction itself is about to write. */
  private storeOf(frame: Frame, instruction: Instruction, operands: Value[]): WriteShape | undefined {
    const { replay } = this;
    const { op, slot = 0 } = instruction;
    if (isLocalStore(instruction)) {
      const value = localStoreValue(frame, instruction, operands);
      const name = storedVariable(frame.method, instruction)?.name;
      if (!value) return undefined;
      const shape = valueShape(replay, value);
      return name === undefined ? { kind: 'local', slot, value: shape } : { kind: 'local', slot, name, value: shape };
    }
    if (op !== Op.putfield && op !== Op.putstatic && !isElementStore(instruction)) return undefined;
    const place = accessedPlace(replay, frame, operands);
    const value = operands.at(-1);
    if (!place || !value) return undefined;
    return Object.assign(placeShape(replay, place), { value: valueShape(replay, asStoredIn(place, value)) });
  }

  /** An effect names only an address, but a native method writes to statics, its arguments and its result. */
  private nativeWrites(writes: MemoryWrite[], operands: Value[], results: Value[], { op }: Instruction): WriteShape[] {
    const { replay } = this;
    const { heap } = replay;
    const values = OPCODES[op].family === 'invoke' ? [...operands, ...results] : [];
    const alive = values.filter((value) => value.kind === 'object').filter((object) => heap.exists(object));
    const objects = [...new Map(alive.map((object) => [object.id, object])).values()];
    const metaspace = Math.max(replay.memory.i32(METASPACE_START), HEAP_BASE);
    return writes.flatMap((write) => {
      const field = write.address >= metaspace && replay.classes.staticAt(write.address);
      if (field) return this.written({ kind: 'static', field }, write, objects);
      return objects.flatMap((object) => this.writtenIn(object, write, objects));
    });
  }

  private writtenIn(object: ObjectValue, write: MemoryWrite, sources: ObjectValue[]): WriteShape[] {
    const { replay } = this;
    const { heap } = replay;
    // Clearing the memory that a new object is then made in is no write to it.
    if (write.address < object.address) return [];
    if (!object.class.isArray) {
      return heap
        .fieldsIn(object, write)
        .map((field) => this.written({ kind: 'field', object, field }, write, sources));
    }
    const run = heap.elementsIn(object, write);
    if (!run) return [];
    const first = this.written({ kind: 'element', array: object, index: run.start }, write, sources);
    const length = run.end - run.start;
    if (length === 1) return [first];
    const shown = heap.elements(object, run.start, Math.min(length, SHOWN_ELEMENTS));
    const values = shown.map((value) => valueShape(replay, value));
    const source = first.source && { source: first.source };
    return [{ kind: 'elements', array: valueShape(replay, object), index: run.start, length, values, ...source }];
  }

  private written(place: HeapPlace, write: MemoryWrite, sources: ObjectValue[]): WriteShape {
    const { replay } = this;
    const source = copySource(replay, place, write, sources);
    const value = valueShape(replay, replay.heap.read(place));
    return { ...placeShape(replay, place), value, ...(source && { source: placeShape(replay, source) }) };
  }
}

/** The place, in one of `objects`, from which a write copied the content of `place`. */
export function copySource(
  replay: Replay,
  place: HeapPlace,
  write: MemoryWrite,
  objects: readonly ObjectValue[],
): HeapPlace | undefined {
  if (write.source === 0) return undefined;
  const { address, length } = rangeOf(place);
  const from = { address: write.source + Math.max(address - write.address, 0), length };
  return objects.map((object) => replay.heap.placeIn(object, from)).find((found) => found !== undefined);
}

/** The value that the store or `iinc` at which an innermost frame stands is about to leave in its local. */
export function localStoreValue(
  frame: Frame,
  instruction: Instruction,
  operands = operandsOf(frame),
): Value | undefined {
  const { op, slot = 0, value: increment = 0 } = instruction;
  let value = op === Op.iinc ? frame.local(slot)?.value : operands.at(0);
  if (op === Op.iinc && value && 'value' in value)
    value = { kind: 'int', value: (Number(value.value) + increment) | 0 };
  return value && narrowed(value, storedVariable(frame.method, instruction)?.descriptor);
}

const STORED_BITS: Readonly<Record<string, ((value: number) => number) | undefined>> = {
  Z: (value) => value & 1,
  B: (value) => (value << 24) >> 24,
  C: (value) => value & 0xffff,
  S: (value) => (value << 16) >> 16,
};

/** An operand, cut down to the type of the place that it is stored in. */
export function asStoredIn(place: HeapPlace, value: Value): Value {
  const type = typeOf(place);
  const cut = STORED_BITS[type];
  return cut && value.kind === 'int' ? primitiveValue(type, cut(value.value)) : value;
}
