import { setImmediate } from 'node:timers/promises';
import { VM_GLOBALS } from '../layout/address-space.js';
import { UserError } from '../support/errors.js';
import type { Branch, BranchStore, Outcome, RunSpec, TraceSink } from '../trace/model.js';
import { CHUNK_STEPS } from '../trace/records.js';
import { launchBare } from './bare/launcher.js';
import { bootedVm } from './boot/cache.js';
import { launch } from './boot/launcher.js';
import { Compiler } from './compiler/compiler.js';
import { HASH_SEED } from './core/globals.js';
import { Executor } from './executor.js';
import { type MethodWatch, MethodWatcher } from './method-watch.js';
import { assign, restoreThreads } from './threads/lifecycle.js';
import { mix } from './threads/strategy.js';
import type { Vm } from './vm.js';
import { Divergence, type DoorOptions } from './world/door.js';

export interface ExecuteOptions extends DoorOptions {
  readonly spec: RunSpec;
  /** Absent to run without recording. */
  readonly sink?: TraceSink;
  readonly maxSteps?: number;
  /** Ends the run as `interrupted`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (steps: number) => void;
  /** Shows the live VM at ascending `positions`, perhaps several times each: the last time is the state there. */
  readonly observe?: { readonly positions: readonly number[]; visit(vm: Vm): void };
  readonly watch?: MethodWatch;
  readonly onReturn?: Vm['onReturn'];
}

/** Steps between looks at the time, and milliseconds between turns of the event loop, which bring in Ctrl-C. */
export const STEPS_PER_LOOK = 1 << 18;
const MILLIS_PER_TURN = 40;

/** Runs a program to its end. A program that cannot be started is a UserError, and the sink then gets no chunk. */
export async function execute(options: ExecuteOptions): Promise<Outcome> {
  const { vm, base } = await bootedVm({ spec: options.spec, door: options });
  try {
    options.sink?.begin?.(base);
    return await new Run(vm, options).toEnd();
  } finally {
    vm.close();
  }
}

export function createExecutor(vm: Vm): Executor {
  const executor = new Executor(vm);
  // The trace is the same whatever this says, which is what the tests use it to show.
  const { JVMTRACE_COMPILER } = process.env;
  if (JVMTRACE_COMPILER !== 'off') executor.compiler = new Compiler(vm);
  if (JVMTRACE_COMPILER === 'eager') vm.code.makeEager();
  return executor;
}

class Run {
  private readonly executor: Executor;
  private readonly branches: Branch[];
  /** Descending, so that the next is cheap to take. */
  private readonly observed: number[];
  /** Of the branches at one position. */
  private stores = { step: 0, list: [] as BranchStore[] };
  private liveFrom: number;
  private nextTurn = 0;

  constructor(
    private readonly vm: Vm,
    private readonly options: ExecuteOptions,
  ) {
    this.executor = createExecutor(vm);
    vm.onReturn = options.onReturn;
    this.branches = [...vm.spec.branches];
    this.observed = (options.observe?.positions ?? []).toReversed();
    this.liveFrom = options.liveFrom ?? Infinity;
  }

  async toEnd(): Promise<Outcome> {
    const { vm } = this;
    await this.launch();
    try {
      await this.runProgram();
    } catch (error) {
      // The log of a run that was stopped while it waited for an input ends just before its last position.
      const isAtLimit = vm.steps >= (this.options.maxSteps ?? Infinity);
      if (error instanceof Divergence)
        vm.ending = isAtLimit ? { reason: 'max-steps' } : { reason: 'fault', message: error.message };
      else if (error instanceof UserError || !(error instanceof Error)) throw error;
      else vm.ending = { reason: 'fault', message: error.stack };
    }
    await this.endChunk();
    return { reason: 'fault', ...vm.ending, steps: vm.steps, uncaught: vm.uncaught };
  }

  /** Runs up to the program's first step. */
  private async launch(): Promise<void> {
    const { executor, vm } = this;
    const [main] = restoreThreads(vm);
    vm.scheduler.switchTo(main);
    vm.writer.i32(VM_GLOBALS + HASH_SEED, mix(vm.spec.seed));
    assign(
      main,
      (vm.spec.jdk ? launch : launchBare)(vm, () => (executor.isStopRequested = true)),
    );
    while (!executor.isStopRequested && !vm.ending) {
      executor.runUntil(vm.steps + STEPS_PER_LOOK);
      vm.journal.skipSteps();
      await this.resume();
    }
    if (!executor.isStopRequested)
      throw new UserError(`The run ended before the program's first step. ${vm.ending?.message ?? ''}`);
    executor.isStopRequested = false;
    vm.clock.start();
    const chunk = vm.journal.takeLaunch();
    vm.scheduler.reseed(vm.spec.seed);
    await this.options.sink?.write(chunk);
  }

  private async runProgram(): Promise<void> {
    const { executor, vm } = this;
    const { maxSteps = Infinity, watch } = this.options;
    const watcher = watch && new MethodWatcher(vm, executor, watch);
    while (!vm.ending) {
      const chunkEnd = vm.journal.start + (vm.spec.chunkSteps ?? CHUNK_STEPS);
      if (vm.steps >= chunkEnd || vm.journal.isFull) {
        await this.endChunk();
        continue;
      }
      executor.runUntil(
        Math.min(chunkEnd, maxSteps, vm.steps + STEPS_PER_LOOK, this.arrive(), watcher?.nextStop() ?? Infinity),
      );
      if (executor.paused) await this.resume();
      else if (vm.steps >= maxSteps) vm.ending ??= { reason: 'max-steps' };
      else if (performance.now() > this.nextTurn) await this.turn();
    }
  }

  /** Does what is due at this position, and gives the next one at which something is. */
  private arrive(): number {
    const { branches, executor, observed, vm } = this;
    if (vm.steps >= this.liveFrom) {
      this.liveFrom = Infinity;
      vm.door.goLive();
    }
    if (this.stores.step < vm.steps) this.stores = { step: vm.steps, list: [] };
    for (; branches.length > 0 && branches[0].step <= vm.steps; branches.shift()) {
      const { seed, stores } = branches[0];
      this.stores.list.push(...stores);
      if (seed !== undefined) vm.scheduler.reseed(seed);
    }
    while (observed[observed.length - 1] < vm.steps) observed.pop();
    const isObserved = observed.at(-1) === vm.steps;
    const isDue = isObserved || this.stores.list.length > 0;
    executor.beforeStep = isDue ? () => this.beforeStep(isObserved) : undefined;
    return Math.min(this.liveFrom, branches[0]?.step ?? Infinity, isDue ? vm.steps + 1 : (observed.at(-1) ?? Infinity));
  }

  /**
   * A branch's addresses are those of the position, which is the state before the last try at its step: an earlier try
   * may still move the stack or load a class. Which try is the last shows only afterwards, so each gets the stores.
   */
  private beforeStep(isObserved: boolean): void {
    const { journal, strings, writer } = this.vm;
    for (const store of this.stores.list) {
      if ('text' in store) writer.i32(store.address, strings.intern(store.text));
      else writer.write(store.address, Uint8Array.from(store.bytes));
    }
    journal.endEvent();
    if (isObserved) this.options.observe?.visit(this.vm);
  }

  private async endChunk(): Promise<void> {
    const { sink } = this.options;
    if (sink) await sink.write(this.vm.journal.take());
    else this.vm.journal.discard();
  }

  /** Waits for what the VM has paused for, unless the run is interrupted first. */
  private async resume(): Promise<void> {
    const { paused } = this.executor;
    const { signal } = this.options;
    if (!paused) return;
    await new Promise<void>((resolve, reject) => {
      const settle = (): void => {
        signal?.removeEventListener('abort', settle);
        resolve();
      };
      signal?.addEventListener('abort', settle);
      if (signal?.aborted) settle();
      paused.then(settle, reject);
    });
    this.executor.paused = undefined;
    if (signal?.aborted) this.vm.ending ??= { reason: 'interrupted' };
  }

  private async turn(): Promise<void> {
    this.options.onProgress?.(this.vm.steps);
    await setImmediate();
    this.nextTurn = performance.now() + MILLIS_PER_TURN;
    if (this.options.signal?.aborted) this.vm.ending ??= { reason: 'interrupted' };
  }
}
