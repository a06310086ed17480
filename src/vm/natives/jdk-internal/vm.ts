// What the JDK asks about the VM that it runs on.
import { constants } from 'node:os';
import type { Ref } from '../../../layout/memory.js';
import { propertiesAtBoot } from '../../boot/properties.js';
import { callStatic } from '../../calls.js';
import type { Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { refusing } from '../failures.js';
import { type Natives, no, nothing } from '../native.js';

const NANOS_PER_SECOND = 1_000_000_000n;
const DIRECT_LIMIT = 'sun.nio.MaxDirectMemorySize';

/** `SystemProps.Raw` says with a constant, such as `_user_dir_NDX`, where in the array it wants each property. */
function platformProperties(vm: Vm): Ref {
  const raw = vm.classes.boot('jdk/internal/util/SystemProps$Raw');
  const { platform } = propertiesAtBoot(vm.spec);
  const values = Array.from<string | undefined>({ length: vm.heap.getStatic(raw, 'FIXED_LENGTH') });
  for (const { name } of raw.fields) {
    const key = /^_(.*)_NDX$/
      .exec(name)?.[1]
      .replaceAll('_', '.')
      .replace(/^(display|format)\./, 'user.');
    if (key !== undefined) values[vm.heap.getStatic(raw, name)] = platform[key];
  }
  return vm.strings.createArray(values);
}

/** -1 asks the caller to try again from a nearer second. */
function getNanoTimeAdjustment(vm: Vm, seconds: bigint): bigint {
  const nanos = vm.clock.epochNanos() - seconds * NANOS_PER_SECOND;
  return (nanos < 0n ? -nanos : nanos) / NANOS_PER_SECOND < 2n ** 32n ? nanos : -1n;
}

/** The counters are only ever read by tools outside the process, so plain buffers do. */
function* createPerfBuffer(vm: Vm): Task<Ref> {
  return yield* callStatic(vm, 'java/nio/ByteBuffer', 'allocate(I)Ljava/nio/ByteBuffer;', 8);
}

const userId = (call: 'getuid' | 'geteuid' | 'getgid' | 'getegid') => (vm: Vm) =>
  BigInt(vm.door.ask(call, () => process[call]?.() ?? -1));

export const vmNatives: Natives = {
  'jdk/internal/util/SystemProps$Raw': {
    platformProperties,
    vmProperties: (vm: Vm) =>
      vm.strings.createArray([...Object.entries(propertiesAtBoot(vm.spec).vm).flat(), null, null]),
  },
  'jdk/internal/misc/VM': {
    initialize: nothing,
    initializeFromArchive: nothing,
    getNanoTimeAdjustment,
    // The JDK notes the heap's size while it boots, and one image serves every size.
    'maxDirectMemory()J': ({ spec }: Vm) => BigInt(Math.floor(Number(spec.properties[DIRECT_LIMIT])) || spec.maxHeap),
    getRuntimeArguments: (vm: Vm) =>
      vm.strings.createArray(Object.entries(vm.spec.properties).map(([key, value]) => `-D${key}=${value}`)),
    getuid: userId('getuid'),
    geteuid: userId('geteuid'),
    getgid: userId('getgid'),
    getegid: userId('getegid'),
  },
  // There is no class data archive.
  'jdk/internal/misc/CDS': {
    isDumpingClassList0: no,
    isDumpingArchive0: no,
    isSharingEnabled0: no,
    needsClassInitBarrier0: no,
    getCDSConfigStatus: () => 0,
    getRandomSeedForDumping: () => 0n,
    initializeFromArchive: nothing,
  },
  'jdk/internal/misc/PreviewFeatures': { isPreviewEnabled: (vm) => vm.spec.enablePreview ?? false },
  'jdk/internal/vm/ForeignLinkerSupport': { isSupported0: no },
  'jdk/internal/foreign/abi/SharedUtils': {
    'nativeLinker()Ljava/lang/foreign/Linker;': refusing('Foreign functions', 'UnsupportedOperationException'),
  },
  // Signals are the recorder's: a handler is accepted, and none is ever delivered.
  'jdk/internal/misc/Signal': {
    findSignal0: (vm: Vm, name: Ref) =>
      new Map(Object.entries(constants.signals)).get(`SIG${vm.strings.text(name)}`) ?? -1,
    handle0: () => 0n,
    raise0: refusing('Signals', 'UnsupportedOperationException'),
  },
  // No thread can be inside an access while another closes its scope but by a race that the access itself detects.
  'jdk/internal/misc/ScopedMemoryAccess': { closeScope0: () => true },
  'jdk/internal/perf/Perf': {
    createLong: createPerfBuffer,
    highResCounter: (vm: Vm) => BigInt(vm.clock.nanos()),
    highResFrequency: () => NANOS_PER_SECOND,
  },
};
