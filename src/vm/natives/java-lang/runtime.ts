import type { Ref } from '../../../layout/memory.js';
import { JavaError } from '../../task.js';
import { mix } from '../../threads/strategy.js';
import type { Vm } from '../../vm.js';
import { type Native, type Natives, nothing } from '../native.js';

/**
 * What programs are told, whatever the machine has, so that a run repeats anywhere. Enough for the common pool to
 * have several workers, whose races can then show.
 */
export const PROCESSORS = 4;

/** These read the time of day only to seed random numbers. They get the run's seed, and the run reads nothing outside. */
const SEEDERS = /^(java\/util\/concurrent\/ThreadLocalRandom|jdk\/internal\/util\/random\/RandomSupport)$/;

function isCalledBy({ scheduler }: Vm, classNames: RegExp): boolean {
  const [, caller] = scheduler.current.frames();
  return classNames.test(caller?.method.owner.name);
}

function currentTimeMillis(vm: Vm): bigint {
  return isCalledBy(vm, SEEDERS) ? BigInt(mix(vm.spec.seed + 1)) : vm.clock.epochNanos() / 1_000_000n;
}

/** These time the loading of a class for a performance counter, which the program cannot read. */
const TIMERS = /^(java\/lang\/ClassLoader|java\/net\/URLClassLoader|jdk\/internal\/perf\/PerfCounter)$/;

/** Its origin differs by seed, and with it every `new Random()`. */
function nanoTime(vm: Vm): bigint {
  const { clock, spec } = vm;
  if (vm.isScratch && isCalledBy(vm, TIMERS)) return 0n;
  clock.chargeCall();
  return BigInt(clock.nanos()) + (BigInt(mix(spec.seed + 1)) << 10n);
}

const setStream =
  (name: string): Native =>
  (vm: Vm, stream: Ref) =>
    vm.heap.setStatic(vm.classes.boot('java/lang/System'), name, stream);

/** The natives of the JDK's own libraries are all here. */
function loadLibrary(vm: Vm, _self: Ref, caller: Ref, name: Ref): void {
  if (caller !== 0 && vm.classes.ofMirror(caller).layout.origin === 'jdk') return;
  throw new JavaError('UnsatisfiedLinkError', `${vm.strings.text(name)}: JNI libraries are not supported by jvmtrace`);
}

export const runtimeNatives: Natives = {
  'java/lang/System': {
    currentTimeMillis,
    nanoTime,
    setIn0: setStream('in'),
    setOut0: setStream('out'),
    setErr0: setStream('err'),
    mapLibraryName: (vm: Vm, name: Ref) => vm.strings.create(`lib${vm.strings.text(name)}.so`),
  },
  'java/lang/Runtime': {
    availableProcessors: () => PROCESSORS,
    maxMemory: (vm: Vm) => BigInt(vm.spec.maxHeap),
    totalMemory: (vm: Vm) => BigInt(vm.spec.maxHeap),
    freeMemory: (vm: Vm) => BigInt(Math.max(0, vm.spec.maxHeap - vm.allocator.usedBytes)),
    gc: (vm: Vm) => vm.allocator.collect(false),
    'loadLibrary0(Ljava/lang/Class;Ljava/lang/String;)V': loadLibrary,
    'load0(Ljava/lang/Class;Ljava/lang/String;)V': loadLibrary,
  },
  'jdk/internal/loader/BootLoader': { 'loadLibrary(Ljava/lang/String;)V': nothing },
  'java/lang/Shutdown': {
    beforeHalt: nothing,
    halt0: (vm: Vm, status: number) => {
      vm.ending = { reason: 'exit', exitCode: status & 0xff };
    },
  },
};
