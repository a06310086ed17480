import type { RuntimeMethod } from './classes/members.js';
import { methodEntry } from './code/code.js';
import { Entry, METHOD_ENTRY } from './core/engine.js';
import type { Executor } from './executor.js';
import type { Vm } from './vm.js';

export interface MethodWatch {
  /** `name` is in internal form. */
  matchesClass(name: string): boolean;
  matchesMethod(name: string, descriptor: string): boolean;
  /** Called once, with the first step that runs in such a method. */
  entered(step: number): void;
}

/**
 * Finds the first step in a method at no cost to the loop, and without changing what is recorded. The core asks the host
 * before it calls a method that is not prepared; from then on the run takes single steps, until the frame is on top.
 */
export class MethodWatcher {
  private state: 'waiting' | 'called' | 'entered' = 'waiting';
  /** The entries of methods that the launch has already prepared. */
  private readonly hidden = new Map<number, number>();

  constructor(
    private readonly vm: Vm,
    private readonly executor: Executor,
    private readonly watch: MethodWatch,
  ) {
    const types = vm.classes.layouts.filter(({ name, kind }) => kind === 'class' && watch.matchesClass(name));
    for (const method of types.flatMap(({ id }) => vm.classes.byId(id).methods).filter(this.matches)) {
      const address = methodEntry(method.id) + METHOD_ENTRY;
      this.hidden.set(address, vm.memory.i32(address));
      vm.memory.view.setInt32(address, Entry.unprepared, true);
    }
    vm.code.beforePrepare = (method) => {
      if (!this.matches(method)) return;
      this.unhide();
      this.state = 'called';
      executor.isStopRequested = true;
      // The VM may run it without a frame, so the call is all there is to see.
      if (vm.code.isNative(method)) this.enter();
    };
    if (this.matches(vm.scheduler.current.method)) this.enter();
  }

  /** Call it whenever the executor returns. Gives the position at which it must return next. */
  nextStop(): number {
    const { executor, vm } = this;
    executor.isStopRequested = false;
    const thread = vm.scheduler.current;
    if (this.state === 'called' && !thread.resumption && this.matches(thread.method)) this.enter();
    return this.state === 'called' ? vm.steps + 1 : Infinity;
  }

  private readonly matches = ({ owner, name, descriptor }: RuntimeMethod): boolean =>
    this.watch.matchesMethod(name, descriptor) && this.watch.matchesClass(owner.name);

  private unhide(): void {
    for (const [address, entry] of this.hidden) this.vm.memory.view.setInt32(address, entry, true);
    this.hidden.clear();
    this.vm.code.beforePrepare = undefined;
  }

  private enter(): void {
    this.unhide();
    this.state = 'entered';
    this.watch.entered(this.vm.steps);
  }
}
