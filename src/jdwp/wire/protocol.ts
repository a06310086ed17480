// Every command that is served: its number, its request and its reply. Any other is answered NOT_IMPLEMENTED.
import { boolean, byte, bytes, type Codec, type Fields, int, letter, list, nothing, rest } from './codec.js';
import { type Shape, smallLong, string, struct } from './codec.js';
import { modifier } from './events.js';
import { id, location, region, tagged, taggedType } from './values.js';

export interface Command<Request, Reply> {
  readonly number: number;
  readonly request: Codec<Request>;
  readonly reply: Codec<Reply>;
}

export interface CommandSet {
  readonly number: number;
  readonly commands: Readonly<Record<string, Command<unknown, unknown>>>;
}

function command<S extends Shape, Reply>(number: number, request: S, reply: Codec<Reply>): Command<Fields<S>, Reply> {
  return { number, request: struct(request), reply };
}

function flags<Name extends string>(...names: Name[]): Record<Name, Codec<boolean>> {
  return Object.fromEntries(names.map((name) => [name, boolean])) as Record<Name, Codec<boolean>>;
}

const type = { type: id };
const method = { type: id, method: id };
const object = { object: id };
const thread = { thread: id };
const frame = { thread: id, frame: id };

const signature = { signature: string };
const withGeneric = { signature: string, generic: string };
const types = list(struct(taggedType));
const members = list(struct({ id, name: string, ...signature, modifiers: int }));
const genericMembers = list(struct({ id, name: string, ...withGeneric, modifiers: int }));
const variables = list(struct({ start: smallLong, name: string, ...signature, length: int, slot: int }));
const genericVariables = list(struct({ start: smallLong, name: string, ...withGeneric, length: int, slot: int }));
const call = { method: id, args: list(tagged), options: int };
const staticCall = { ...type, ...thread, ...call };
const outcome = struct({ result: tagged, exception: tagged });

const capabilities = flags(
  'canWatchFieldModification',
  'canWatchFieldAccess',
  'canGetBytecodes',
  'canGetSyntheticAttribute',
  'canGetOwnedMonitorInfo',
  'canGetCurrentContendedMonitor',
  'canGetMonitorInfo',
);
const newCapabilities = flags(
  'canRedefineClasses',
  'canAddMethod',
  'canUnrestrictedlyRedefineClasses',
  'canPopFrames',
  'canUseInstanceFilters',
  'canGetSourceDebugExtension',
  'canRequestVMDeathEvent',
  'canSetDefaultStratum',
  'canGetInstanceInfo',
  'canRequestMonitorEvents',
  'canGetMonitorFrameInfo',
  'canUseSourceNameFilters',
  'canGetConstantPool',
  'canForceEarlyReturn',
);

export const PROTOCOL = {
  VirtualMachine: {
    number: 1,
    commands: {
      Version: command(1, {}, struct({ description: string, major: int, minor: int, version: string, name: string })),
      ClassesBySignature: command(2, signature, list(struct({ ...taggedType, status: int }))),
      AllClasses: command(3, {}, list(struct({ ...taggedType, ...signature, status: int }))),
      AllThreads: command(4, {}, list(id)),
      TopLevelThreadGroups: command(5, {}, list(id)),
      Dispose: command(6, {}, nothing),
      IDSizes: command(7, {}, struct({ field: int, method: int, object: int, type: int, frame: int })),
      Suspend: command(8, {}, nothing),
      Resume: command(9, {}, nothing),
      Exit: command(10, { status: int }, nothing),
      CreateString: command(11, { text: string }, id),
      Capabilities: command(12, {}, struct(capabilities)),
      ClassPaths: command(13, {}, struct({ base: string, classPath: list(string), bootClassPath: list(string) })),
      DisposeObjects: command(14, { disposed: list(struct({ ...object, count: int })) }, nothing),
      HoldEvents: command(15, {}, nothing),
      ReleaseEvents: command(16, {}, nothing),
      CapabilitiesNew: command(17, {}, struct({ ...capabilities, ...newCapabilities, reserved: rest })),
      SetDefaultStratum: command(19, { stratum: string }, nothing),
      AllClassesWithGeneric: command(20, {}, list(struct({ ...taggedType, ...withGeneric, status: int }))),
      AllModules: command(22, {}, list(id)),
    },
  },
  ReferenceType: {
    number: 2,
    commands: {
      Signature: command(1, type, struct(signature)),
      ClassLoader: command(2, type, id),
      Modifiers: command(3, type, int),
      Fields: command(4, type, members),
      Methods: command(5, type, members),
      GetValues: command(6, { ...type, fields: list(id) }, list(tagged)),
      SourceFile: command(7, type, string),
      NestedTypes: command(8, type, types),
      Status: command(9, type, int),
      Interfaces: command(10, type, list(id)),
      ClassObject: command(11, type, id),
      SourceDebugExtension: command(12, type, string),
      SignatureWithGeneric: command(13, type, struct(withGeneric)),
      FieldsWithGeneric: command(14, type, genericMembers),
      MethodsWithGeneric: command(15, type, genericMembers),
      ClassFileVersion: command(17, type, struct({ major: int, minor: int })),
      ConstantPool: command(18, type, struct({ count: int, encoded: bytes })),
      Module: command(19, type, id),
    },
  },
  ClassType: {
    number: 3,
    commands: {
      Superclass: command(1, type, id),
      InvokeMethod: command(3, staticCall, outcome),
      NewInstance: command(4, staticCall, outcome),
    },
  },
  ArrayType: { number: 4, commands: { NewInstance: command(1, { ...type, length: int }, tagged) } },
  InterfaceType: { number: 5, commands: { InvokeMethod: command(1, staticCall, outcome) } },
  Method: {
    number: 6,
    commands: {
      LineTable: command(
        1,
        method,
        struct({ start: smallLong, end: smallLong, lines: list(struct({ pc: smallLong, line: int })) }),
      ),
      VariableTable: command(2, method, struct({ argumentSlots: int, variables })),
      Bytecodes: command(3, method, bytes),
      IsObsolete: command(4, method, boolean),
      VariableTableWithGeneric: command(5, method, struct({ argumentSlots: int, variables: genericVariables })),
    },
  },
  ObjectReference: {
    number: 9,
    commands: {
      ReferenceType: command(1, object, struct(taggedType)),
      GetValues: command(2, { ...object, fields: list(id) }, list(tagged)),
      SetValues: command(3, { ...object, values: rest }, nothing),
      MonitorInfo: command(5, object, struct({ owner: id, entries: int, waiters: list(id) })),
      InvokeMethod: command(6, { ...object, ...thread, ...type, ...call }, outcome),
      DisableCollection: command(7, object, nothing),
      EnableCollection: command(8, object, nothing),
      IsCollected: command(9, object, boolean),
    },
  },
  StringReference: { number: 10, commands: { Value: command(1, object, string) } },
  ThreadReference: {
    number: 11,
    commands: {
      Name: command(1, thread, string),
      Suspend: command(2, thread, nothing),
      Resume: command(3, thread, nothing),
      Status: command(4, thread, struct({ status: int, suspended: int })),
      ThreadGroup: command(5, thread, id),
      Frames: command(6, { ...thread, start: int, length: int }, list(struct({ frame: id, location }))),
      FrameCount: command(7, thread, int),
      OwnedMonitors: command(8, thread, list(tagged)),
      CurrentContendedMonitor: command(9, thread, tagged),
      SuspendCount: command(12, thread, int),
      OwnedMonitorsStackDepthInfo: command(13, thread, list(struct({ monitor: tagged, frameIndex: int }))),
      IsVirtual: command(15, thread, boolean),
    },
  },
  ThreadGroupReference: {
    number: 12,
    commands: {
      Name: command(1, object, string),
      Parent: command(2, object, id),
      Children: command(3, object, struct({ threads: list(id), groups: list(id) })),
    },
  },
  ArrayReference: {
    number: 13,
    commands: {
      Length: command(1, object, int),
      GetValues: command(2, { ...object, start: int, length: int }, region),
      // `values` is a list of untagged values of the array's element type.
      SetValues: command(3, { ...object, start: int, values: rest }, nothing),
    },
  },
  ClassLoaderReference: { number: 14, commands: { VisibleClasses: command(1, object, types) } },
  EventRequest: {
    number: 15,
    commands: {
      Set: command(1, { kind: byte, policy: byte, modifiers: list(modifier) }, int),
      Clear: command(2, { kind: byte, request: int }, nothing),
      ClearAllBreakpoints: command(3, {}, nothing),
    },
  },
  StackFrame: {
    number: 16,
    commands: {
      GetValues: command(1, { ...frame, slots: list(struct({ slot: int, tag: letter })) }, list(tagged)),
      ThisObject: command(3, frame, tagged),
      PopFrames: command(4, frame, nothing),
    },
  },
  ClassObjectReference: { number: 17, commands: { ReflectedType: command(1, object, struct(taggedType)) } },
  ModuleReference: { number: 18, commands: { Name: command(1, object, string), ClassLoader: command(2, object, id) } },
} satisfies Record<string, CommandSet>;
