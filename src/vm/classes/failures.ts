import type { Ref } from '../../layout/memory.js';
import { causedBy, isInstanceOf, rethrow, throwableOf } from '../exceptions.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';

/** JVMS §5.4.3: once linking has failed with a LinkageError, every later attempt fails in the same way. */
export class LinkageFailures {
  private readonly errors = new Map<string, Ref>();

  constructor(private readonly vm: Vm) {}

  /** @param keepsCause HotSpot repeats the cause too, except for a call site */
  *attempt<T>(key: string, task: Task<T>, keepsCause = true): Task<T> {
    const { vm } = this;
    const earlier = this.errors.get(key);
    if (earlier) throw this.repeat(earlier, keepsCause);
    try {
      return yield* task;
    } catch (error) {
      if (isInstanceOf(vm, error, 'java/lang/LinkageError')) this.errors.set(key, vm.heap.pin(throwableOf(vm, error)));
      throw error;
    }
  }

  /** HotSpot throws a new error of the same class, with the stack trace of this attempt. */
  private repeat(earlier: Ref, keepsCause: boolean): JavaError {
    const { vm } = this;
    const type = vm.classes.of(earlier);
    if (type.loader !== 0) return rethrow(vm, earlier);
    const error = new JavaError(type.name, vm.strings.textOrUndefined(vm.heap.get(earlier, 'detailMessage')));
    const cause = keepsCause ? vm.heap.get(earlier, 'cause') : 0;
    return cause === 0 || cause === earlier ? error : causedBy(vm, error, rethrow(vm, cause));
  }
}
