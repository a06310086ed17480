// The commands that run code. It runs in the sandbox, and so changes nothing that was recorded.
import { Access } from '../../classfile/access.js';
import { parseMethodDescriptor } from '../../classfile/descriptors.js';
import { type Datum, textOf } from '../../debugger/display.js';
import { CallThrew, type Sandbox } from '../../debugger/sandbox.js';
import type { ReplayMethod } from '../../replay/classes.js';
import type { ObjectValue } from '../../replay/values.js';
import { UserError } from '../../support/errors.js';
import type { Debuggee } from '../debuggee.js';
import { ErrorCode, INVOKE_NONVIRTUAL, refuse } from '../wire/constants.js';
import type { Tagged } from '../wire/values.js';
import type { Handlers } from './handlers.js';

/** Any client can evaluate a call, so setting this property is how it turns the run round. */
const DIRECTION_PROPERTY = 'trace.direction';

interface Call {
  readonly thread: number;
  readonly method: number;
  readonly args: readonly Tagged[];
  readonly options: number;
}

interface Outcome {
  readonly result: Tagged;
  readonly exception: Tagged;
}

function invoke(call: Call, debuggee: Debuggee, receiver?: ObjectValue): Outcome {
  const { objects, threads, timeline, types } = debuggee;
  const { sandbox } = objects;
  const method = types.method(call.method);
  const { parameters } = parseMethodDescriptor(method.descriptor);
  if (call.args.length !== parameters.length) refuse(ErrorCode.illegalArgument);
  const args = call.args.map((value, index) => objects.valueFor(parameters[index], value));
  sandbox.thread = threads.live(call.thread).id;
  if (timeline.suspension.isRunning) refuse(ErrorCode.threadNotSuspended);
  const isVirtual = (call.options & INVOKE_NONVIRTUAL) === 0;
  try {
    const result =
      turnRound(method, args, debuggee) ??
      sandbox.invoke(runnable(method, debuggee), receiver ? [receiver, ...args] : args, { isVirtual });
    return { result: objects.tagged(result), exception: objects.tagged() };
  } catch (error) {
    if (!(error instanceof UserError) || !sandbox.isAvailable) throw error;
    const exception = error instanceof CallThrew ? error.exception : refusal(sandbox, error.message);
    return { result: objects.tagged(), exception: objects.tagged(exception) };
  } finally {
    timeline.announceSandboxClasses();
  }
}

/** A class that only an earlier sandbox loaded has to be found again. */
function runnable(method: ReplayMethod, { types }: Debuggee): ReplayMethod {
  const { owner, id } = method;
  if (types.isRecorded(owner)) return method;
  return types.reach(owner)?.type.methods[id - owner.layout.firstMethod] ?? refuse(ErrorCode.invalidClass);
}

/** An error code has no text, and an exception's reaches the user. */
function refusal(sandbox: Sandbox, message: string): Datum {
  const constructor = sandbox
    .findJdkClass('java/lang/UnsupportedOperationException')
    ?.methods.find(({ name, descriptor }) => name === '<init>' && descriptor === '(Ljava/lang/String;)V');
  return sandbox.invoke(constructor ?? refuse(ErrorCode.internal), [{ kind: 'text', text: message }]);
}

/** Undefined unless the call sets the direction. Its result is then the direction that now holds. */
function turnRound(method: ReplayMethod, args: readonly Datum[], { objects, timeline }: Debuggee): Datum | undefined {
  if (method.qualifiedName !== 'java.lang.System.setProperty') return undefined;
  const [key, direction] = args.map((each) => textOf(objects.sandbox.heap, each));
  if (key !== DIRECTION_PROPERTY) return undefined;
  if (direction !== 'forward' && direction !== 'backward') {
    throw new UserError(`${DIRECTION_PROPERTY} is "forward" or "backward".`);
  }
  timeline.turn(direction);
  return { kind: 'text', text: direction };
}

function invokeStatic(call: Call, debuggee: Debuggee): Outcome {
  const { isStatic, name } = debuggee.types.method(call.method);
  return isStatic && name !== '<clinit>' ? invoke(call, debuggee) : refuse(ErrorCode.invalidMethodId);
}

export function invokeOnObject(call: Call & { readonly object: number }, debuggee: Debuggee): Outcome {
  const { objects, types } = debuggee;
  const receiver = objects.get(call.object);
  const { isStatic, name, owner } = types.method(call.method);
  if (isStatic) return invokeStatic(call, debuggee);
  if (name === '<init>' || !types.isInstance(receiver, owner)) refuse(ErrorCode.invalidMethodId);
  return invoke(call, debuggee, receiver);
}

export const ClassType: Handlers<'ClassType'> = {
  Superclass({ type }, { types }) {
    const { superclass, file } = types.get(type);
    return superclass && ((file?.access ?? 0) & Access.interface) === 0 ? types.idOf(superclass) : 0;
  },
  InvokeMethod: invokeStatic,
  NewInstance(call, debuggee) {
    const { name, owner } = debuggee.types.method(call.method);
    if (name !== '<init>') refuse(ErrorCode.invalidMethodId);
    if (owner.requireFile().access & Access.abstract) refuse(ErrorCode.invalidClass);
    return invoke(call, debuggee);
  },
};

export const InterfaceType: Handlers<'InterfaceType'> = { InvokeMethod: invokeStatic };

export const ArrayType: Handlers<'ArrayType'> = {
  NewInstance({ type: id, length }, { objects, types }) {
    const type = types.get(id);
    if (!type.isArray) refuse(ErrorCode.invalidClass);
    if (length < 0) refuse(ErrorCode.invalidLength);
    try {
      return objects.tagged(objects.sandbox.newArray(type.descriptor, [length], type));
    } catch (error) {
      if (error instanceof CallThrew) refuse(ErrorCode.outOfMemory);
      throw error;
    }
  },
};
