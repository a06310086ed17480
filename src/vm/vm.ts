import { packageOf } from '../classfile/names.js';
import { JdkImage } from '../classpath/jimage.js';
import { HEAP_BASE, HEAP_END, MEMORY_SIZE, METASPACE_START } from '../layout/address-space.js';
import type { ClassOrigin } from '../layout/class-layout.js';
import type { Memory, Ref } from '../layout/memory.js';
import type { Outcome, RunSpec } from '../trace/model.js';
import { BareClasses } from './bare/classes.js';
import { Classes, type SavedClasses } from './classes/classes.js';
import { Code } from './code/code.js';
import { type Core, instantiateCore } from './core/core.js';
import { Allocator } from './heap/allocator.js';
import { GuestWriter } from './heap/guest-writer.js';
import { Heap } from './heap/heap.js';
import { Metaspace } from './heap/metaspace.js';
import { Scope, Strings } from './heap/strings.js';
import { Journal } from './journal.js';
import type { Returned } from './method/method-call.js';
import { Monitors } from './threads/monitors.js';
import { Scheduler } from './threads/scheduler.js';
import { Clock } from './world/clock.js';
import { Door, type DoorOptions } from './world/door.js';

export interface BootClass {
  readonly bytes: Uint8Array;
  readonly origin: ClassOrigin;
}

export interface VmOptions {
  readonly spec: RunSpec;
  /** Zero, or holding the guest state that goes with `saved`. */
  readonly memory: Memory;
  readonly saved?: SavedClasses;
  readonly door?: DoorOptions;
  /** For the debugger's calls: the VM runs one thread on a copy of a replayed state, and never collects. */
  readonly isScratch?: boolean;
  /** For a scratch VM: a class that the recorded run loads later, so that its loader need not reach outside for it. */
  readonly laterClass?: (loader: Ref, name: string) => BootClass | undefined;
}

/** The parts of one running Java virtual machine. */
export class Vm {
  readonly spec: RunSpec;
  readonly memory: Memory;
  readonly isScratch: boolean;
  readonly laterClass: VmOptions['laterClass'];
  /** The compiled methods. */
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 64 });
  readonly core: Core;
  readonly writer: GuestWriter;
  readonly journal: Journal;
  readonly metaspace = new Metaspace(this);
  readonly allocator: Allocator;
  readonly heap = new Heap(this);
  readonly strings = new Strings(this);
  readonly classes: Classes;
  readonly code: Code;
  readonly monitors = new Monitors(this);
  readonly scheduler: Scheduler;
  readonly door: Door;
  readonly clock: Clock;

  /** The position: steps taken since the launch. */
  steps = 0;
  /** Objects that the running host code may hold, and so the collector keeps. */
  handles: Ref[] = [];
  /** While the JDK starts, for an image that many runs will share. */
  isBooting = false;
  /** Set to end the run. */
  ending: Pick<Outcome, 'reason' | 'exitCode' | 'message'> | undefined;
  /** Takes the result of the method that the run names, which is otherwise printed. */
  onReturn: ((returned: Returned) => void) | undefined;
  readonly uncaught: Outcome['uncaught'][number][] = [];

  private readonly services = new Map<unknown, unknown>();
  private openedImage: JdkImage | undefined;

  constructor(options: VmOptions) {
    this.spec = options.spec;
    this.memory = options.memory;
    this.isScratch = options.isScratch ?? false;
    this.laterClass = options.laterClass;
    if (!options.saved) {
      this.memory.view.setInt32(HEAP_END, HEAP_BASE, true);
      this.memory.view.setInt32(METASPACE_START, MEMORY_SIZE, true);
    }
    this.core = instantiateCore(this.memory, this.table);
    this.writer = new GuestWriter(this.memory);
    this.journal = new Journal(this);
    this.allocator = new Allocator(this);
    this.classes = new Classes(this, options.saved);
    this.code = new Code(this);
    this.door = new Door(this, options.door ?? {});
    this.clock = new Clock(this);
    this.scheduler = new Scheduler(this);
  }

  /** The JDK's classes and resources. */
  get image(): JdkImage {
    if (!this.spec.jdk) throw new Error('The bare runtime has no JDK');
    return (this.openedImage ??= JdkImage.open(this.spec.jdk.home));
  }

  /**
   * This VM's one instance of some host state that natives share, such as a table of open files. It is not in the
   * boot image, and a scratch VM starts with a new one.
   */
  service<T>(type: new (vm: Vm) => T): T {
    if (!this.services.has(type)) this.services.set(type, new type(this));
    return this.services.get(type) as T;
  }

  findBootClass(name: string): BootClass | undefined {
    if (!this.spec.jdk) return this.service(BareClasses).find(name);
    const found = this.image.findClass(name);
    if (!found) return undefined;
    const isVisible = found.module === 'java.base' || this.strings.lookUp(Scope.packagesOf(0), packageOf(name)) !== 0;
    return isVisible ? { bytes: found.bytes, origin: 'jdk' } : undefined;
  }

  /** Lets go of what the host holds for it: a service with a `close` method is closed. */
  close(): void {
    this.openedImage?.close();
    for (const service of this.services.values()) (service as { close?: () => void }).close?.();
  }
}
