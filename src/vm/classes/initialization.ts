// Linking and initialising classes (JVMS §5.4, §5.5).
import { Access } from '../../classfile/access.js';
import { CLASS_INITIALIZER, ClassState } from '../../layout/objects.js';
import { call, wrap } from '../calls.js';
import { causedBy, describeThrowable, isInstanceOf, rethrow, throwableOf } from '../exceptions.js';
import { JavaError, type Task } from '../task.js';
import { ClassWaiters } from '../threads/class-waiters.js';
import type { Vm } from '../vm.js';
import { verify } from './checks.js';
import { constrainOverriding } from './constraints.js';
import { setConstantStatics } from './definition.js';
import type { RuntimeClass } from './runtime-class.js';

export function* linkClass(vm: Vm, type: RuntimeClass): Task {
  if (type.state !== ClassState.loaded) return;
  if (type.superclass) yield* linkClass(vm, type.superclass);
  for (const superinterface of type.interfaces) yield* linkClass(vm, superinterface);
  if (type.layout.origin === 'own') {
    yield* verify(vm, type);
    constrainOverriding(vm, type);
  }
  if (type.state === ClassState.loaded) type.state = ClassState.linked;
}

/** Returns when the class is initialised, or is being initialised by this thread. */
export function* initialize(vm: Vm, type: RuntimeClass): Task {
  if (type.isInitialized) return;
  yield* linkClass(vm, type);
  const thread = vm.scheduler.current;
  const isBusy = (): boolean => type.state === ClassState.initializing;
  if (isBusy() && vm.memory.i32(type.record + CLASS_INITIALIZER) === thread.record) return;
  while (isBusy()) yield* vm.service(ClassWaiters).wait(type);
  if (type.isInitialized) return;
  if (type.state === ClassState.failed) throw failedBefore(vm, type);

  type.state = ClassState.initializing;
  vm.writer.i32(type.record + CLASS_INITIALIZER, thread.record);
  let failure: JavaError | undefined;
  try {
    setConstantStatics(vm, type);
    if (!type.isInterface) {
      if (type.superclass) yield* initialize(vm, type.superclass);
      yield* initializeSuperinterfaces(vm, type);
    }
    const initializer = type.declaredMethod('<clinit>', '()V');
    if (initializer) yield* call(vm, initializer);
    type.state = ClassState.initialized;
  } catch (error) {
    if (!(error instanceof JavaError)) throw error;
    noteFailure(vm, type, error);
    type.state = ClassState.failed;
    failure = error;
  } finally {
    vm.code.endInitialization(type);
    vm.service(ClassWaiters).wake(type);
  }
  if (!failure) return;
  throw isInstanceOf(vm, failure, 'java/lang/Error')
    ? failure
    : yield* wrap(vm, 'java/lang/ExceptionInInitializerError', failure);
}

/** Loads and initialises a class of the bootstrap loader. */
export function* initialized(vm: Vm, name: string): Task<RuntimeClass> {
  const type = vm.classes.boot(name);
  yield* initialize(vm, type);
  return type;
}

/** Only those that declare a default method, each after its own superinterfaces. */
function* initializeSuperinterfaces(vm: Vm, type: RuntimeClass): Task {
  for (const superinterface of type.interfaces) {
    if (superinterface.isInitialized && superinterface.layout.interfaces.length === 0) continue;
    yield* initializeSuperinterfaces(vm, superinterface);
    if (superinterface.file.methods.some(({ access }) => (access & (Access.abstract | Access.static)) === 0)) {
      yield* initialize(vm, superinterface);
    }
  }
}

/** Keeps a description of the failure, and where it was, as the cause of the error at each later use of the class. */
function noteFailure(vm: Vm, type: RuntimeClass, error: JavaError): void {
  const { heap } = vm;
  const thrown = throwableOf(vm, error);
  const message = `Exception ${describeThrowable(vm, thrown)} [in thread "${vm.scheduler.current.name}"]`;
  const note = heap.pin(throwableOf(vm, new JavaError('ExceptionInInitializerError', message)));
  for (const field of ['backtrace', 'depth']) heap.set(note, field, heap.get(thrown, field));
  heap.set(type.mirror, 'vmInitializationError', note);
}

function failedBefore(vm: Vm, type: RuntimeClass): JavaError {
  const error = new JavaError('NoClassDefFoundError', `Could not initialize class ${type.javaName}`);
  return causedBy(vm, error, rethrow(vm, vm.heap.get(type.mirror, 'vmInitializationError')));
}
