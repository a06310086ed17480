// The conversions that reflection applies to the values that it is given.
import { widensTo } from '../../../../classfile/primitives.js';
import type { Primitive, Ref } from '../../../../layout/memory.js';
import { unbox } from '../../../heap/boxes.js';
import { JavaError } from '../../../task.js';
import type { Vm } from '../../../vm.js';

/** The bits of a long that a double may have no room for. */
const LOW_BITS = 0x7ffn;

export function illegalArgument(message?: string): JavaError {
  return new JavaError('IllegalArgumentException', message);
}

export function typeMismatch(): JavaError {
  return illegalArgument('argument type mismatch');
}

/** JLS §5.1.2. The types are descriptors. */
export function widen(value: Primitive, from: string, to: string): Primitive {
  if (!widensTo(from, to)) throw typeMismatch();
  if (to === 'J') return BigInt(value);
  if (to !== 'F') return Number(value);
  // Rounding to a double and then to a float could round twice, so one bit stands for those that a double would drop.
  const isInexact = typeof value === 'bigint' && !Number.isSafeInteger(Number(value)) && (value & LOW_BITS) !== 0n;
  return Math.fround(Number(isInexact ? (value & ~LOW_BITS) | (LOW_BITS + 1n) : value));
}

export function unboxAs(vm: Vm, object: Ref, type: string): Primitive {
  if (object === 0) throw illegalArgument();
  const boxed = unbox(vm, object);
  if (!boxed) throw typeMismatch();
  return widen(boxed.value, boxed.type, type);
}
