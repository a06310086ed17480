import type { Task, Value } from '../task.js';
import type { Vm } from '../vm.js';

export type NativeResult = Value | boolean | void | Task<Value | boolean | void>;

/**
 * The host's implementation of a Java method. It takes the receiver, if any, and then the parameters: a long as a
 * bigint, all else as numbers. It throws a JavaError to throw in Java, and gives a Task if it must call or block.
 */
export type Native = (vm: Vm, ...args: never[]) => NativeResult;

/**
 * By class, and then by method. A key with a descriptor, such as `wait(J)V`, names one method, and replaces its bytecode
 * if it has any. A bare name stands for every *native* method of that name, for those whose descriptor says nothing
 * more or differs between JDKs.
 */
export type Natives = Readonly<Record<string, Readonly<Record<string, Native>>>>;

/** For a method whose whole job in HotSpot is bookkeeping that this VM has no use for. */
export function nothing(): void {}

export const no = (): boolean => false;

/** Each native under its name and also with `0` after it, which JDKs add whenever they wrap one in Java code. */
export function withZeroSuffix(natives: Record<string, Native>): Record<string, Native> {
  const suffixed = Object.entries(natives).map(([name, native]) => [`${name}0`, native] as const);
  return { ...Object.fromEntries(suffixed), ...natives };
}
