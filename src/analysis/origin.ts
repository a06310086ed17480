// Where a value came from.
//
// A value is in a place at a position. Some earlier step put it there, and either made it or took it from another
// place; so the trail is a series of backward searches, each for the last step that can have written one place:
// - an operand slot: the instructions of that frame whose pushes cover it, which the stack heights tell statically;
// - a local: the stores to it in that frame, else the call;
// - a field, static or element: a watch on its address, which sees native methods and other threads too.
import { constantValue } from '../classfile/attributes.js';
import type { Instruction } from '../classfile/instructions.js';
import { Op } from '../classfile/op.js';
import { OPCODES } from '../classfile/opcodes.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Marks } from '../replay/code-cache.js';
import type { RunningFrame } from '../replay/frame.js';
import { type HeapPlace, rangeOf } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { WriteHit } from '../replay/search.js';
import { placeText, valuesText } from '../replay/shape-text.js';
import { type PlaceShape, placeShape, type ValueShape, valueShape } from '../replay/shapes.js';
import { accessedPlace, copySource, isElementLoad, isLocalStore, operandsOf, storedVariable } from '../replay/steps.js';
import type { Stream } from '../replay/task.js';
import { isSameValue, type Value } from '../replay/values.js';
import { callOf, firstStepOf, inFrame, isReturn } from './activation.js';
import { parameterSlots } from './history.js';
import { calleeOf, isBoxing, isRawAccess, rawlyReadPlace } from './known-methods.js';
import { allocationOf, inPlace, type LocalPlace, type OperandPlace, type Place } from './places.js';
import { type SiteShape, siteShape, watchesFor, writeTo } from './places.js';

/** How a value moved. */
type Move = 'store' | 'read' | 'argument' | 'return' | 'copy' | 'throw' | 'convert';

/** How it was made. `default` is a field or element that nothing wrote, and `vm` a value that the VM supplied. */
type Source = 'constant' | 'new' | 'computed' | 'native' | 'default' | 'vm';

/** One step of a trail. The last is a Source, or `before` where the trail leads out of the trace. */
export type Link = {
  readonly value: ValueShape;
  /** What happened, such as `stored in Node#12.value`. */
  readonly text: string;
  readonly place?: PlaceShape;
} & (({ readonly kind: Move | Source } & SiteShape) | { readonly kind: 'before'; readonly step: number });

/** Yields links, and gives the place to go on from, at the position where it leaves the replay. */
type Leg = Generator<Link | undefined, Place | undefined, void>;

const RETURNS: Marks = (method) => method.pcsWhere(isReturn);

/**
 * The trail of the value in a place at the replay's position, latest step first. A value that a loop hands round has
 * a trail as long as the loop. The replay is back in its place when the stream ends.
 */
export function origin(replay: Replay, start: Place): Stream<Link> {
  function* follow(): Stream<Link> {
    for (let place: Place | undefined = start; place;) {
      const value = valueIn(replay, place);
      place = value && (yield* new Tracker(replay, value).back(place));
    }
  }
  return inPlace(replay, follow());
}

function valueIn(replay: Replay, place: Place): Value | undefined {
  if (place.kind !== 'local' && place.kind !== 'operand') return replay.heap.read(place);
  const frame = replay.threads.find(place.frame.thread)?.frameAt(place.frame.depth);
  return place.kind === 'local' ? frame?.local(place.slot)?.value : frame?.operand(place.slot);
}

/** The slot of the first operand that the instruction at `pc` pops, where it pushes its result. */
function baseOf(method: ReplayMethod, pc: number): number {
  return (method.kinds?.at(pc)?.stack.length ?? NaN) - method.effectAt(pc).pops;
}

/** An operand of the next instruction, counted in values from the deepest, or from the top if negative. */
export function operandPlace(frame: RunningFrame, index: number): OperandPlace {
  const size = ({ kind }: Value): number => (kind === 'long' || kind === 'double' ? 2 : 1);
  const above = operandsOf(frame).slice(index);
  return { kind: 'operand', frame, slot: above.reduce((slot, value) => slot - size(value), frame.stackSize) };
}

/** Follows one value back from one place. */
class Tracker {
  private readonly shape: ValueShape;
  private readonly start: number;

  constructor(
    private readonly replay: Replay,
    private readonly value: Value,
  ) {
    this.shape = valueShape(replay, value);
    this.start = replay.position;
  }

  back(place: Place): Leg {
    if (place.kind === 'operand') return this.fromOperand(place);
    return place.kind === 'local' ? this.fromLocal(place) : this.fromHeap(place);
  }

  private at(step: number): RunningFrame {
    this.replay.seek(step);
    return this.replay.runningFrame();
  }

  /** For the step at the replay's position. */
  private link(kind: Move | Source, text: string, place?: PlaceShape): Link {
    const { replay, shape: value } = this;
    return { kind, ...siteShape(replay, replay.position, replay.runningFrame()), value, text, ...(place && { place }) };
  }

  private *before(text: string): Leg {
    yield { kind: 'before', step: this.replay.trace.firstStep, value: this.shape, text };
    return undefined;
  }

  /** Where the moves cannot be followed, an object can still be found being made. */
  private *endWith(link: Link): Leg {
    const { replay, value } = this;
    yield link;
    replay.seek(this.start);
    const made = value.kind === 'object' ? yield* allocationOf(replay, value) : undefined;
    if (!made || made.step >= link.step) return undefined;
    this.at(made.step);
    yield this.link('new', 'created');
    return undefined;
  }

  private *fromOperand({ frame, slot }: OperandPlace): Leg {
    const { replay, value } = this;
    const { method } = frame;
    const covers = ({ pc }: Instruction): boolean => {
      const base = baseOf(method, pc);
      return slot >= base && slot < base + method.effectAt(pc).pushes;
    };
    // pc 0 keeps the search within this frame when only a throw has filled the slot.
    const hit = yield* replay.search.last(inFrame(frame, [0, ...method.pcsWhere(covers)]), { to: this.start });
    if (slot === 0 && value.kind === 'object' && method.code?.handlers.length) {
      for (const { step, thread, handler, objectId } of replay.throws({ from: hit?.step, to: this.start }, true)) {
        if (thread === frame.thread && handler?.depth === frame.depth && objectId === value.id) {
          return yield* this.fromThrow(step);
        }
      }
    }
    if (!hit) return yield* this.before('already on the operand stack when the trace begins');
    return yield* this.fromInstruction(this.at(hit.step), slot);
  }

  private *fromThrow(step: number): Leg {
    const frame = this.at(step);
    const isExplicit = frame.instruction.op === Op.athrow && isSameValue(operandsOf(frame)[0], this.value);
    if (!isExplicit) return yield* this.endWith(this.link('vm', `thrown by the VM at ${frame.instruction.mnemonic}`));
    yield this.link('throw', 'thrown');
    return operandPlace(frame, 0);
  }

  private *fromInstruction(frame: RunningFrame, slot: number): Leg {
    const { replay } = this;
    const { instruction } = frame;
    const { op, mnemonic } = instruction;
    const { family, pops, pushes } = OPCODES[op];
    const base = frame.stackSize - frame.method.effectAt(frame.pc).pops;
    if (family === 'load') return { kind: 'local', frame, slot: instruction.slot ?? 0 };
    if (family === 'stack') return { kind: 'operand', frame, slot: base + pops.indexOf(pushes[slot - base]) };
    if (op === Op.checkcast) return operandPlace(frame, 0);
    if (family === 'invoke') return yield* this.fromCall(frame);
    if (family === 'conversion') {
      yield this.link('convert', `converted by ${mnemonic}`);
      return operandPlace(frame, 0);
    }
    const place = (family === 'field' || isElementLoad(instruction)) && accessedPlace(replay, frame);
    if (place) return yield* this.read(place);

    if (family === 'constant') yield this.link('constant', 'a constant');
    else if (pushes === 'A') yield this.link('new', 'created');
    else yield this.link('computed', `computed by ${mnemonic}${this.operandsText(frame, ' from ')}`);
    return undefined;
  }

  private *read(place: HeapPlace): Leg {
    const shape = placeShape(this.replay, place);
    yield this.link('read', `read from ${placeText(shape)}`, shape);
    return place;
  }

  private operandsText(frame: RunningFrame, lead: string): string {
    const operands = operandsOf(frame).map((value) => valueShape(this.replay, value));
    return operands.length > 0 ? lead + valuesText(operands) : '';
  }

  private *fromCall(frame: RunningFrame): Leg {
    const { replay } = this;
    const { thread, depth } = frame;
    const step = replay.position;
    const callee = calleeOf(frame);
    // Small boxes come from a cache, through which no trail leads.
    if (isBoxing(callee)) {
      yield this.link('convert', `converted by ${callee.shown}`);
      return operandPlace(frame, 0);
    }
    const place = rawlyReadPlace(replay, callee, operandsOf(frame));
    if (place && isSameValue(replay.heap.read(place), this.value)) return yield* this.read(place);

    const native = this.link('native', `returned by the native ${callee.shown}(${this.operandsText(frame, '')})`);
    replay.seek(step + 1);
    if (replay.threads.find(thread)?.frameAt(depth + 1)?.isNative !== false) return yield* this.endWith(native);
    const returns = { marks: RETURNS, thread, minDepth: depth + 1, maxDepth: depth + 1 };
    const hit = yield* replay.search.first(returns, { from: step + 1, to: this.start });
    if (!hit) return yield* this.endWith(native);
    const returning = this.at(hit.step);
    yield this.link('return', `returned by ${returning.method.qualifiedName}`);
    return operandPlace(returning, 0);
  }

  private *fromLocal({ frame, slot }: LocalPlace): Leg {
    const { replay, start } = this;
    const { method } = frame;
    const stores = method.pcsWhere((instruction) => isLocalStore(instruction) && instruction.slot === slot);
    const isParameter = slot < parameterSlots(method);
    if (stores.length > 0) {
      const from = isParameter ? yield* firstStepOf(replay, frame) : undefined;
      const hit = yield* replay.search.last(inFrame(frame, stores), { from, to: start });
      if (hit) return yield* this.fromStore(this.at(hit.step), slot);
      replay.seek(start);
    }
    return yield* isParameter ? this.fromArgument({ kind: 'local', frame, slot }) : this.beforeCall();
  }

  private beforeCall(): Leg {
    return this.before('already in its frame when the trace begins');
  }

  private *fromStore(frame: RunningFrame, slot: number): Leg {
    const { instruction } = frame;
    const name = storedVariable(frame.method, instruction)?.name;
    const place: PlaceShape = { kind: 'local', slot, ...(name !== undefined && { name }) };
    if (instruction.op === Op.iinc) {
      yield this.link('computed', `computed by adding ${instruction.value} to ${placeText(place)}`, place);
      return undefined;
    }
    yield this.link('store', `stored in ${placeText(place)}`, place);
    return operandPlace(frame, 0);
  }

  private *fromArgument({ frame, slot }: LocalPlace): Leg {
    const { replay } = this;
    const { method } = frame;
    const name = method.variableAt(slot, 0)?.name ?? (slot === 0 && !method.isStatic ? 'this' : `local ${slot}`);
    const role = `to ${method.qualifiedName} as ${name}`;
    const call = yield* callOf(replay, frame);
    if (call !== undefined) {
      const caller = this.at(call);
      const { pops } = caller.method.effectAt(caller.pc);
      if (slot >= pops) return yield* this.endWith(this.link('vm', `passed by the VM ${role}`));
      yield this.link('argument', `passed ${role}`);
      return { kind: 'operand', frame: caller, slot: caller.stackSize - pops + slot };
    }
    replay.seek(this.start);
    const first = yield* firstStepOf(replay, frame);
    if (first === undefined) return yield* this.beforeCall();
    this.at(first);
    return yield* this.endWith(this.link('vm', `passed by the VM ${role}`));
  }

  private *fromHeap(place: HeapPlace): Leg {
    const { replay } = this;
    const shape = placeShape(replay, place);
    const name = placeText(shape);
    const loaded = place.kind === 'static' ? place.field.owner.layout.step - 1 : undefined;
    const hit = yield* replay.search.last({ watches: watchesFor(place) }, { from: loaded, to: this.start });
    if (hit?.kind === 'write') return yield* this.fromWrite(place, shape, hit);
    if (loaded === undefined || loaded < replay.trace.firstStep) {
      // No own code runs before step 0, and only a constant has a value before that.
      const { field } = place.kind === 'static' ? place : {};
      const isUnset = replay.trace.firstStep === 0 && field?.owner.isOwn && constantValue(field.member) === undefined;
      return yield* this.before(
        isUnset ? `the default value of ${name}, which nothing wrote` : `already in ${name} when the trace begins`,
      );
    }
    this.at(loaded);
    yield this.link('default', `the default value of ${name}, which nothing wrote after its class was loaded`, shape);
    return undefined;
  }

  private *fromWrite(place: HeapPlace, shape: PlaceShape, hit: WriteHit): Leg {
    const { replay, value } = this;
    const name = placeText(shape);
    const frame = this.at(hit.step);
    const write = writeTo(place, hit);
    if (!write) {
      yield this.link('default', `the default value of ${name}, which nothing wrote after it was created`, shape);
      return undefined;
    }
    const operands = operandsOf(frame);
    const { op } = frame.instruction;
    const callee = OPCODES[op].family === 'invoke' ? calleeOf(frame) : undefined;
    const objects = operands.filter((operand) => operand.kind === 'object');
    const source = callee && copySource(replay, place, write, objects);
    if (source) {
      yield this.link(
        'copy',
        `copied to ${name} from ${placeText(placeShape(replay, source))} by ${callee.shown}`,
        shape,
      );
      return source;
    }
    const isStore = callee
      ? isRawAccess(callee) && isSameValue(operands[operands.length - 1], value)
      : OPCODES[op].pushes === '' && addressOf(accessedPlace(replay, frame, operands)) === addressOf(place);
    if (!isStore) {
      const text = callee ? `stored in ${name} during ${callee.shown}` : `stored in ${name} by the VM`;
      return yield* this.endWith(this.link(callee ? 'native' : 'vm', text, shape));
    }
    yield this.link('store', `stored in ${name}${callee ? ` by ${callee.shown}` : ''}`, shape);
    return operandPlace(frame, -1);
  }
}

function addressOf(place: HeapPlace | undefined): number | undefined {
  return place && rangeOf(place).address;
}
