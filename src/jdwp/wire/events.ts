// What a client asks to be told, and how it is told.
import { boolean, byte, type Decoded, int, list, string, struct, variants } from './codec.js';
import { EventKind, ModifierKind } from './constants.js';
import { id, location, tagged, taggedType } from './values.js';

export const modifier = variants({
  [ModifierKind.count]: { count: int },
  [ModifierKind.threadOnly]: { thread: id },
  [ModifierKind.classOnly]: { type: id },
  [ModifierKind.classMatch]: { pattern: string },
  [ModifierKind.classExclude]: { pattern: string },
  [ModifierKind.locationOnly]: { location },
  [ModifierKind.exceptionOnly]: { type: id, caught: boolean, uncaught: boolean },
  [ModifierKind.fieldOnly]: { type: id, field: id },
  [ModifierKind.step]: { thread: id, size: int, depth: int },
  [ModifierKind.instanceOnly]: { object: id },
  [ModifierKind.sourceNameMatch]: { pattern: string },
  [ModifierKind.platformThreadsOnly]: {},
});
export type Modifier = Decoded<typeof modifier>;

const inThread = { request: int, thread: id };
const located = { ...inThread, location };
const ofField = { ...located, ...taggedType, field: id, object: tagged };

const event = variants({
  [EventKind.vmStart]: inThread,
  [EventKind.singleStep]: located,
  [EventKind.breakpoint]: located,
  [EventKind.methodEntry]: located,
  [EventKind.methodExit]: located,
  [EventKind.methodExitWithReturnValue]: { ...located, value: tagged },
  [EventKind.exception]: { ...located, exception: tagged, handler: location },
  [EventKind.threadStart]: inThread,
  [EventKind.threadDeath]: inThread,
  [EventKind.classPrepare]: { ...inThread, ...taggedType, signature: string, status: int },
  [EventKind.fieldAccess]: ofField,
  [EventKind.fieldModification]: { ...ofField, value: tagged },
  [EventKind.vmDeath]: { request: int },
});
export type WireEvent = Decoded<typeof event>;

/** The one command that goes to the client. It has no reply. */
export const COMPOSITE = { set: 64, command: 100, body: struct({ policy: byte, events: list(event) }) };
export type Composite = Decoded<typeof COMPOSITE.body>;
