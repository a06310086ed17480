import { isReference, slotsOf } from '../classfile/descriptors.js';
import { CELL_LENGTH, CELL_OPERAND, CELL_SCALE } from '../layout/cell.js';
import type { Primitive } from '../layout/memory.js';
import { FRAME_LOCALS, FRAME_PC, SLOT_SIZE, THREAD_SP } from '../layout/threads.js';
import { classCastMessage } from './classes/messages.js';
import type { RuntimeClass } from './classes/runtime-class.js';
import { fillTypeCache } from './code/class-table.js';
import { linkInstruction, MISSING_CLASS } from './code/linker.js';
import type { Compiler } from './compiler/compiler.js';
import { CALL_ARGUMENTS_SIZE, DETAIL, Exit, FUEL, METHODS_RUN, PC, SECOND_DETAIL } from './core/engine.js';
import { describeError, throwableOf } from './exceptions.js';
import { arrayTooLarge } from './heap/allocator.js';
import { putSlot } from './heap/guest-writer.js';
import { runNative } from './natives/registry.js';
import { isTask, JavaError, type Request, type Value } from './task.js';
import type { Activation, JavaThread } from './threads/java-thread.js';
import { releaseThread } from './threads/lifecycle.js';
import { throwStep } from './unwinding.js';
import type { Vm } from './vm.js';

/** Runs the core, and does for it what it cannot do itself. */
export class Executor {
  /** What the whole VM is waiting for. */
  paused: Promise<unknown> | undefined;
  /** Called just before each try at a step, the last time with the state that the position stands for. */
  beforeStep: (() => void) | undefined;
  /** Stops `runUntil` as soon as the next step could be taken. */
  isStopRequested = false;

  /** Without one, everything is interpreted. */
  compiler: Compiler | undefined;

  constructor(private readonly vm: Vm) {}

  /**
   * Returns at position `limit` with a bytecode frame on top of the current thread; or earlier, when the run ends or
   * pauses, a stop is requested, or the chunk is full. Where it returns has no effect on what the run does.
   */
  runUntil(limit: number): void {
    const { vm } = this;
    const { journal, scheduler } = vm;
    while (!vm.ending && !this.paused) {
      if (!scheduler.decide()) {
        [this.paused, scheduler.idle] = [scheduler.idle, undefined];
        return;
      }
      const thread = scheduler.current;
      if (thread.resumption) {
        this.resume(thread);
        continue;
      }
      if (vm.steps >= limit || this.isStopRequested || journal.isFull) return;

      journal.endEvent();
      this.beforeStep?.();
      vm.handles = [];
      if (thread.pendingThrow !== 0) {
        throwStep(vm, thread, thread.pendingThrow);
        continue;
      }
      const exit = this.runCore(Math.min(limit, scheduler.sliceEnd) - vm.steps);
      try {
        this.serve(thread, exit);
      } catch (error) {
        // An exception is made before the step that throws it, so that a debugger can look at it there. What a native
        // method wrote before it failed must not pass for the last instruction's, and is a step of its own.
        const hasWritten = exit === Exit.native && vm.writer.isOpen;
        this.fail(thread, error);
        if (hasWritten) journal.endStep();
      }
    }
  }

  private runCore(fuel: number): Exit {
    try {
      return this.vm.core.run(fuel);
    } finally {
      // After a trap too, this agrees with the records that the core last accounted for.
      this.vm.steps += fuel - this.vm.memory.i32(FUEL);
    }
  }

  private serve(thread: JavaThread, exit: Exit): void {
    const { vm } = this;
    const { classes, memory } = vm;
    const detail = memory.i32(DETAIL);
    const secondDetail = memory.i32(SECOND_DETAIL);
    const operand = (): number => memory.i32(thread.sp - SLOT_SIZE);
    switch (exit) {
      case Exit.outOfFuel:
        return;
      case Exit.hostReturn:
        return this.takeResult(thread);
      case Exit.link:
        return vm.code.isGuarded(memory.i32(PC)) ? this.runGuarded(thread) : this.link(thread);
      case Exit.prepare:
        return vm.code.prepare(classes.method(detail));
      case Exit.native:
        return this.callNative(thread, detail);
      case Exit.typeCacheMiss:
        return secondDetail === MISSING_CLASS ? this.link(thread) : fillTypeCache(vm, detail, secondDetail);
      case Exit.allocate:
        if (detail < 0) throw arrayTooLarge(operand());
        return vm.allocator.refill(thread, detail);
      case Exit.hot:
        return this.noteHot(detail);
      case Exit.stackFull:
        return thread.makeRoom(detail);
      case Exit.effectsFull:
        return vm.writer.spill();
      case Exit.monitorEnter:
        return vm.monitors.contend(detail, secondDetail === 0 ? undefined : classes.method(secondDetail));
      case Exit.multianewarray:
        return this.newMultiArray(thread);
      case Exit.athrow:
        return throwStep(vm, thread, operand());
      case Exit.illegalMonitorState:
        throw new JavaError('IllegalMonitorStateException');
      case Exit.nullPointer:
        throw new JavaError('NullPointerException');
      case Exit.indexOutOfBounds:
        throw new JavaError(
          'ArrayIndexOutOfBoundsException',
          `Index ${detail} out of bounds for length ${secondDetail}`,
        );
      case Exit.divideByZero:
        throw new JavaError('ArithmeticException', '/ by zero');
      case Exit.negativeArraySize:
        throw new JavaError('NegativeArraySizeException', String(operand()));
      case Exit.arrayStore:
        throw new JavaError('ArrayStoreException', classes.of(operand()).javaName);
      case Exit.classCast:
        throw new JavaError('ClassCastException', classCastMessage(vm, classes.of(operand()), this.classOperand()));
      default:
        throw new Error(`The core left with ${exit}`);
    }
  }

  /** Has the instruction at the top of the thread's stack throw, as the thread's next step. */
  private fail(thread: JavaThread, error: unknown): void {
    if (!(error instanceof JavaError)) throw error;
    thread.pendingThrow = throwableOf(this.vm, error);
    thread.leaf = undefined;
  }

  private noteHot(methodId: number): void {
    const method = this.vm.classes.method(methodId);
    if (this.compiler) this.compiler.noteHot(method);
    else this.vm.code.setPatience(method, 1);
  }

  private classOperand(): RuntimeClass {
    const { classes, memory } = this.vm;
    return classes.byId(memory.i32(memory.i32(PC) + CELL_OPERAND));
  }

  /** A monitor instruction or return whose locking is checked here, and which the core then runs as any other. */
  private runGuarded(thread: JavaThread): void {
    const { code, memory, steps } = this.vm;
    const exit = code.unguarded(memory.i32(PC), (operation) => {
      const commit = thread.locks.admit(operation);
      const result = this.runCore(1);
      if (this.vm.steps > steps) commit();
      return result;
    });
    this.serve(thread, exit);
  }

  private link(thread: JavaThread): void {
    this.vm.journal.noteNewCode();
    this.vm.scheduler.noteNewCode();
    const task = linkInstruction(this.vm, thread.method, thread.pc);
    const first = task.next(undefined);
    if (first.done) return;
    thread.pushHostFrame(0, 0);
    this.activate(thread, { task, kind: 'link', resultType: 'V' }, first.value);
  }

  private callNative(thread: JavaThread, methodId: number): void {
    const { vm } = this;
    const { journal, memory } = vm;
    const method = vm.classes.method(methodId);
    const cell = memory.i32(PC);
    const argumentsSize = memory.view.getUint16(cell + CALL_ARGUMENTS_SIZE, true);
    const first = thread.sp - argumentsSize;
    const args: Primitive[] = [];
    let slot = first;
    for (const type of method.argumentTypes) {
      const value = memory.readSlot(slot, type);
      args.push(value);
      if (type === 'L' || type === '[') vm.handles.push(Number(value));
      slot += type === 'J' || type === 'D' ? 2 * SLOT_SIZE : SLOT_SIZE;
    }

    memory.bytes[METHODS_RUN + methodId] = 1;
    const resultType = method.signature.returns[0];
    thread.leaf = method;
    let result = runNative(vm, method, args);
    if (isTask(result)) {
      const step = result.next(undefined);
      if (!step.done) {
        thread.leaf = undefined;
        thread.pushHostFrame(methodId, argumentsSize);
        this.activate(thread, { task: result, kind: 'native', resultType }, step.value);
        return journal.endStep();
      }
      result = step.value;
    }
    thread.leaf = undefined;

    // The replayer moves the pc and the stack pointer by itself, as after any instruction.
    const size = resultType === 'V' ? 0 : putSlot(memory.view, first, resultType, slotValue(result));
    memory.view.setInt32(thread.record + THREAD_SP, first + size, true);
    memory.view.setInt32(thread.frame + FRAME_PC, thread.pc + memory.bytes[cell + CELL_LENGTH] / CELL_SCALE, true);
    journal.endLeafCall(methodId, first, size);
  }

  private newMultiArray(thread: JavaThread): void {
    const { heap, journal, memory } = this.vm;
    const dimensions = thread.method.code?.bytes[thread.pc + 3] ?? 0;
    const first = thread.sp - dimensions * SLOT_SIZE;
    const lengths = Array.from({ length: dimensions }, (_, index) => memory.i32(first + index * SLOT_SIZE));
    this.completeInstruction(thread, first, 'L', heap.newMultiArray(this.classOperand(), lengths));
    journal.endStep();
  }

  /** Replaces the operands from `first` up by a result, and moves on to the next instruction. */
  private completeInstruction(thread: JavaThread, first: number, resultType: string, result: Primitive): void {
    const { code, memory, writer } = this.vm;
    if (resultType !== 'V') writer.slot(first, resultType, result);
    thread.sp = first + slotsOf(resultType) * SLOT_SIZE;
    const length = memory.bytes[code.cellAt(thread.method.id, thread.pc) + CELL_LENGTH] / CELL_SCALE;
    writer.i32(thread.frame + FRAME_PC, thread.pc + length);
  }

  private activate(
    thread: JavaThread,
    started: Pick<Activation, 'task' | 'kind' | 'resultType'>,
    request: Request,
  ): void {
    const activation = { ...started, handles: this.vm.handles, calleeResultType: 'V' };
    thread.activations.push(activation);
    this.grant(thread, activation, request);
  }

  private grant(thread: JavaThread, activation: Activation, request: Request): void {
    if (request.kind !== 'call') {
      thread.resumption = {};
      if (request.kind === 'block') this.vm.scheduler.suspend(thread, request.wait);
      else this.paused = request.promise;
      return;
    }
    try {
      activation.calleeResultType = request.method.signature.returns[0];
      thread.pushCall(request.method, request.args);
    } catch (error) {
      if (!(error instanceof JavaError)) throw error;
      thread.resumption = { error };
    }
  }

  /** A method has returned into the innermost host frame. */
  private takeResult(thread: JavaThread): void {
    const { calleeResultType: type, handles } = thread.activations[thread.activations.length - 1];
    thread.sp -= slotsOf(type) * SLOT_SIZE;
    const value = type === 'V' ? undefined : this.vm.memory.readSlot(thread.sp, type);
    if (isReference(type)) handles.push(Number(value));
    thread.resumption = { value };
  }

  private resume(thread: JavaThread): void {
    const { vm } = this;
    const activation = thread.activations[thread.activations.length - 1];
    const { value, error } = thread.resumption ?? {};
    thread.resumption = undefined;
    vm.handles = activation.handles;
    if (error) vm.handles.push(error.object);

    let step;
    try {
      step = error ? activation.task.throw(error) : activation.task.next(value);
    } catch (thrown) {
      if (activation.kind === 'root' && thrown instanceof JavaError) throw new Error(describeError(vm, thrown));
      this.fail(thread, thrown);
      thread.activations.pop();
      return thread.popHostFrame();
    }
    if (!step.done) return this.grant(thread, activation, step.value);

    const first = vm.memory.i32(thread.frame + FRAME_LOCALS);
    thread.activations.pop();
    thread.popHostFrame();
    if (activation.kind === 'native')
      this.completeInstruction(thread, first, activation.resultType, slotValue(step.value));
    else if (activation.kind === 'root' && !vm.ending) releaseThread(vm, thread);
  }
}

function slotValue(result: Value | boolean | void): Primitive {
  return typeof result === 'bigint' ? result : Number(result);
}
