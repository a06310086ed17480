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

export function markLiveObjects(vm: Vm, clearSoftReferences: boolean): void {
  const { core, memory } = vm;
  core.beginMarking();
  core.markRoots();
  core.mark(memory.i32(VM_GLOBALS + PENDING_REFERENCES));
  for (const object of vm.handles) core.mark(object);
  for (const thread of vm.scheduler.all) markThread(vm, thread);
  core.drainMarkStack();
  clearReferences(vm, clearSoftReferences);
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

/** Soft references last until memory would run out. Nothing is finalized, so weak and phantom ones go together. */
function clearReferences(vm: Vm, clearSoftReferences: boolean): void {
  const { classes, core, heap, memory, writer } = vm;
  const unkept: Ref[] = [];
  for (let at = DISCOVERED; at < memory.i32(DISCOVERED_TOP); at += 4) {
    const reference = memory.i32(at);
    if (!clearSoftReferences && classes.of(reference).extendsBootClass('java/lang/ref/SoftReference')) {
      core.mark(heap.get(reference, 'referent'));
      core.drainMarkStack();
    } else unkept.push(reference);
  }

  let pending = memory.i32(VM_GLOBALS + PENDING_REFERENCES);
  const before = pending;
  for (const reference of unkept) {
    if (core.isMarked(heap.get(reference, 'referent'))) continue;
    heap.set(reference, 'referent', 0);
    if (!needsHandler(vm, reference)) continue;
    heap.set(reference, 'discovered', pending);
    pending = reference;
  }
  if (pending === before) return;
  writer.i32(VM_GLOBALS + PENDING_REFERENCES, pending);
  if (!vm.isBooting) startDormantThreads(vm);
}

/** The Reference Handler would do nothing for a reference that has no queue. */
function needsHandler({ classes, heap }: Vm, reference: Ref): boolean {
  return classes.of(heap.get(reference, 'queue')).name !== 'java/lang/ref/ReferenceQueue$Null';
}
