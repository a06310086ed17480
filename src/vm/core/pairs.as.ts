// Numbers of about 106 bits, each the unevaluated sum of two doubles (Dekker, 1971). A function returns the high part of
// its result, and leaves the low part in `low`.

export let low: f64 = 0;

/** 2^27 + 1, which cuts a double into halves whose products are exact. */
const SPLITTER: f64 = 134217729;

/** `rest` must be the smaller. */
export function pair(first: f64, rest: f64): f64 {
  const high = first + rest;
  low = rest - (high - first);
  return high;
}

function upperHalf(value: f64): f64 {
  const scaled = SPLITTER * value;
  return scaled - (scaled - value);
}

export function add(a: f64, aLow: f64, b: f64, bLow: f64): f64 {
  const sum = a + b;
  const fromB = sum - a;
  return pair(sum, a - (sum - fromB) + (b - fromB) + (aLow + bLow));
}

/** Exact if both low parts are zero. */
export function multiply(a: f64, aLow: f64, b: f64, bLow: f64): f64 {
  const product = a * b;
  const a1 = upperHalf(a);
  const a2 = a - a1;
  const b1 = upperHalf(b);
  const b2 = b - b1;
  return pair(product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2 + (a * bLow + aLow * b));
}

export function divide(a: f64, aLow: f64, b: f64, bLow: f64): f64 {
  const quotient = a / b;
  const back = multiply(-quotient, 0, b, bLow);
  return pair(quotient, add(a, aLow, back, low) / b);
}
