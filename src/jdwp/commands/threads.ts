// The commands about threads, their groups and their frames.
import { ThreadStatus } from '../../layout/threads.js';
import type { Frame } from '../../replay/frame.js';
import type { ReplayThread } from '../../replay/threads.js';
import type { ObjectValue } from '../../replay/values.js';
import type { Debuggee } from '../debuggee.js';
import type { Objects } from '../objects.js';
import { isVirtualThread } from '../threads.js';
import { ErrorCode, refuse, WireThreadStatus } from '../wire/constants.js';
import { isObjectTag, type Tagged } from '../wire/values.js';
import type { Handlers } from './handlers.js';

const STATUSES: Record<ThreadStatus, WireThreadStatus> = {
  [ThreadStatus.runnable]: WireThreadStatus.running,
  [ThreadStatus.blocked]: WireThreadStatus.monitor,
  [ThreadStatus.waiting]: WireThreadStatus.wait,
  [ThreadStatus.parked]: WireThreadStatus.wait,
  [ThreadStatus.sleeping]: WireThreadStatus.sleeping,
  [ThreadStatus.internal]: WireThreadStatus.running,
};

/** From this JDK on, a thread in `Object.wait` does not contend for the monitor. */
const WAIT_IS_NOT_CONTENTION = 23;
const INT_TAGS = 'ZBCSI';
const GROUP = 'java/lang/ThreadGroup';

/** Whenever the run stands, all its threads do, so this does not ask for the thread's own suspension. */
function standing(id: number, { threads, timeline }: Debuggee): ReplayThread {
  const thread = threads.live(id);
  return timeline.suspension.isRunning ? refuse(ErrorCode.threadNotSuspended) : thread;
}

function framesOf(id: number, debuggee: Debuggee, limit?: number): Frame[] {
  const thread = standing(id, debuggee);
  return debuggee.timeline.isLaunched || thread.id !== debuggee.threads.current ? thread.frames(limit) : [];
}

function statusOf(id: number, { objects, replay, threads }: Debuggee): WireThreadStatus {
  const number = threads.findNumber(id);
  if (number === undefined) {
    const holder = threads.holderOf(objects.get(id));
    const state = holder && objects.heapOf(holder).field(holder, 'threadStatus');
    return state?.kind === 'int' && state.value !== 0 ? WireThreadStatus.zombie : WireThreadStatus.notStarted;
  }
  const thread = replay.threads.find(number);
  if (thread) return STATUSES[thread.status];
  const isAhead = replay.position < (replay.threads.lives().get(number)?.start ?? 0);
  return isAhead ? WireThreadStatus.notStarted : WireThreadStatus.zombie;
}

function suspendCountOf(id: number, { threads, timeline }: Debuggee): number {
  const number = threads.findNumber(id);
  return number === undefined ? 0 : timeline.suspension.countOf(number);
}

export const ThreadReference: Handlers<'ThreadReference'> = {
  Name({ thread }, { objects, replay, threads }) {
    const number = threads.findNumber(thread);
    if (number !== undefined && !objects.find(thread)) return replay.threads.nameOf(number);
    return objects.text(objects.get(thread), 'name');
  },
  Status: ({ thread }, debuggee) => ({
    status: statusOf(thread, debuggee),
    suspended: Math.min(suspendCountOf(thread, debuggee), 1),
  }),
  ThreadGroup({ thread }, { objects, threads }) {
    threads.findNumber(thread);
    return objects.idOf(threads.groupOf(objects.find(thread)));
  },
  IsVirtual({ thread }, { objects, threads }) {
    threads.findNumber(thread);
    return isVirtualThread(objects.classOf(thread));
  },

  SuspendCount: ({ thread }, debuggee) => suspendCountOf(thread, debuggee),
  Suspend({ thread }, { threads, timeline }) {
    const number = threads.findNumber(thread);
    if (number !== undefined) timeline.suspension.suspend(number);
  },
  Resume({ thread }, { threads, timeline }) {
    const number = threads.findNumber(thread);
    if (number === undefined) return;
    const isStepping = timeline.requests.steps.some((step) => step.thread === number);
    timeline.suspension.resume(number, isStepping);
    timeline.resumed();
  },

  FrameCount: ({ thread }, debuggee) => framesOf(thread, debuggee).length,
  Frames({ thread, start, length }, debuggee) {
    const { threads, types } = debuggee;
    const frames = framesOf(thread, debuggee, length > 0 ? start + length : undefined);
    if (start < 0 || start > frames.length) refuse(ErrorCode.invalidIndex);
    const end = length === -1 ? frames.length : start + length;
    if (end < start || end > frames.length) refuse(ErrorCode.invalidLength);
    return frames
      .slice(start, end)
      .map((frame) => ({ frame: threads.frameId(frame), location: types.wireLocation(frame) }));
  },

  OwnedMonitors: ({ thread }, debuggee) =>
    standing(thread, debuggee)
      .ownedMonitors()
      .map(({ object }) => debuggee.objects.tagged(object)),
  OwnedMonitorsStackDepthInfo({ thread: id }, debuggee) {
    const thread = standing(id, debuggee);
    const depths = thread.frames().map(({ depth }) => depth);
    return thread.ownedMonitors().map(({ object, frame }) => ({
      monitor: debuggee.objects.tagged(object),
      frameIndex: depths.indexOf(frame.depth),
    }));
  },
  CurrentContendedMonitor({ thread }, debuggee) {
    const { status, monitor } = standing(thread, debuggee);
    const waitCounts = debuggee.jdk.feature < WAIT_IS_NOT_CONTENTION;
    const contends = status === ThreadStatus.blocked || (status === ThreadStatus.waiting && waitCounts);
    return debuggee.objects.tagged(contends ? monitor : undefined);
  },
};

/** Since JDK 19 a group holds most of its subgroups weakly. */
function subgroupsOf(group: ObjectValue, objects: Objects): ObjectValue[] {
  const elementsOf = (name: string): ObjectValue[] => {
    const array = objects.field(group, name);
    return array
      ? objects
          .heapOf(array)
          .elements(array)
          .filter((each) => each.kind === 'object')
      : [];
  };
  return [...elementsOf('groups'), ...elementsOf('weaks').flatMap((weak) => objects.field(weak, 'referent') ?? [])];
}

const groupOf = (id: number, objects: Objects): ObjectValue => objects.get(id, GROUP);

export const ThreadGroupReference: Handlers<'ThreadGroupReference'> = {
  Name: ({ object }, { objects }) => objects.text(groupOf(object, objects), 'name'),
  Parent: ({ object }, { objects }) => objects.idOf(objects.field(groupOf(object, objects), 'parent')),
  Children({ object }, { objects, replay, threads }) {
    const members = replay.threads.live().filter((thread) => threads.groupOf(thread.object)?.id === object);
    return {
      threads: members.map(({ id }) => threads.idOf(id)),
      groups: subgroupsOf(groupOf(object, objects), objects).map((group) => objects.idOf(group)),
    };
  },
};

function localOf(frame: Frame, slot: number, tag: string, objects: Objects): Tagged {
  if (frame.isNative) refuse(ErrorCode.opaqueFrame);
  const isInFrame = slot >= 0 && slot < (frame.method.code?.maxLocals ?? 0);
  const local = isInFrame ? frame.local(slot) : undefined;
  const { value } = local ?? refuse(ErrorCode.invalidSlot);
  if (isObjectTag(tag) === 'value' in value) refuse(ErrorCode.typeMismatch);
  const found = objects.tagged(value);
  if (isObjectTag(tag) || found.tag === tag) return found;
  // A slot does not know which of the types within int it holds.
  return INT_TAGS.includes(tag) && INT_TAGS.includes(found.tag) ? { ...found, tag } : refuse(ErrorCode.typeMismatch);
}

export const StackFrame: Handlers<'StackFrame'> = {
  GetValues({ thread, frame: id, slots }, { objects, threads }) {
    const frame = threads.frame(thread, id);
    return slots.map(({ slot, tag }) => localOf(frame, slot, tag, objects));
  },
  ThisObject: ({ thread, frame }, { objects, threads }) => objects.tagged(threads.frame(thread, frame).thisObject()),
  async PopFrames({ thread, frame: id }, debuggee) {
    const frame = debuggee.threads.frame(thread, id);
    if (framesOf(thread, debuggee).every(({ depth }) => depth >= frame.depth)) refuse(ErrorCode.noMoreFrames);
    if (!(await debuggee.timeline.rewind(frame))) refuse(ErrorCode.opaqueFrame);
  },
};
