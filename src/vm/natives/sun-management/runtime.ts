// What java.lang.management says about the VM, its memory and the machine. Time is the virtual clock's, by which a
// step takes a nanosecond and a collection none.
import { freemem, totalmem } from 'node:os';
import type { Ref } from '../../../layout/memory.js';
import { callStatic, construct } from '../../calls.js';
import type { Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { Descriptors } from '../../world/descriptors.js';
import { refusing } from '../failures.js';
import { processId } from '../java-lang/process.js';
import { PROCESSORS } from '../java-lang/runtime.js';
import { type Natives, no, nothing } from '../native.js';
import { MOST_DESCRIPTORS } from '../sun-nio/channels.js';

const IMPLEMENTATION = 'sun/management/VMManagementImpl';
const POOL = 'java/lang/management/MemoryPoolMXBean';
const MANAGER = 'java/lang/management/MemoryManagerMXBean';
const COLLECTOR = 'sun/management/GarbageCollectorImpl';
/** In jdk.management, which a runtime may lack. */
const EXTENDED_COLLECTOR = 'com/sun/management/internal/GarbageCollectorExtImpl';
const HELPER = 'sun/management/ManagementFactoryHelper';

/** The version of the management interface that JDKs 17 to 25 have. */
const VERSION = '4.0';
const SUPPORTED = ['currentThreadCpuTime', 'otherThreadCpuTime', 'objectMonitorUsage', 'synchronizerUsage'];

/** How these interfaces say that a figure is not available. */
const UNKNOWN = -1;

const uptime = (vm: Vm): bigint => BigInt(Math.floor(vm.clock.nanos() / 1e6));

function usage(vm: Vm, used: number, committed: number, most: number): Task<Ref> {
  const sizes = [UNKNOWN, used, committed, most].map(BigInt);
  return construct(vm, 'java/lang/management/MemoryUsage', '(JJJJ)V', ...sizes);
}

function heapUsage(vm: Vm, used = vm.allocator.usedBytes): Task<Ref> {
  const { maxHeap } = vm.spec;
  return usage(vm, Math.min(used, maxHeap), maxHeap, maxHeap);
}

function otherUsage(vm: Vm): Task<Ref> {
  return usage(vm, vm.metaspace.usedBytes, vm.metaspace.usedBytes, UNKNOWN);
}

/** The one pool and its one collector. Their Java side compares them by identity. */
class MemoryBeans {
  private pool: Ref = 0;
  private collector: Ref = 0;

  constructor(private readonly vm: Vm) {}

  *pools(): Task<Ref> {
    const { heap, strings } = this.vm;
    const selector = `createMemoryPool(Ljava/lang/String;ZJJ)L${POOL};`;
    const noThreshold = BigInt(UNKNOWN);
    this.pool ||= heap.pin(
      yield* callStatic(this.vm, HELPER, selector, strings.create('Heap'), 1, noThreshold, noThreshold),
    );
    return heap.newArrayOf(POOL, [this.pool]);
  }

  *managers(): Task<Ref> {
    const { heap, strings } = this.vm;
    const name = strings.create('Mark and Sweep');
    const type = this.vm.findBootClass(EXTENDED_COLLECTOR) ? EXTENDED_COLLECTOR : COLLECTOR;
    this.collector ||= heap.pin(yield* construct(this.vm, type, '(Ljava/lang/String;)V', name));
    return heap.newArrayOf(MANAGER, [this.collector]);
  }
}

const getMemoryPools0 = (vm: Vm): Task<Ref> => vm.service(MemoryBeans).pools();
const getMemoryManagers0 = (vm: Vm): Task<Ref> => vm.service(MemoryBeans).managers();

export const managementNatives: Natives = {
  [IMPLEMENTATION]: {
    getVersion0: (vm: Vm) => vm.strings.create(VERSION),
    initOptionalSupportFields: ({ classes, heap }: Vm) =>
      SUPPORTED.forEach((name) => heap.setStatic(classes.boot(IMPLEMENTATION), `${name}Support`, true)),
    getVmArguments0: (vm: Vm) => callStatic(vm, 'jdk/internal/misc/VM', 'getRuntimeArguments()[Ljava/lang/String;'),
    getProcessId: processId,
    getAvailableProcessors: () => PROCESSORS,
    getUptime0: uptime,
    getStartupTime: (vm: Vm) => (vm.clock.epochNanos() - BigInt(vm.clock.nanos())) / 1_000_000n,
    getTotalClassCount: (vm: Vm) => BigInt(vm.classes.nextId),
    getUnloadedClassCount: () => 0n,
    getVerboseClass: no,
    getVerboseGC: no,
  },
  'sun/management/ClassLoadingImpl': { setVerboseClass: nothing },
  'sun/management/MemoryImpl': {
    getMemoryPools0,
    getMemoryManagers0,
    getMemoryUsage0: (vm: Vm, _self: Ref, isHeap: number) => (isHeap ? heapUsage(vm) : otherUsage(vm)),
    setVerboseGC: nothing,
  },
  'sun/management/MemoryManagerImpl': { getMemoryPools0 },
  'sun/management/MemoryPoolImpl': {
    getMemoryManagers0,
    getUsage0: (vm: Vm) => heapUsage(vm),
    getPeakUsage0: (vm: Vm) => heapUsage(vm, Math.max(vm.allocator.peakBytes, vm.allocator.usedBytes)),
    resetPeakUsage0: (vm: Vm) => void (vm.allocator.peakBytes = 0),
    getCollectionUsage0: () => 0,
  },
  [COLLECTOR]: {
    getCollectionCount: (vm: Vm) => BigInt(vm.allocator.collections),
    getCollectionTime: () => 0n,
  },
  // No details of a collection are kept, or sent to listeners.
  [EXTENDED_COLLECTOR]: { setNotificationEnabled: nothing },
  'com/sun/management/internal/GcInfoBuilder': {
    getNumGcExtAttributes: () => 0,
    fillGcAttributeInfo: nothing,
    getLastGcInfo0: () => 0,
  },
  'jdk/internal/platform/CgroupMetrics': { isUseContainerSupport: no, isContainerized0: no },
  'com/sun/management/internal/OperatingSystemImpl': {
    initialize0: nothing,
    getTotalMemorySize0: (vm: Vm) => BigInt(vm.door.ask('total memory', totalmem)),
    getFreeMemorySize0: (vm: Vm) => BigInt(vm.door.ask('free memory', freemem)),
    getTotalSwapSpaceSize0: () => BigInt(UNKNOWN),
    getFreeSwapSpaceSize0: () => BigInt(UNKNOWN),
    getCommittedVirtualMemorySize0: () => BigInt(UNKNOWN),
    getProcessCpuTime0: (vm: Vm) => BigInt(vm.steps),
    getCpuLoad0: () => UNKNOWN,
    getProcessCpuLoad0: () => UNKNOWN,
    getOpenFileDescriptorCount0: (vm: Vm) => BigInt(vm.service(Descriptors).count),
    getMaxFileDescriptorCount0: () => BigInt(MOST_DESCRIPTORS),
  },
  // This VM has none of HotSpot's flags.
  'com/sun/management/internal/Flag': {
    initialize: nothing,
    getInternalFlagCount: () => 0,
    getFlags: () => 0,
    getAllFlagNames: (vm: Vm) => vm.strings.createArray([]),
  },
  'com/sun/management/internal/HotSpotDiagnostic': { dumpHeap0: refusing('Heap dumps') },
};
