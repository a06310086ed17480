// How failed system calls, and features that this VM lacks, become Java exceptions.
import { isTask, JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { Errno } from '../world/errno.js';
import type { Native } from './native.js';

export const IO_EXCEPTION = 'java/io/IOException';

type Translation = (failure: Errno, vm: Vm) => JavaError;

export const asIoException: Translation = ({ text }) => new JavaError(IO_EXCEPTION, text);

/** The same natives, throwing what `translate` makes of any Errno. */
export function translating(translate: Translation, natives: Record<string, Native>): Record<string, Native> {
  const convert = (vm: Vm, error: unknown): unknown => (error instanceof Errno ? translate(error, vm) : error);
  function* finish<T>(vm: Vm, task: Task<T>): Task<T> {
    try {
      return yield* task;
    } catch (error) {
      throw convert(vm, error);
    }
  }
  const wrap =
    (native: Native): Native =>
    (vm, ...args) => {
      try {
        const result = native(vm, ...args);
        return isTask(result) ? finish(vm, result) : result;
      } catch (error) {
        throw convert(vm, error);
      }
    };
  return Object.fromEntries(Object.entries(natives).map(([name, native]) => [name, wrap(native)]));
}

/** `feature` is a plural, such as `Sockets`. */
export function refusing(feature: string, exception = IO_EXCEPTION): () => never {
  return () => {
    throw new JavaError(exception, `${feature} are not supported by jvmtrace`);
  };
}
