// Which value made an exception happen.
import { Op } from '../classfile/op.js';
import { OPCODES } from '../classfile/opcodes.js';
import type { RunningFrame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import { valuesText, valueText } from '../replay/shape-text.js';
import { type ValueShape, valueShape } from '../replay/shapes.js';
import { isElementLoad, isElementStore, operandsOf } from '../replay/steps.js';
import type { Stream, Task } from '../replay/task.js';
import type { ObjectValue, Value } from '../replay/values.js';
import type { Throw } from '../trace/model.js';
import { callOf } from './activation.js';
import { calleeOf } from './known-methods.js';
import { type Link, operandPlace, origin } from './origin.js';
import { allocationOf, inPlace, type SiteShape, siteShape } from './places.js';

/** The step that had the bad value as an operand. Where none is to blame, `value` is the exception. */
export interface Fault extends SiteShape {
  /** Class names: the exception that was asked about, and its causes down to the one explained. */
  readonly exceptions: readonly string[];
  /** Such as `the divisor is 0`. */
  readonly text: string;
  readonly value: ValueShape;
}

export interface Explanation {
  readonly fault: Fault;
  /** The value's trail. */
  trail(): Stream<Link>;
}

/** An operand by its index, and what is wrong with it. */
type Blame = readonly [index: number, text: string];

/** Where it went wrong and how; and the operand to follow, of that step or another, if there is one. */
interface Finding {
  readonly step: number;
  readonly text: string;
  readonly operand?: { readonly step: number; readonly index: number };
}

/**
 * Finds the null, bad index, zero divisor or the like behind a throw; by default, that of the last uncaught exception
 * up to the position, or else the first. It looks through rethrows and causes. Where the JDK's code threw, it blames
 * the argument that own code passed; where no operand is to blame, it follows the exception itself. Undefined if
 * there is no such throw. The replay stays in its place.
 */
export function explainThrow(replay: Replay, step = uncaughtStep(replay)): Task<Explanation | undefined> {
  function* explain(): Task<Explanation | undefined> {
    const thrown = step === undefined ? undefined : replay.throwAt(step);
    if (!thrown) return undefined;
    const { first, exceptions, exception } = yield* rootOf(replay, thrown);
    const { step: at, text, operand } = yield* findFault(replay, first, exception);

    replay.seek(operand?.step ?? first.step);
    const value = valueShape(replay, operand ? operandsOf(replay.runningFrame())[operand.index] : exception);
    function* trail(): Stream<Link> {
      if (!operand) return;
      replay.seek(operand.step);
      yield* origin(replay, operandPlace(replay.runningFrame(), operand.index));
    }
    replay.seek(at);
    const fault = { ...siteShape(replay, at, replay.runningFrame()), exceptions, text, value };
    return { fault, trail: () => inPlace(replay, trail()) };
  }
  return inPlace(replay, explain());
}

function uncaughtStep({ trace, position }: Replay): number | undefined {
  const steps = trace.outcome?.uncaught.map(({ step }) => step).filter((step) => step >= trace.firstStep) ?? [];
  return steps.findLast((step) => step <= position) ?? steps.at(0);
}

function* firstThrowOf(replay: Replay, exception: ObjectValue, last: number): Task<Throw | undefined> {
  const from = (yield* allocationOf(replay, exception))?.step;
  for (const thrown of replay.throws({ from, to: last + 1 })) {
    if (thrown.objectId === exception.id) return thrown;
    yield;
  }
  return undefined;
}

/** The first throw of the deepest cause that was thrown at all. */
function* rootOf(replay: Replay, thrown: Throw): Task<{ first: Throw; exceptions: string[]; exception: ObjectValue }> {
  const { heap } = replay;
  replay.seek(thrown.step + 1);
  const chain = new Map<number, ObjectValue>();
  // InvocationTargetException keeps its cause in a field of its own.
  const causeOf = (of: ObjectValue): ObjectValue | undefined =>
    (of.class.name === 'java.lang.reflect.InvocationTargetException' && heap.objectField(of, 'target')) ||
    heap.objectField(of, 'cause');
  for (let each = heap.object(thrown.address); each && !chain.has(each.id); each = causeOf(each)) {
    chain.set(each.id, each);
  }
  for (const causes = [...chain.values()]; causes.length > 0; causes.pop()) {
    const exception = causes[causes.length - 1];
    replay.seek(thrown.step + 1);
    const first = yield* firstThrowOf(replay, exception, thrown.step);
    if (first) return { first, exception, exceptions: causes.map((cause) => cause.class.name) };
  }
  throw replay.trace.damaged(`step ${thrown.step} throws no exception`);
}

function* findFault(replay: Replay, { step }: Throw, exception: ObjectValue): Task<Finding> {
  const is = (name: string): boolean => exception.class.supertypes.some((type) => type.name === `java.lang.${name}`);
  const blaming = (at: number, [index, text]: Blame): Finding => ({ step: at, text, operand: { step: at, index } });
  replay.seek(step);
  const frame = replay.runningFrame();
  const direct = blameInstruction(replay, frame, is);
  if (direct) return blaming(step, direct);
  if (is('IllegalMonitorStateException') && !isThrownByCode(frame, exception)) {
    return { step, text: 'a method ends whose monitorenter and monitorexit do not pair' };
  }

  const operand = frame.instruction.op === Op.athrow ? { step, index: 0 } : undefined;
  const call = !operand && is('Error') ? undefined : yield* callFromOwnCode(replay, frame);
  if (call === undefined) return { step, text: operand ? 'the code threw it' : 'the VM threw it', operand };
  replay.seek(call);
  const caller = replay.runningFrame();
  const argument = blameArgument(replay, caller, is);
  if (argument) return blaming(call, argument);
  const given = valuesText(operandsOf(caller).map((value) => valueShape(replay, value)));
  return { step: call, text: `${calleeOf(caller).shown} threw it${given && `, given ${given}`}`, operand };
}

/** By `athrow` or a native method, and not by the VM in place of what the instruction would have done. */
function isThrownByCode(frame: RunningFrame, exception: ObjectValue): boolean {
  const { op } = frame.instruction;
  const [operand] = operandsOf(frame);
  return op === Op.athrow ? operand.kind === 'object' && operand.id === exception.id : OPCODES[op].family === 'invoke';
}

/** The step at which own code called the method that is about to throw, or the JDK's code that led to that. */
function* callFromOwnCode(replay: Replay, { instruction, method }: RunningFrame): Task<number | undefined> {
  if (method.owner.isOwn) return OPCODES[instruction.op].family === 'invoke' ? replay.position : undefined;
  const frames = replay.threads.current()?.frames() ?? [];
  const own = frames.findIndex((frame) => frame.method.owner.isOwn);
  return own > 0 ? yield* callOf(replay, frames[own - 1]) : undefined;
}

function blameInstruction(replay: Replay, frame: RunningFrame, is: (name: string) => boolean): Blame | undefined {
  const { instruction } = frame;
  const { op } = instruction;
  const operands = operandsOf(frame);
  const text = (value: Value): string => valueText(valueShape(replay, value));
  const isElement = isElementLoad(instruction) || isElementStore(instruction);

  if (is('NullPointerException') && OPCODES[op].pops.startsWith('A') && operands[0].kind === 'null') {
    return [0, `${roleOfNull(frame)} is null`];
  }
  if (isElement && is('ArrayIndexOutOfBoundsException')) {
    return [1, `the index ${text(operands[1])} is outside ${text(operands[0])}`];
  }
  if (isElement && is('ArrayStoreException')) return [2, `${text(operands[2])} does not fit in ${text(operands[0])}`];
  if (OPCODES[op].family === 'arithmetic' && is('ArithmeticException')) return [1, 'the divisor is 0'];
  if (op === Op.monitorexit && is('IllegalMonitorStateException') && operands[0].kind !== 'null') {
    return [0, `this call has not entered the monitor of ${text(operands[0])}`];
  }
  if (op === Op.checkcast && is('ClassCastException')) return [0, `${text(operands[0])} is not of that type`];
  if (OPCODES[op].family === 'array' && is('NegativeArraySizeException')) {
    const index = operands.findIndex((length) => length.kind === 'int' && length.value < 0);
    return [index, `the length is ${text(operands[index])}`];
  }
  return undefined;
}

function roleOfNull(frame: RunningFrame): string {
  const { op, index = 0 } = frame.instruction;
  switch (OPCODES[op].family) {
    case 'invoke':
      return `the receiver of ${calleeOf(frame).shown}`;
    case 'field':
      return `the object whose field ${frame.method.owner.requireFile().pool.member(index).name} is used`;
    case 'array':
      return 'the array';
    default:
      return op === Op.athrow ? 'the exception to throw' : 'the object to lock';
  }
}

/** Only where a single argument can be meant: a guess would send the user down the wrong trail. */
function blameArgument(replay: Replay, frame: RunningFrame, is: (name: string) => boolean): Blame | undefined {
  const operands = operandsOf(frame);
  const first = OPCODES[frame.instruction.op].pops.startsWith('A') ? 1 : 0;
  const isSuspect = (value: Value): boolean => {
    if (is('NullPointerException')) return value.kind === 'null';
    if (is('NumberFormatException')) return value.kind === 'null' || value.kind === 'object';
    return is('IndexOutOfBoundsException') && value.kind === 'int';
  };
  const [receiver] = operands;
  const length = (first && receiver.kind === 'object' ? replay.heap.string(receiver)?.length : undefined) ?? Infinity;
  const isOutside = (value: Value): boolean => value.kind === 'int' && (value.value < 0 || value.value > length);
  const all = [...operands.keys()].filter((index) => index >= first && isSuspect(operands[index]));
  const suspects = all.length > 1 ? all.filter((index) => isOutside(operands[index])) : all;
  if (suspects.length !== 1) return undefined;
  const [index] = suspects;
  return [index, `${calleeOf(frame).shown} was passed ${valueText(valueShape(replay, operands[index]))}`];
}
