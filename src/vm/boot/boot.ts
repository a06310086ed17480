// Starts the JDK as HotSpot's Threads::create_vm does, up to the point where a program could be named.
import { VM_GLOBALS, LAST_OBJECT_ID } from '../../layout/address-space.js';
import { Memory } from '../../layout/memory.js';
import { UserError } from '../../support/errors.js';
import type { RunSpec } from '../../trace/model.js';
import { callStatic, construct } from '../calls.js';
import { defineFirstTypes } from '../classes/definition.js';
import { initialized } from '../classes/initialization.js';
import { BOOT_OBJECT_COUNT } from '../core/globals.js';
import { describeError } from '../exceptions.js';
import { Executor } from '../executor.js';
import { JavaError, type Task } from '../task.js';
import { assign, attachNew, createThread, failureOf } from '../threads/lifecycle.js';
import { Vm } from '../vm.js';
import { warmUp } from './warm-up.js';

/** Steps at a time, well within what the path buffer holds. */
const BOOT_SLICE = 1 << 20;

/** Gives a VM whose main thread has an empty stack. The bare runtime has nothing to start but its first types. */
export function bootJdk(spec: RunSpec): Vm {
  // The image is shared by all runs, whatever their limits and seeds.
  const shared = { ...spec, seed: 0, maxHeap: 1 << 30, maxStack: 1 << 20, assertions: false, verify: true };
  const vm = new Vm({ spec: shared, memory: new Memory() });
  vm.isBooting = true;
  vm.clock.startAtEpoch();
  const main = createThread(vm, false, false);
  vm.scheduler.switchTo(main);
  defineFirstTypes(vm);
  assign(main, startUp(vm));

  const executor = new Executor(vm);
  while (!vm.ending) {
    executor.runUntil(vm.steps + BOOT_SLICE);
    vm.journal.skipSteps();
  }
  if (vm.ending.exitCode !== 0 || main.activations.length > 0) {
    throw new UserError(
      `The JDK in ${spec.jdk?.home} failed to start. Check the -D options, or try --jdk.\n${vm.ending.message ?? ''}`,
    );
  }
  vm.writer.i32(VM_GLOBALS + BOOT_OBJECT_COUNT, vm.memory.objectId(LAST_OBJECT_ID));
  return vm;
}

function* startUp(vm: Vm): Task {
  const failure = vm.spec.jdk && (yield* failureOf(initializeSystem(vm)));
  vm.ending = { reason: 'exit', exitCode: failure ? 1 : 0, message: failure && describeError(vm, failure) };
}

function* initializeSystem(vm: Vm): Task {
  const { heap, strings } = vm;
  heap.setStatic(yield* initialized(vm, 'java/lang/String'), 'COMPACT_STRINGS', true);
  const constants = yield* initialized(vm, 'jdk/internal/misc/UnsafeConstants');
  heap.setStatic(constants, 'ADDRESS_SIZE0', 8);
  heap.setStatic(constants, 'PAGE_SIZE', 4096);
  heap.setStatic(constants, 'UNALIGNED_ACCESS', true);
  for (const name of ['System', 'Class', 'Thread']) yield* initialized(vm, `java/lang/${name}`);

  const systemGroup = yield* construct(vm, 'java/lang/ThreadGroup', '()V');
  const groupConstructor = '(Ljava/lang/ThreadGroup;Ljava/lang/String;)V';
  const mainGroup = yield* construct(
    vm,
    'java/lang/ThreadGroup',
    groupConstructor,
    systemGroup,
    strings.create('main'),
  );
  yield* attachNew(vm, mainGroup, 'main');
  for (const name of ['Module', 'reflect/Method', 'ref/Finalizer', 'Throwable'])
    yield* initialized(vm, `java/lang/${name}`);

  yield* callStatic(vm, 'java/lang/System', 'initPhase1()V');
  for (const name of ['MethodHandle', 'MemberName', 'MethodHandleNatives'])
    yield* initialized(vm, `java/lang/invoke/${name}`);
  if ((yield* callStatic(vm, 'java/lang/System', 'initPhase2(ZZ)I', 1, 1)) !== 0) {
    throw new JavaError('InternalError', 'The module system did not start');
  }
  yield* callStatic(vm, 'java/lang/System', 'initPhase3()V');
  yield* warmUp(vm);
}
