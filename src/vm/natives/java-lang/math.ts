import type { Vm } from '../../vm.js';
import type { Native, Natives } from '../native.js';

const bits = new DataView(new ArrayBuffer(8));

/** IEEE 754's remainder: `x` less the nearest multiple of `y`, an even one if two are as near. */
function remainder(x: number, y: number): number {
  const divisor = Math.abs(y);
  let rest = Math.abs(Number.isFinite(2 * divisor) ? x % (2 * divisor) : x % Infinity);
  if (Number.isNaN(divisor)) return NaN;
  if (rest + rest > divisor) {
    rest -= divisor;
    if (rest + rest >= divisor) rest -= divisor;
  }
  return x < 0 || Object.is(x, -0) ? -rest : rest;
}

const unary =
  (operation: (x: number) => number): Native =>
  (_vm: Vm, x: number) =>
    operation(x);

/** V8 has these from fdlibm, which is what StrictMath specifies. Later JDKs have them in Java. */
const FROM_FDLIBM = ['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'log', 'log10', 'log1p', 'expm1', 'sinh'] as const;

/** V8 departs from fdlibm at 1 alone, where its `exp` gives `Math.E` and fdlibm's the next double. */
function cosh(x: number): number {
  const power = Math.E + 2 * Number.EPSILON;
  return Math.abs(x) === 1 ? 0.5 * power + 0.5 / power : Math.cosh(x);
}

/** V8 returns a small argument as it is, from a larger size than fdlibm does. */
function tanh(x: number): number {
  const size = Math.abs(x);
  if (size < 2 ** -55 || size >= 1) return Math.tanh(x);
  const less = Math.expm1(-2 * size);
  return (Math.sign(x) * -less) / (less + 2);
}

/** Just left of the y axis, V8 gives π/2, and fdlibm the next double. */
function atan2(y: number, x: number): number {
  const isSteep = x < 0 && Number.isFinite(y) && Math.abs(y / x) > 2 ** 59;
  return isSteep ? Math.sign(y) * (Math.PI / 2 + Number.EPSILON) : Math.atan2(y, x);
}

export const mathNatives: Natives = {
  'java/lang/StrictMath': {
    ...Object.fromEntries(FROM_FDLIBM.map((name) => [name, unary(Math[name])])),
    cosh: unary(cosh),
    tanh: unary(tanh),
    atan2: (_vm: Vm, y: number, x: number) => atan2(y, x),
    IEEEremainder: (_vm: Vm, x: number, y: number) => remainder(x, y),
  },
  'java/lang/Float': {
    floatToRawIntBits: (_vm: Vm, value: number) => (bits.setFloat32(0, value), bits.getInt32(0)),
    intBitsToFloat: (_vm: Vm, value: number) => (bits.setInt32(0, value), bits.getFloat32(0)),
  },
  'java/lang/Double': {
    doubleToRawLongBits: (_vm: Vm, value: number) => (bits.setFloat64(0, value), bits.getBigInt64(0)),
    longBitsToDouble: (_vm: Vm, value: bigint) => (bits.setBigInt64(0, value), bits.getFloat64(0)),
  },
};
