// Marking from the roots, and what java.lang.ref asks of a collector. The inner loops are in core/mark.as.ts.
import { SlotKind, slotKinds } from '../../classfile/slot-kinds.js';
import { VM_GLOBALS } from '../../layout/address-space.js';
import type { Ref } from '../../layout/memory.js';
import {
  FRAME_LOCALS,
  FRAME_METHOD,
  FRAME_MONITOR,
  FRAME_PC,
  FRAME_SIZE,
  SLOT_SIZE,
  THREAD_CURRENT_OBJECT,
} from '../../layout/threads.js';
import { DISCOVERED, DISCOVERED_TOP } from '../core/engine.js';
import { PENDING_REFERENCES } from '../core/globals.js';
import type { JavaThread } from '../threads/java-thread.js';
import { startDormantThreads } from '../threads/lifecycle.js';
import type { Vm } from '../vm.js';
import { Finalization } from './finalization.js';

const SOFT = 'java/lang/ref/SoftReference';
const PHANTOM = 'java/lang/ref/PhantomReference';

/** Gives the number of frames that it went through. */
export function markLiveObjects(vm: Vm, clearSoftReferences: boolean): number {
  const { core, memory } = vm;
  core.beginMarking();
  core.markRoots();
  core.mark(memory.i32(VM_GLOBALS + PENDING_REFERENCES));
  for (const object of vm.handles) core.mark(object);
  for (const thread of vm.scheduler.all) markThread(vm, thread);
  core.drainMarkStack();

  // A finalizer finds the weak references to its object cleared, but a phantom one lasts until it has run.
  const finalization = vm.service(Finalization);
  const unkept = takeDiscovered(vm, clearSoftReferences);
  const isPhantom = (reference: Ref): boolean => vm.classes.of(reference).extendsBootClass(PHANTOM);
  for (const reference of unkept) if (!isPhantom(reference)) clearIfDead(vm, reference);
  finalization.resurrect();
  for (const reference of [...unkept, ...takeDiscovered(vm, clearSoftReferences)]) clearIfDead(vm, reference);
  vm.strings.forgetUnmarked();
  const hasWork = memory.i32(VM_GLOBALS + PENDING_REFERENCES) !== 0 || finalization.due.length > 0;
  if (hasWork && !vm.isBooting) startDormantThreads(vm);
  return vm.scheduler.all.reduce((frames, thread) => frames + thread.depthOf(thread.frame), 0);
}

function markThread(vm: Vm, thread: JavaThread): void {
  const { classes, core, memory } = vm;
  const { resumption, wait } = thread;
  const held = [
    thread.object,
    memory.i32(thread.record + THREAD_CURRENT_OBJECT),
    thread.pendingThrow,
    resumption?.error?.object,
    wait?.monitor,
    ...thread.locks.objects(),
  ];
  if (thread.object !== 0) held.push(vm.heap.get(thread.object, 'vmScopedValueCache'));
  for (const object of held) core.mark(object ?? 0);
  for (const { handles } of thread.activations) for (const object of handles) core.mark(object);

  // A frame's operands end where its callee's locals begin.
  for (let frame = thread.frame, end = thread.sp; frame < thread.stackEnd; frame += FRAME_SIZE) {
    const locals = memory.i32(frame + FRAME_LOCALS);
    if (!thread.isHostFrame(frame)) {
      core.mark(memory.i32(frame + FRAME_MONITOR));
      const { owner, member } = classes.method(memory.i32(frame + FRAME_METHOD));
      const kinds = slotKinds(owner.file, member)?.at(memory.i32(frame + FRAME_PC), (slot) =>
        memory.i32(locals + slot * SLOT_SIZE),
      );
      let slot = locals;
      for (const part of kinds ? [kinds.locals, kinds.stack] : []) {
        for (const kind of part) {
          if (kind === SlotKind.reference && slot < end) core.mark(memory.i32(slot));
          slot += SLOT_SIZE;
        }
      }
    }
    end = locals;
  }
}

/** The references that marking has met, but for soft ones, which keep their referents until memory would run out. */
function takeDiscovered({ classes, core, heap, memory }: Vm, clearSoftReferences: boolean): Ref[] {
  const unkept: Ref[] = [];
  for (let at = DISCOVERED; at < memory.i32(DISCOVERED_TOP); at += 4) {
    const reference = memory.i32(at);
    if (!clearSoftReferences && classes.of(reference).extendsBootClass(SOFT)) {
      core.mark(heap.get(reference, 'referent'));
      core.drainMarkStack();
    } else unkept.push(reference);
  }
  memory.view.setInt32(DISCOVERED_TOP, DISCOVERED, true);
  return unkept;
}

function clearIfDead(vm: Vm, reference: Ref): void {
  const { core, heap, memory, writer } = vm;
  const referent = heap.get(reference, 'referent');
  if (referent === 0 || core.isMarked(referent)) return;
  heap.set(reference, 'referent', 0);
  if (!needsHandler(vm, reference)) return;
  heap.set(reference, 'discovered', memory.i32(VM_GLOBALS + PENDING_REFERENCES));
  writer.i32(VM_GLOBALS + PENDING_REFERENCES, reference);
}

/** The Reference Handler would do nothing for a reference that has no queue. */
function needsHandler({ classes, heap }: Vm, reference: Ref): boolean {
  return classes.of(heap.get(reference, 'queue')).name !== 'java/lang/ref/ReferenceQueue$Null';
}
