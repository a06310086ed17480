// StackWalker takes frames in batches, from inside a callback that keeps the stack below it still. Older JDKs describe
// a frame by a MemberName and a batch by where it ends; those that have ClassFrameInfo, by a ResolvedMethodName and a count.
import type { Primitive, Ref } from '../../../layout/memory.js';
import { callVirtual } from '../../calls.js';
import type { RuntimeMethod } from '../../classes/members.js';
import type { BacktraceFrame } from '../../exceptions.js';
import { methodFlags, setMethod } from '../../invoke/member-names.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { refusing } from '../failures.js';
import type { Natives } from '../native.js';
import { fillInElement } from './throwable.js';

// The modes, from StackStreamFactory.
const CLASSES_ONLY = 0x2;
const GET_CALLER_CLASS = 0x4;
const SHOW_HIDDEN_FRAMES = 0x20;
const LIVE_FRAMES = 0x100;

/** From MethodHandleNatives.Constants. */
const HIDDEN_MEMBER = 0x400000;

const WALKER = 'java/lang/StackStreamFactory$AbstractStackWalker';

/** The frames that each walk under way has yet to deliver, by its anchor. */
class Walks {
  readonly remaining = new Map<bigint, BacktraceFrame[]>();
  readonly givesCounts: boolean;
  lastAnchor = 0n;

  constructor(vm: Vm) {
    this.givesCounts = vm.findBootClass('java/lang/ClassFrameInfo') !== undefined;
  }
}

function* callStackWalk(vm: Vm, self: Ref, wideMode: Primitive, skipped: number, ...rest: number[]): Task<Ref> {
  const mode = Number(wideMode);
  if (mode & LIVE_FRAMES) refusing('Live stack frames', 'UnsupportedOperationException')();
  const stack = [...vm.scheduler.current.frames()];
  const first = stack.findIndex(
    ({ method: { owner } }) => owner.name !== 'java/lang/StackWalker' && !owner.extendsBootClass(WALKER),
  );
  const frames = stack.slice(first + skipped).filter(({ method }) => mode & SHOW_HIDDEN_FRAMES || !method.isHidden);

  const walks = vm.service(Walks);
  const anchor = ++walks.lastAnchor;
  walks.remaining.set(anchor, frames);
  try {
    const [size, start] = rest.slice(-3);
    const count = fillBatch(vm, mode, anchor, rest);
    const batch = [walks.givesCounts ? count : size, start, start + count];
    return yield* callVirtual(vm, self, 'doStackWalk(JIIII)Ljava/lang/Object;', anchor, skipped, ...batch);
  } finally {
    walks.remaining.delete(anchor);
  }
}

function fetchStackFrames(vm: Vm, _self: Ref, mode: Primitive, anchor: bigint, ...rest: number[]): number {
  const count = fillBatch(vm, Number(mode), anchor, rest);
  return vm.service(Walks).givesCounts ? count : rest[rest.length - 2] + count;
}

/** Gives the number of frames. On every JDK, the arguments end with a size, the first index, and the buffer. */
function fillBatch(vm: Vm, mode: number, anchor: bigint, args: readonly number[]): number {
  const { heap } = vm;
  const [size, start, buffer] = args.slice(-3);
  const { givesCounts, remaining } = vm.service(Walks);
  const frames = remaining.get(anchor)?.splice(0, givesCounts ? size - start : size);
  if (!frames) throw new JavaError('InternalError', 'doStackWalk: corrupted buffers');
  if (mode & GET_CALLER_CLASS && frames[0]?.method.isCallerSensitive) {
    const message = `StackWalker::getCallerClass called from @CallerSensitive '${frames[0].method}' method`;
    throw new JavaError('UnsupportedOperationException', message);
  }
  const infos = heap.elements(buffer).slice(start);
  frames.forEach(({ method, pc }, index) => {
    const info = infos[index];
    if (givesCounts) describeMethod(vm, info, method, mode);
    else if (mode & CLASSES_ONLY) heap.setElement(buffer, start + index, method.owner.mirror);
    else setMethod(vm, heap.get(info, 'memberName'), method, method.owner, true);
    if (!(mode & CLASSES_ONLY)) heap.set(info, 'bci', Math.max(0, pc));
  });
  return frames.length;
}

function describeMethod({ classes, heap }: Vm, info: Ref, method: RuntimeMethod, mode: number): void {
  heap.set(info, 'flags', heap.get(info, 'flags') | methodFlags(method) | (method.isHidden ? HIDDEN_MEMBER : 0));
  if (mode & CLASSES_ONLY) return heap.set(info, 'classOrMemberName', method.owner.mirror);
  const name = heap.newObject(classes.boot('java/lang/invoke/ResolvedMethodName'));
  heap.set(name, 'vmholder', method.owner.mirror);
  heap.set(name, 'vmTarget', method.id);
  heap.set(info, 'classOrMemberName', name);
}

function methodOf({ classes, heap }: Vm, info: Ref): RuntimeMethod {
  const name = heap.get(info, heap.has(info, 'memberName') ? 'memberName' : 'classOrMemberName');
  return classes.method(heap.get(name, 'vmTarget'));
}

function expandStackFrameInfo(vm: Vm, info: Ref): void {
  const { heap, strings } = vm;
  const { name, descriptor } = methodOf(vm, info);
  heap.set(info, 'name', strings.intern(name));
  if (heap.get(info, 'type') === 0) heap.set(info, 'type', strings.create(descriptor));
}

function initStackTraceElement(vm: Vm, element: Ref, info: Ref): void {
  const method = methodOf(vm, info);
  fillInElement(vm, element, { method, pc: method.code ? vm.heap.get(info, 'bci') : -1 });
}

export const stackWalkerNatives: Natives = {
  'java/lang/StackStreamFactory': { checkStackWalkModes: () => true },
  [WALKER]: { callStackWalk, fetchStackFrames },
  'java/lang/StackFrameInfo': { expandStackFrameInfo },
  'java/lang/StackTraceElement': { initStackTraceElement },
};
