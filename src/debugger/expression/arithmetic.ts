// Java's operators and conversions on primitive values (JLS §5.1, §5.6, §15.15 to §15.22).
import { letterOf, PRIMITIVE_NAMES } from '../../classfile/descriptors.js';
import { widensTo } from '../../classfile/primitives.js';
import type { PrimitiveValue } from '../../replay/values.js';
import { UserError } from '../../support/errors.js';
import { Thrown } from './errors.js';

export type Kind = PrimitiveValue['kind'];

const WIDTHS: readonly Kind[] = ['byte', 'short', 'int', 'long', 'float', 'double'];

export const kindOf = (descriptor: string): Kind => PRIMITIVE_NAMES[descriptor] as Kind;
export const truth = (holds: boolean): PrimitiveValue => ({ kind: 'boolean', value: Number(holds) });
export const isNumeric = (kind: Kind): boolean => kind === 'char' || WIDTHS.includes(kind);
export const isIntegral = (kind: Kind): boolean => isNumeric(kind) && kind !== 'float' && kind !== 'double';

/** By an identity or widening conversion. */
export const isWithin = (from: Kind, to: Kind): boolean => widensTo(letterOf(from) ?? '', letterOf(to) ?? 'V');

export function promoted(...kinds: Kind[]): Kind {
  return WIDTHS[Math.max(...['int' as const, ...kinds].map((kind) => WIDTHS.indexOf(kind)))];
}

/** A cast between numeric types. */
export function convert(from: PrimitiveValue, kind: Kind): PrimitiveValue {
  if (from.kind === kind) return from;
  if (kind === 'double') return { kind, value: Number(from.value) };
  if (kind === 'float')
    return { kind, value: from.kind === 'long' ? longToFloat(from.value) : Math.fround(from.value) };
  const whole = isIntegral(from.kind) ? BigInt(from.value) : saturated(Number(from.value), kind === 'long' ? 64 : 32);
  if (kind === 'long') return { kind, value: whole };
  const bits = kind === 'byte' ? 8 : kind === 'int' ? 32 : 16;
  return { kind, value: Number(kind === 'char' ? BigInt.asUintN(bits, whole) : BigInt.asIntN(bits, whole)) };
}

/** JLS §5.2: an int constant may be assigned to a smaller type that can hold it. */
export function fitsIn(constant: PrimitiveValue, kind: Kind): boolean {
  return (
    isWithin(constant.kind, 'int') &&
    isNumeric(kind) &&
    isWithin(kind, 'int') &&
    convert(constant, kind).value === constant.value
  );
}

function saturated(value: number, bits: number): bigint {
  const limit = 1n << BigInt(bits - 1);
  if (Number.isNaN(value)) return 0n;
  return value >= limit ? limit - 1n : value <= -limit ? -limit : BigInt(Math.trunc(value));
}

/** Going by way of a double would round twice, so the bits that a double drops are first folded into one it keeps. */
function longToFloat(value: bigint): number {
  const magnitude = value < 0n ? -value : value;
  const folded = magnitude >= 1n << 53n && magnitude & 0xfffn ? (magnitude & ~0xfffn) | 0x800n : magnitude;
  return Math.fround(Number(value < 0n ? -folded : folded));
}

export function applyUnary(operator: string, operand: PrimitiveValue): PrimitiveValue {
  const accepts =
    operator === '!' ? operand.kind === 'boolean' : (operator === '~' ? isIntegral : isNumeric)(operand.kind);
  if (!accepts) throw new UserError(`${operator} cannot be applied to ${operand.kind}.`);
  if (operator === '!') return truth(!operand.value);
  const wide = convert(operand, promoted(operand.kind));
  if (operator === '+') return wide;
  if (wide.kind === 'float' || wide.kind === 'double') return { kind: wide.kind, value: -wide.value };
  return wrapped(operator === '-' ? -BigInt(wide.value) : ~BigInt(wide.value), wide.kind);
}

type Table<T, R = T> = Readonly<Record<string, ((a: T, b: T) => R) | undefined>>;

const COMPARISONS: Table<number | bigint, boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

const LOGICAL: Table<boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '^': (a, b) => a !== b,
  '&': (a, b) => a && b,
  '|': (a, b) => a || b,
};

const INTEGRAL: Table<bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};

const FLOATING: Table<number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
};

function divisor(value: bigint): bigint {
  if (value === 0n) throw new Thrown('java.lang.ArithmeticException: / by zero');
  return value;
}

function wrapped(value: bigint, kind: Kind): PrimitiveValue {
  return convert({ kind: 'long', value: BigInt.asIntN(64, value) }, kind);
}

export function applyBinary(operator: string, left: PrimitiveValue, right: PrimitiveValue): PrimitiveValue {
  const logical = left.kind === 'boolean' && right.kind === 'boolean' && LOGICAL[operator];
  if (logical) return truth(logical(left.value !== 0, right.value !== 0));
  const result = isNumeric(left.kind) && isNumeric(right.kind) && numeric(operator, left, right);
  if (result) return result;
  throw new UserError(`${operator} cannot be applied to ${left.kind} and ${right.kind}.`);
}

function numeric(operator: string, left: PrimitiveValue, right: PrimitiveValue): PrimitiveValue | undefined {
  const kind = promoted(left.kind, right.kind);
  if (/^(<<|>>)/.test(operator)) return isIntegral(kind) ? shift(operator, left, BigInt(right.value)) : undefined;
  const [a, b] = [convert(left, kind).value, convert(right, kind).value];
  const compare = COMPARISONS[operator];
  if (compare) return truth(compare(a, b));
  if (isIntegral(kind)) {
    const value = INTEGRAL[operator]?.(BigInt(a), BigInt(b));
    return value === undefined ? undefined : wrapped(value, kind);
  }
  const value = FLOATING[operator]?.(Number(a), Number(b));
  return value === undefined ? undefined : convert({ kind: 'double', value }, kind);
}

function shift(operator: string, left: PrimitiveValue, distance: bigint): PrimitiveValue {
  const kind = promoted(left.kind);
  const bits = kind === 'long' ? 64 : 32;
  const [value, by] = [BigInt(left.value), distance & BigInt(bits - 1)];
  return wrapped(
    operator === '<<' ? value << by : (operator === '>>' ? value : BigInt.asUintN(bits, value)) >> by,
    kind,
  );
}
