import { messageOf } from '../../support/errors.js';
import type { Debuggee } from '../debuggee.js';
import { decode, encode } from '../wire/codec.js';
import { ErrorCode, JdwpError } from '../wire/constants.js';
import { type CommandSet, PROTOCOL } from '../wire/protocol.js';
import { ArrayType, ClassType, InterfaceType } from './calls.js';
import type { Handler, Handlers, SetName } from './handlers.js';
import * as objects from './objects.js';
import { StackFrame, ThreadGroupReference, ThreadReference } from './threads.js';
import { Method, ReferenceType } from './types.js';
import { EventRequest, VirtualMachine } from './virtual-machine.js';

const HANDLERS: { readonly [S in SetName]: Handlers<S> } = {
  ...{ VirtualMachine, EventRequest, ReferenceType, Method, ClassType, ArrayType, InterfaceType },
  ...{ ThreadReference, ThreadGroupReference, StackFrame },
  ...objects,
};

const SERVED = new Map(
  Object.entries<CommandSet>(PROTOCOL).flatMap(([setName, set]) =>
    Object.entries(set.commands).map(([name, command]) => {
      const handlers = HANDLERS[setName as SetName] as Record<string, unknown>;
      const handle = handlers[name] as Handler<unknown, unknown>;
      return [`${set.number} ${command.number}`, { ...command, name: `${setName}.${name}`, handle }] as const;
    }),
  ),
);

const NO_DATA = new Uint8Array();

/** The reply to a command, whatever it holds. */
export async function answer(
  { set, command, data }: { set: number; command: number; data: Uint8Array },
  debuggee: Debuggee,
): Promise<{ error: ErrorCode; data: Uint8Array }> {
  const served = SERVED.get(`${set} ${command}`);
  if (!served) return { error: ErrorCode.notImplemented, data: NO_DATA };
  try {
    const reply = await served.handle(decode(served.request, data), debuggee);
    return { error: ErrorCode.none, data: encode(served.reply, reply) };
  } catch (error) {
    if (error instanceof JdwpError) return { error: error.code, data: NO_DATA };
    debuggee.client.signal.throwIfAborted();
    debuggee.client.note(`${served.name} failed: ${messageOf(error)}`);
    return { error: ErrorCode.internal, data: NO_DATA };
  }
}
