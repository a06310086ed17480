// One bare VM that calls the methods of many classes, unrecorded. A call takes microseconds, where a VM of its own
// would take milliseconds. It is only for classes that have no way of telling the two apart.
import { Access } from '../../classfile/access.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { isMemberTag, Tag } from '../../classfile/constant-pool.js';
import type { RunSpec } from '../../trace/model.js';
import { UserError } from '../../support/errors.js';
import { bootedVm } from '../boot/cache.js';
import { linkClass } from '../classes/initialization.js';
import { defineClass } from '../classes/loading.js';
import type { RuntimeMethod } from '../classes/members.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { describeThrowable, throwableOf } from '../exceptions.js';
import type { Executor } from '../executor.js';
import { invokeAndDescribe, type MethodCall, overloadsOf, prepareCall, type Returned } from '../method/method-call.js';
import { createExecutor, STEPS_PER_LOOK } from '../run.js';
import { complete, JavaError, type Task } from '../task.js';
import type { JavaThread } from '../threads/java-thread.js';
import { assign, restoreThreads } from '../threads/lifecycle.js';
import type { Vm } from '../vm.js';
import { hasShell } from './shells.js';

/** With neither `returned` nor `exception`, it reached the step limit. */
export interface CallResult {
  readonly returned?: Returned;
  readonly exception?: string;
  readonly steps: number;
}

/** Classes are never unloaded, so after this many a new VM is due. */
const MOST_CLASSES = 4096;

/** Whether it keeps nothing from one call to the next, and uses no code but its own. */
export function isSelfContained({ name, pool, fields, methods }: ClassFile): boolean {
  const isKnown = (type: string): boolean => type === name || hasShell(type);
  const mentionsKnown = (descriptor: string): boolean =>
    [...descriptor.matchAll(/L([^;]*);/g)].every(([, type]) => isKnown(type));
  for (let index = 1; index < pool.count; index++) {
    const tag = pool.tag(index);
    const type = tag === Tag.class ? pool.className(index) : undefined;
    if (type !== undefined && !(type[0] === '[' ? mentionsKnown(type) : isKnown(type))) return false;
    const member = isMemberTag(tag) ? pool.member(index) : undefined;
    if (member && member.owner !== name && `${member.owner}.${member.name}` !== 'java/lang/Object.<init>') return false;
    if (tag >= Tag.methodHandle) return false;
    if (member?.owner === name && ![...fields, ...methods].some((each) => each.name === member.name)) return false;
  }
  const isState = ({ access }: (typeof fields)[number]): boolean => (access & Access.static) !== 0;
  return (
    !fields.some(isState) && methods.every((method) => method.name !== '<clinit>' && mentionsKnown(method.descriptor))
  );
}

export class WarmVm {
  private readonly executor: Executor;
  private readonly thread: JavaThread;
  private loaded?: { readonly type: RuntimeClass; readonly overloads: readonly RuntimeMethod[] };
  private last?: RuntimeClass;

  /** Of the spec, only the limits count. */
  static async start(spec: RunSpec): Promise<WarmVm> {
    return new WarmVm((await bootedVm({ spec })).vm);
  }

  private constructor(private readonly vm: Vm) {
    this.executor = createExecutor(vm);
    [this.thread] = restoreThreads(vm);
    vm.scheduler.switchTo(this.thread);
  }

  get isWorn(): boolean {
    return this.vm.classes.nextId > MOST_CLASSES;
  }

  /** Replaces the class before it, which may have had the same name. One that `java` would refuse is a UserError. */
  load(bytes: Uint8Array, selector: string): void {
    const { vm } = this;
    if (this.last) vm.classes.forget(this.last);
    this.loaded = this.last = undefined;
    try {
      const type = (this.last = complete(defineClass(vm, bytes, undefined, { loader: 0, origin: 'own' })));
      complete(linkClass(vm, type));
      this.loaded = { type, overloads: overloadsOf(type, selector) };
    } catch (error) {
      throw error instanceof JavaError ? new UserError(describeThrowable(vm, throwableOf(vm, error))) : error;
    }
  }

  /** For the class that was loaded last. */
  prepare(args: readonly string[]): MethodCall {
    if (!this.loaded) throw new Error('No class is loaded');
    return complete(prepareCall(this.vm, this.loaded.type, this.loaded.overloads, args));
  }

  /** `visit` is called before each step. */
  call(prepared: MethodCall, maxSteps: number, visit?: (method: RuntimeMethod, pc: number) => void): CallResult {
    const { executor, thread, vm } = this;
    let result: CallResult | undefined;
    function* work(): Task {
      try {
        const returned = yield* invokeAndDescribe(vm, prepared);
        result = { returned, steps: returned.step - start };
      } catch (error) {
        if (!(error instanceof JavaError)) throw error;
        result = { exception: describeThrowable(vm, throwableOf(vm, error)), steps: vm.steps - start };
      }
      vm.ending = { reason: 'exit' };
    }
    const start = vm.steps;
    const end = start + maxSteps;
    assign(thread, work());
    if (visit) executor.runUntil(start);
    while (!vm.ending && vm.steps < end) {
      visit?.(thread.method, thread.pc);
      executor.runUntil(Math.min(end, vm.steps + (visit ? 1 : STEPS_PER_LOOK)));
      vm.journal.discard();
    }
    this.unwind();
    return result ?? { steps: vm.steps - start };
  }

  private unwind(): void {
    const { thread, vm } = this;
    vm.ending = undefined;
    vm.handles = [];
    thread.activations.length = 0;
    thread.resumption = undefined;
    thread.pendingThrow = 0;
    thread.abandonedDepth = undefined;
    thread.locks.clear();
    thread.frame = thread.stackEnd;
    thread.sp = thread.stackBase;
  }
}
