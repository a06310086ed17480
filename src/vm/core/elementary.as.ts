// java.lang.Math's elementary functions. Their bytecode calls StrictMath, but HotSpot replaces it with routines that are
// nearly always correctly rounded, and so differ from StrictMath in up to one result of ten. To print what `java` prints,
// these work to about 66 bits and then round. Results that are special or near the limits come from the plain routines.
import { add, divide, low, multiply, pair } from './pairs.as';

/** A table has a pair for each of this many points: of a doubling for `exp`, of a full turn for `sin`. */
const POINTS = 128;
const POWERS = memory.data(POINTS * 16);
const SINES = memory.data(POINTS * 16);

// The distance between two points, in three parts.
const LOG_STEP: f64 = 0.0054152123481245725;
const LOG_STEP_2: f64 = 1.8117553233174215e-19;
const LOG_STEP_3: f64 = 4.459147217512666e-36;
const ANGLE_STEP: f64 = 0.04908738521234052;
const ANGLE_STEP_2: f64 = 1.9135106236677394e-18;
const ANGLE_STEP_3: f64 = -4.6793278276849057e-35;

const LOG10_OF_E: f64 = 0.4342944819032518;
const LOG10_OF_E_LOW: f64 = 1.098319650216765e-17;

/** Beyond these, a pair would overflow or lose its low part. */
const LARGEST_EXPONENT: f64 = 660;
const LARGEST_ANGLE: f64 = 1e12;
/** Below this, a function is its first term or two. */
const TINY: f64 = 1e-9;

/** The sum of x^n / n! from n = `first` (0 or 1) in strides of `stride`, alternating if that is 2. */
function series(x: f64, xLow: f64, first: i32, stride: i32): f64 {
  let term: f64 = 1;
  let termLow: f64 = 0;
  let sum: f64 = 0;
  let sumLow: f64 = 0;
  for (let n = 0; n < 36; n++) {
    if (n % stride == first) {
      const sign: f64 = stride == 2 && n & 2 ? -1 : 1;
      sum = add(sum, sumLow, sign * term, sign * termLow);
      sumLow = low;
    }
    term = multiply(term, termLow, x, xLow);
    term = divide(term, low, n + 1, 0);
    termLow = low;
  }
  return pair(sum, sumLow);
}

function enter(table: usize, point: i32, high: f64, rest: f64): void {
  store<f64>(table + (point & (POINTS - 1)) * 16, high);
  store<f64>(table + (point & (POINTS - 1)) * 16, rest, 8);
}

function fillTables(): void {
  for (let point = 0; point < POINTS; point++) {
    const exponent = multiply(point, 0, LOG_STEP, LOG_STEP_2);
    const power = series(exponent, low, 0, 1);
    enter(POWERS, point, power, low);
  }
  for (let point = 1; point <= POINTS / 4; point++) {
    const angle = multiply(point, 0, ANGLE_STEP, ANGLE_STEP_2);
    const sine = series(angle, low, 1, 2);
    enter(SINES, point, sine, low);
    enter(SINES, POINTS / 2 - point, sine, low);
    enter(SINES, POINTS / 2 + point, -sine, -low);
    enter(SINES, -point, -sine, -low);
  }
}

function timesEntry(x: f64, xLow: f64, table: usize, point: i64): f64 {
  if (load<f64>(POWERS) == 0) fillTables();
  const entry = table + ((<i32>point) & (POINTS - 1)) * 16;
  return multiply(x, xLow, load<f64>(entry), load<f64>(entry, 8));
}

/** `x` less `count` times a step. */
function reduce(x: f64, xLow: f64, count: f64, step: f64, step2: f64, step3: f64): f64 {
  const most = multiply(-count, 0, step, 0);
  const rest = add(x + most, 0, low, xLow);
  const restLow = low;
  const more = multiply(-count, 0, step2, step3);
  return add(rest, restLow, more, low);
}

function expOfPair(x: f64, xLow: f64): f64 {
  const point = nearest<f64>(x * (1 / LOG_STEP));
  const r = reduce(x, xLow, point, LOG_STEP, LOG_STEP_2, LOG_STEP_3);
  const rLow = low;
  const tail = r * r * r * (1.0 / 6 + r * (1.0 / 24 + r * (1.0 / 120 + r * (1.0 / 720 + r * (1.0 / 5040)))));
  let sum = multiply(r, rLow, r * 0.5, rLow * 0.5);
  sum = add(r, rLow, sum, low + tail);
  sum = add(1, 0, sum, low);
  const scale = reinterpret<f64>((((<i64>point) >> ctz(POINTS)) + 1023) << 52);
  return timesEntry(sum * scale, low * scale, POWERS, <i64>point);
}

/** One step of Newton's method from `estimate`, the plain logarithm. */
function logAsPair(x: f64, estimate: f64): f64 {
  const excess = x - 1;
  if (abs(excess) < TINY) return pair(excess, excess * excess * (excess / 3 - 0.5));
  const inverse = expOfPair(-estimate, 0);
  const one = multiply(inverse, low, x, 0);
  return pair(estimate, one - 1 + low);
}

/** The sine of `x` and `offset` points. */
function sinAsPair(x: f64, offset: i64): f64 {
  const count = nearest<f64>(x * (1 / ANGLE_STEP));
  const r = reduce(x, 0, count, ANGLE_STEP, ANGLE_STEP_2, ANGLE_STEP_3);
  const rLow = low;
  const s = r * r;
  const point = <i64>count + offset;
  let sine = pair(r, rLow + r * s * (-1.0 / 6 + s * (1.0 / 120 + s * (-1.0 / 5040 + s * (1.0 / 362880)))));
  sine = timesEntry(sine, low, SINES, point + POINTS / 4);
  const sineLow = low;
  let cosine = multiply(r, rLow, r * -0.5, rLow * -0.5);
  cosine = add(1, 0, cosine, low + s * s * (1.0 / 24 + s * (-1.0 / 720 + s * (1.0 / 40320 - s * (1.0 / 3628800)))));
  cosine = timesEntry(cosine, low, SINES, point);
  return add(sine, sineLow, cosine, low);
}

function isOrdinary(x: f64, limit: f64): bool {
  return abs(x) > TINY && abs(x) < limit;
}

export function sin(x: f64): f64 {
  return isOrdinary(x, LARGEST_ANGLE) ? sinAsPair(x, 0) : Math.sin(x);
}

export function cos(x: f64): f64 {
  return isOrdinary(x, LARGEST_ANGLE) ? sinAsPair(x, POINTS / 4) : Math.cos(x);
}

export function tan(x: f64): f64 {
  if (!isOrdinary(x, LARGEST_ANGLE)) return Math.tan(x);
  const sine = sinAsPair(x, 0);
  const sineLow = low;
  const cosine = sinAsPair(x, POINTS / 4);
  return divide(sine, sineLow, cosine, low);
}

export function exp(x: f64): f64 {
  return abs(x) < LARGEST_EXPONENT ? expOfPair(x, 0) : Math.exp(x);
}

export function log(x: f64): f64 {
  const estimate = Math.log(x);
  return abs(estimate) < LARGEST_EXPONENT ? logAsPair(x, estimate) : estimate;
}

export function log10(x: f64): f64 {
  const estimate = Math.log(x);
  if (!(abs(estimate) < LARGEST_EXPONENT)) return Math.log10(x);
  const natural = logAsPair(x, estimate);
  return multiply(natural, low, LOG10_OF_E, LOG10_OF_E_LOW);
}

export function pow(x: f64, y: f64): f64 {
  if (y == 2) return x * x;
  const estimate = Math.log(abs(x));
  const isInRange = abs(estimate) < LARGEST_EXPONENT && abs(estimate * y) < LARGEST_EXPONENT && estimate != 0;
  if (!isInRange || (x < 0 && y != trunc(y))) return Math.pow(x, y);
  let exponent = logAsPair(abs(x), estimate);
  exponent = multiply(exponent, low, y, 0);
  const size = expOfPair(exponent, low);
  return x < 0 && y * 0.5 != trunc(y * 0.5) ? -size : size;
}

export function tanh(x: f64): f64 {
  if (!isOrdinary(x, LARGEST_EXPONENT / 2)) return abs(x) < 1 ? x : Math.tanh(x);
  const power = expOfPair(2 * x, 0);
  const powerLow = low;
  const less = add(power, powerLow, -1, 0);
  const lessLow = low;
  const more = add(power, powerLow, 1, 0);
  return divide(less, lessLow, more, low);
}

export function cbrt(x: f64): f64 {
  const root = Math.cbrt(x);
  if (!(abs(root) > 1e-90 && abs(root) < 1e90)) return root;
  let cube = multiply(root, 0, root, 0);
  cube = multiply(cube, low, root, 0);
  return root - (cube - x + low) / (3 * root * root);
}
