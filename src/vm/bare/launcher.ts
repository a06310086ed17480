// The life of the bare runtime's only thread, which has no java.lang.Thread.
import { findEntry } from '../boot/launcher.js';
import { describeError, describeThrowable, isInstanceOf, throwableOf } from '../exceptions.js';
import type { JavaError, Task } from '../task.js';
import { failureOf } from '../threads/lifecycle.js';
import type { Vm } from '../vm.js';

const NEEDS_JDK = 'The bare runtime has no class library. Run it on a JDK: --jdk DIR.';

/** Whether an exception means that the program asked for more of the JDK than its shells. */
function missesLibrary(vm: Vm, error: JavaError): boolean {
  const isMissing = ['NoClassDefFoundError', 'NoSuchMethodError'].some((name) =>
    isInstanceOf(vm, error, `java/lang/${name}`),
  );
  return isMissing && /: ('\S+ )?javax?[./]/.test(describeThrowable(vm, throwableOf(vm, error)));
}

/** `launched` is called when the next step will be the program's first. */
export function* launchBare(vm: Vm, launched: () => void): Task {
  const entry = yield* findEntry(vm, 0);
  launched();
  const failure = yield* failureOf(entry);
  if (failure) {
    const { id, lastThrow } = vm.scheduler.current;
    vm.uncaught.push({ step: lastThrow, thread: id, exception: describeThrowable(vm, throwableOf(vm, failure)) });
    vm.door.printLine(2, `Exception in thread "main" ${describeError(vm, failure)}`);
  }
  const message = failure && missesLibrary(vm, failure) ? NEEDS_JDK : undefined;
  vm.ending = { reason: 'exit', exitCode: failure ? 1 : 0, message };
}
