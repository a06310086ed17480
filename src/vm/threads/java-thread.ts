import { Access } from '../../classfile/access.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import {
  FRAME_LOCALS,
  FRAME_METHOD,
  FRAME_MONITOR,
  FRAME_PC,
  FRAME_SIZE,
  HOST_FRAME,
  SLOT_SIZE,
  THREAD_FRAME,
  THREAD_ID,
  THREAD_OBJECT,
  THREAD_SIZE,
  THREAD_SLOT,
  THREAD_SP,
  THREAD_STACK_BASE,
  THREAD_STACK_END,
} from '../../layout/threads.js';
import type { ThreadEvent } from '../../trace/model.js';
import type { RuntimeMethod } from '../classes/members.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { METHOD_STACK_SIZE } from '../core/engine.js';
import { methodEntry } from '../code/code.js';
import type { BacktraceFrame } from '../exceptions.js';
import { JavaError, type Task, type Value, type Wait } from '../task.js';
import type { Vm } from '../vm.js';
import { FrameLocks } from './frame-locks.js';

/** A stack starts small, so that a program can have very many threads, and doubles when it is full. */
export const FIRST_STACK_SIZE = 2048;

/** A task that has a host frame. */
export interface Activation {
  readonly task: Task<Value | boolean | void>;
  /**
   * What its end means: `native` completes the invoke in the frame below, `link` lets that frame try its instruction
   * again, and `root` ends the thread.
   */
  readonly kind: 'native' | 'link' | 'root';
  readonly handles: Ref[];
  /** The first letter of the descriptor of the result: of the native method, and of the method the task is calling. */
  readonly resultType: string;
  calleeResultType: string;
}

export interface StackFrame extends BacktraceFrame {
  /** 0 unless its bytecode is running. */
  readonly address: number;
}

/** The host's side of a thread. What a debugger can see of it is in its record. */
export class JavaThread {
  readonly id: number;
  readonly slot: number;
  /** Outermost first: one for each host frame. */
  readonly activations: Activation[] = [];
  /** What the innermost activation gets when the thread next runs. */
  resumption: { readonly value?: Value; readonly error?: JavaError } | undefined;
  /** What the innermost frame throws as its next step. */
  pendingThrow: Ref = 0;
  /** If that replaces an exception as it leaves a frame: the frame's depth. Only its callers can catch it. */
  abandonedDepth: number | undefined;
  readonly locks: FrameLocks;
  /** The native method that is running without a frame. */
  leaf: RuntimeMethod | undefined;
  /** Why it cannot run. */
  wait: Wait | undefined;
  /** The position of its latest throw. */
  lastThrow = 0;
  /** LockSupport's permit. */
  permit = false;
  /** For java.lang.management: steps up to its latest turn, and how often it has stopped for a monitor or waited. */
  readonly counts = { steps: 0, blocked: 0, waited: 0 };
  /** In bytes, if its constructor asked for more than `-Xss`. */
  requestedStack = 0;
  awaitedClass: RuntimeClass | undefined;
  /** The classes whose supertypes it is loading. */
  readonly defining = new Set<string>();

  constructor(
    private readonly vm: Vm,
    readonly record: number,
    readonly isDaemon: boolean,
    /** Started by the JDK for its own ends. */
    readonly isSystem: boolean,
  ) {
    this.id = vm.memory.i32(record + THREAD_ID);
    this.slot = vm.memory.i32(record + THREAD_SLOT);
    this.locks = new FrameLocks(vm, this);
  }

  get object(): Ref {
    return this.vm.memory.i32(this.record + THREAD_OBJECT);
  }

  get name(): string {
    return this.object === 0 ? 'main' : (this.vm.strings.textOrUndefined(this.vm.heap.get(this.object, 'name')) ?? '');
  }

  /** One of the JDK's threads that is not working for the program, as a cleaner or finalizer would be. */
  get isIdleService(): boolean {
    return this.isSystem && ![...this.frames()].some(({ method }) => method.owner.layout.origin === 'own');
  }

  get stackBase(): number {
    return this.vm.memory.i32(this.record + THREAD_STACK_BASE);
  }

  get stackEnd(): number {
    return this.vm.memory.i32(this.record + THREAD_STACK_END);
  }

  get frame(): number {
    return this.vm.memory.i32(this.record + THREAD_FRAME);
  }

  set frame(frame: number) {
    this.vm.writer.i32(this.record + THREAD_FRAME, frame);
  }

  get sp(): number {
    return this.vm.memory.i32(this.record + THREAD_SP);
  }

  set sp(sp: number) {
    this.vm.writer.i32(this.record + THREAD_SP, sp);
  }

  /** Of the innermost frame. */
  get method(): RuntimeMethod {
    return this.vm.classes.method(this.vm.memory.i32(this.frame + FRAME_METHOD));
  }

  get pc(): number {
    return this.vm.memory.i32(this.frame + FRAME_PC);
  }

  /** 1 for the outermost frame. Unlike an address, it holds when the stack grows. */
  depthOf(frame: number): number {
    return (this.stackEnd - frame) / FRAME_SIZE;
  }

  isHostFrame(frame: number): boolean {
    return this.vm.memory.i32(frame + FRAME_MONITOR) === HOST_FRAME;
  }

  event(kind: ThreadEvent['kind']): ThreadEvent {
    return { kind, step: this.vm.steps, thread: this.id, name: this.name, system: this.isSystem };
  }

  /** The Java methods on its stack, innermost first, hidden ones too. */
  *frames(): Generator<StackFrame, void, undefined> {
    const { classes, memory } = this.vm;
    if (this.leaf) yield { method: this.leaf, pc: -1, address: 0 };
    if (this.wait?.entering) yield { method: this.wait.entering, pc: 0, address: 0 };
    for (let frame = this.frame, end = this.stackEnd; frame < end; frame += FRAME_SIZE) {
      const id = memory.i32(frame + FRAME_METHOD);
      if (id === 0) continue;
      const method = classes.method(id);
      if (this.isHostFrame(frame)) yield { method, pc: -1, address: 0 };
      else yield { method, pc: memory.i32(frame + FRAME_PC), address: frame };
    }
  }

  /** A local variable that holds a reference. */
  local({ address }: StackFrame, slot: number): Ref {
    const { memory } = this.vm;
    return memory.i32(memory.i32(address + FRAME_LOCALS) + slot * SLOT_SIZE);
  }

  /** The frame's locals are the top `argumentsSize` bytes of the operand stack. Every method leaves room for one. */
  pushHostFrame(method: number, argumentsSize: number): void {
    this.pushFrame(method, this.sp - argumentsSize, HOST_FRAME);
  }

  popHostFrame(): void {
    this.frame += FRAME_SIZE;
  }

  /** Starts a method with bytecode. If it is synchronized, no other thread may have its monitor. */
  pushCall(method: RuntimeMethod, args: readonly Primitive[]): void {
    const { code, memory, monitors, writer } = this.vm;
    code.prepare(method);
    this.makeRoom(memory.i32(methodEntry(method.id) + METHOD_STACK_SIZE));
    const locals = this.sp;
    let slot = locals;
    args.forEach((value, index) => {
      const type = method.argumentTypes[index];
      writer.slot(slot, type, value);
      slot += type === 'J' || type === 'D' ? 2 * SLOT_SIZE : SLOT_SIZE;
    });
    let monitor = 0;
    if (method.is(Access.synchronized)) {
      monitor = method.is(Access.static) ? method.owner.mirror : Number(args[0]);
      monitors.lock(monitor);
    }
    this.pushFrame(method.id, locals, monitor);
    this.sp = locals + (method.code?.maxLocals ?? 0) * SLOT_SIZE;
  }

  /** Makes `size` bytes free above the stack pointer, or throws StackOverflowError. */
  makeRoom(size: number): void {
    const { memory, metaspace, spec, writer } = this.vm;
    const { frame, sp, stackBase, stackEnd } = this;
    if (size <= frame - sp) return;
    const oldSize = stackEnd - stackBase;
    const needed = oldSize - (frame - sp) + size;
    const newSize = 2 ** Math.ceil(Math.log2(needed));
    if (newSize >= 2 * Math.max(spec.maxStack, this.requestedStack)) throw new JavaError('StackOverflowError');

    const base = metaspace.allocateBlock(newSize);
    const newFrame = base + newSize - (stackEnd - frame);
    writer.copy(base, stackBase, sp - stackBase);
    memory.bytes.copyWithin(newFrame, frame, stackEnd);
    for (let at = newFrame + FRAME_LOCALS; at < base + newSize; at += FRAME_SIZE) {
      memory.view.setInt32(at, memory.i32(at) - stackBase + base, true);
    }
    writer.changed(newFrame, stackEnd - frame);
    metaspace.freeBlock(stackBase, oldSize);
    this.setStack(base, newSize, newFrame, sp - stackBase + base);
  }

  setStack(base: number, size: number, frame: number, sp: number): void {
    this.vm.writer.i32(this.record + THREAD_STACK_BASE, base);
    this.vm.writer.i32(this.record + THREAD_STACK_END, base + size);
    this.frame = frame;
    this.sp = sp;
  }

  /** Marks all that the core may have written for this thread, for a keyframe. */
  touchStack(): void {
    const { writer } = this.vm;
    writer.touch(this.record, THREAD_SIZE);
    writer.touch(this.stackBase, this.sp - this.stackBase + 1);
    writer.touch(this.frame - 1, this.stackEnd - this.frame + 1);
  }

  private pushFrame(method: number, locals: number, monitor: number): void {
    const { writer } = this.vm;
    const frame = this.frame - FRAME_SIZE;
    writer.i32(frame + FRAME_METHOD, method);
    writer.i32(frame + FRAME_PC, 0);
    writer.i32(frame + FRAME_LOCALS, locals);
    writer.i32(frame + FRAME_MONITOR, monitor);
    this.frame = frame;
  }
}
