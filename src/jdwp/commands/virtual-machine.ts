// The commands about the run as a whole.
import type { ReplayClass } from '../../replay/classes.js';
import type { ObjectValue } from '../../replay/values.js';
import type { Debuggee } from '../debuggee.js';
import { filtersOf } from '../filters.js';
import { genericSignatureOf, signatureOf } from '../types.js';
import { EventKind } from '../wire/constants.js';
import { ID_SIZE } from '../wire/values.js';
import type { Handlers } from './handlers.js';
import { mirrorOf } from './types.js';

const CAPABILITIES = {
  canWatchFieldModification: true,
  canWatchFieldAccess: true,
  canGetBytecodes: true,
  canGetSyntheticAttribute: true,
  canGetOwnedMonitorInfo: true,
  canGetCurrentContendedMonitor: true,
  canGetMonitorInfo: true,
  canRedefineClasses: false,
  canAddMethod: false,
  canUnrestrictedlyRedefineClasses: false,
  canPopFrames: true,
  canUseInstanceFilters: true,
  canGetSourceDebugExtension: true,
  canRequestVMDeathEvent: true,
  canSetDefaultStratum: false,
  canGetInstanceInfo: false,
  canRequestMonitorEvents: false,
  canGetMonitorFrameInfo: true,
  canUseSourceNameFilters: true,
  canGetConstantPool: true,
  canForceEarlyReturn: false,
  reserved: new Uint8Array(11),
};

interface ClassRow {
  readonly typeTag: number;
  readonly type: number;
  readonly signature: string;
  readonly generic: string;
  readonly status: number;
}

function rowsOf(classes: readonly ReplayClass[], { types }: Debuggee): ClassRow[] {
  return classes.map((type) => ({
    ...types.tagged(type),
    signature: signatureOf(type),
    generic: genericSignatureOf(type),
    status: types.statusOf(type),
  }));
}

function distinctIds(found: readonly (ObjectValue | undefined)[], { objects }: Debuggee): number[] {
  const byId = new Map(found.flatMap((object) => (object ? [[object.id, object] as const] : [])));
  return Array.from(byId.values(), (object) => objects.idOf(object));
}

export const VirtualMachine: Handlers<'VirtualMachine'> = {
  Version: (_, { jdk: { version, feature }, replay }) => ({
    description: `A recording of ${replay.trace.spec.name} on JDK ${version}, replayed by jvmtrace`,
    major: feature,
    minor: 0,
    version,
    name: 'jvmtrace',
  }),
  IDSizes: () => ({ field: ID_SIZE, method: ID_SIZE, object: ID_SIZE, type: ID_SIZE, frame: ID_SIZE }),
  Capabilities: () => CAPABILITIES,
  CapabilitiesNew: () => CAPABILITIES,
  ClassPaths(_, { replay }) {
    const { platform, classPath } = replay.trace.spec;
    return { base: platform['user.dir'] ?? '', classPath, bootClassPath: [] };
  },
  // JDI sends this whatever the capabilities say, and maps the lines of a stratum itself.
  SetDefaultStratum: () => undefined,

  ClassesBySignature: ({ signature }, debuggee) =>
    rowsOf(
      debuggee.types.all.filter((type) => signatureOf(type) === signature),
      debuggee,
    ),
  AllClasses: (_, debuggee) => rowsOf(debuggee.types.all, debuggee),
  AllClassesWithGeneric: (_, debuggee) => rowsOf(debuggee.types.all, debuggee),
  AllModules(_, debuggee) {
    const { objects, types } = debuggee;
    const modules = types.all.map((type) => objects.field(mirrorOf(type, debuggee), 'module'));
    return distinctIds(modules, debuggee);
  },
  AllThreads: (_, debuggee) =>
    distinctIds(
      debuggee.replay.threads.live().map(({ object }) => object),
      debuggee,
    ),
  TopLevelThreadGroups(_, debuggee) {
    const { objects, replay, threads } = debuggee;
    const rootOf = (group: ObjectValue | undefined): ObjectValue | undefined =>
      group && (rootOf(objects.field(group, 'parent')) ?? group);
    const roots = replay.threads.live().map(({ object }) => rootOf(threads.groupOf(object)));
    return distinctIds(roots, debuggee);
  },

  CreateString: ({ text }, { objects }) => objects.idOf(objects.sandbox.newString(text)),
  DisposeObjects: ({ disposed }, { objects }) =>
    disposed.forEach(({ object, count }) => objects.dispose(object, count)),

  Suspend: (_, { timeline }) => timeline.suspension.suspendAll(),
  Resume(_, { timeline }) {
    timeline.suspension.resumeAll();
    timeline.resumed();
  },
  HoldEvents(_, { client }) {
    client.holdsEvents = true;
  },
  ReleaseEvents(_, { client }) {
    client.holdsEvents = false;
  },
  Dispose: (_, { client }) => client.finish(),
  Exit: (_, { client }) => client.finish(),
};

export const EventRequest: Handlers<'EventRequest'> = {
  Set: ({ kind, policy, modifiers }, debuggee) =>
    debuggee.timeline.request(kind, policy, filtersOf(modifiers, debuggee)),
  Clear: ({ kind, request }, { timeline }) => timeline.requests.clear(kind, request),
  ClearAllBreakpoints: (_, { timeline }) => timeline.requests.clear(EventKind.breakpoint),
};
