// Throwing: finding the handler, and popping frames up to it.
import type { Ref } from '../layout/memory.js';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_PC, FRAME_SIZE, SLOT_SIZE } from '../layout/threads.js';
import type { CodeLocation } from '../trace/model.js';
import type { RuntimeClass } from './classes/runtime-class.js';
import { rethrow, throwableOf } from './exceptions.js';
import { JavaError } from './task.js';
import type { JavaThread } from './threads/java-thread.js';
import type { Vm } from './vm.js';

/**
 * Performs the step at which the thread's innermost frame throws. A host frame on the way gets the exception first.
 * If it would end a frame whose locking is unbalanced, there is no step yet: another exception is pending instead.
 */
export function throwStep(vm: Vm, thread: JavaThread, throwable: Ref): void {
  const { journal, memory, writer } = vm;
  const type = vm.classes.of(throwable);
  const locate = (frame: number, pc: number): CodeLocation => ({
    method: memory.i32(frame + FRAME_METHOD),
    pc,
    depth: thread.depthOf(frame),
  });

  let handler: CodeLocation | undefined;
  let hasMetHost = false;
  const first = thread.abandonedDepth ? thread.stackEnd - (thread.abandonedDepth - 1) * FRAME_SIZE : thread.frame;
  for (let frame = first; frame < thread.stackEnd && !handler; frame += FRAME_SIZE) {
    hasMetHost ||= thread.isHostFrame(frame);
    const pc = thread.isHostFrame(frame) ? undefined : findHandler(vm, frame, type);
    if (pc !== undefined) handler = locate(frame, pc);
    else if (!hasMetHost && !thread.locks.isBalanced(frame)) {
      // JVMS §6.5 athrow.
      thread.pendingThrow = throwableOf(vm, new JavaError('IllegalMonitorStateException'));
      thread.abandonedDepth = thread.depthOf(frame);
      return;
    }
  }
  thread.pendingThrow = 0;
  thread.abandonedDepth = undefined;
  journal.throws.push({
    step: vm.steps,
    thread: thread.id,
    classId: type.id,
    objectId: memory.objectId(throwable),
    address: throwable,
    from: locate(thread.frame, memory.i32(thread.frame + FRAME_PC)),
    ...(handler && { handler }),
  });
  thread.lastThrow = vm.steps;

  const handlerFrame = thread.stackEnd - (handler?.depth ?? 0) * FRAME_SIZE;
  let frame = thread.frame;
  for (; frame < handlerFrame && !thread.isHostFrame(frame); frame += FRAME_SIZE) thread.locks.release(frame);
  if (handler && frame === handlerFrame) {
    const operands =
      memory.i32(frame + FRAME_LOCALS) + (vm.classes.method(handler.method).code?.maxLocals ?? 0) * SLOT_SIZE;
    writer.i32(frame + FRAME_PC, handler.pc);
    writer.i32(operands, throwable);
    thread.sp = operands + SLOT_SIZE;
  } else {
    thread.sp = memory.i32(frame - FRAME_SIZE + FRAME_LOCALS);
    thread.resumption = { error: rethrow(vm, throwable) };
  }
  thread.frame = frame;
  journal.endStep();
}

function findHandler(vm: Vm, frame: number, thrown: RuntimeClass): number | undefined {
  const { owner, code } = vm.classes.method(vm.memory.i32(frame + FRAME_METHOD));
  const pc = vm.memory.i32(frame + FRAME_PC);
  for (const { start, end, handler, catchType } of code?.handlers ?? []) {
    if (pc >= start && pc < end && (catchType === 0 || catches(vm, owner, catchType, thrown))) return handler;
  }
  return undefined;
}

/** Loads nothing: only a superclass of the exception can match, and those are loaded. */
function catches(vm: Vm, from: RuntimeClass, catchType: number, thrown: RuntimeClass): boolean {
  const name = from.file.pool.className(catchType);
  for (let type: RuntimeClass | undefined = thrown; type; type = type.superclass) {
    if (type.name === name) return (vm.classes.find(from.loader, name) ?? type) === type;
  }
  return false;
}
