// Float.toString and Double.toString. Since JDK 19 they give the shortest decimal that reads back as the same value.
// Earlier releases sometimes give a digit more, or round the other way, and a debugger should print what the program
// itself prints.

/** The value is 0.digits × 10^exponent. */
interface Decimal {
  readonly digits: string;
  readonly exponent: number;
}

export type FloatType = 'float' | 'double';

/** The first JDK with the shortest decimals (JDK-4511638). */
export const SHORTEST_FLOATS_SINCE = 19;

/** As `String.valueOf` prints a value of a primitive type, on that version of the JDK or else on the latest. */
export function primitiveText(type: string, value: number | bigint, jdkVersion?: string): string {
  if (type === 'boolean') return String(value !== 0);
  if (type === 'char') return String.fromCharCode(Number(value));
  if (type !== 'float' && type !== 'double') return String(value);
  return floatText(Number(value), type, jdkVersion ? parseInt(jdkVersion) : undefined);
}

export function floatText(value: number, type: FloatType, jdk = SHORTEST_FLOATS_SINCE): string {
  if (!Number.isFinite(value)) return String(value);
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  if (value === 0) return `${sign}0.0`;
  const { digits, exponent } = (jdk >= SHORTEST_FLOATS_SINCE ? shortest : traditional)(Math.abs(value), type);
  if (exponent < -2 || exponent > 7) return `${sign}${digits[0]}.${digits.slice(1) || '0'}E${exponent - 1}`;
  if (exponent <= 0) return `${sign}0.${'0'.repeat(-exponent)}${digits}`;
  return `${sign}${digits.slice(0, exponent).padEnd(exponent, '0')}.${digits.slice(exponent) || '0'}`;
}

function decimal(significand: bigint, power: number): Decimal {
  const digits = String(significand);
  return { digits: digits.replace(/0+$/, ''), exponent: digits.length + power };
}

/** The value is `significand` × 2^`power`, and its neighbour above is one more. */
function split(value: number, type: FloatType): { significand: bigint; power: number; atBorder: boolean } {
  const view = new DataView(new ArrayBuffer(8));
  if (type === 'float') view.setFloat32(4, value);
  else view.setFloat64(0, value);
  const [width, least] = type === 'float' ? [23n, -149] : [52n, -1074];
  const biased = Number(view.getBigUint64(0) >> width);
  const fraction = view.getBigUint64(0) & ((1n << width) - 1n);
  const significand = biased > 0 ? fraction | (1n << width) : fraction;
  return { significand, power: least + Math.max(biased - 1, 0), atBorder: fraction === 0n && biased > 1 };
}

/** 2^`twos` × 10^`tens`, as a numerator and a denominator. */
function scale(twos: number, tens: number): [bigint, bigint] {
  const part = (sign: number): bigint => (10n ** BigInt(Math.max(sign * tens, 0))) << BigInt(Math.max(sign * twos, 0));
  return [part(1), part(-1)];
}

/** Of the decimals with the fewest digits, but at least two, that round to the value: the closest. */
function shortest(value: number, type: FloatType): Decimal {
  const { significand, power, atBorder } = split(value, type);
  const magnitude = Number(value.toExponential(30).split('e')[1]);
  for (let length = 2; ; length++) {
    const tens = magnitude + 1 - length;
    const [quarter, unit] = scale(power - 2, -tens);
    const exact = 4n * significand * quarter;
    const [floor, below] = [exact / unit, exact % unit];
    // A tie reads back as the even neighbour.
    const slack = significand % 2n === 0n ? 1n : 0n;
    const downFits = below < (atBorder ? 1n : 2n) * quarter + slack;
    const upFits = unit - below < 2n * quarter + slack;
    const downIsCloser = 2n * below < unit || (2n * below === unit && floor % 2n === 0n);
    if (downFits || upFits) return decimal(downFits && (!upFits || downIsCloser) ? floor : floor + 1n, tens);
  }
}

const bitLength = (value: bigint): number => value.toString(2).length;

/** Before JDK 19: whole numbers that fit a long are printed nearly in full, and the rest as by Steele and White. */
function traditional(value: number, type: FloatType): Decimal {
  const { significand, power } = split(value, type);
  if (Number.isInteger(value) && value < 2 ** 63) {
    const dropped = power > 2 ? String(1n << BigInt(power - 2)).length - 1 : 0;
    const unit = 10n ** BigInt(dropped);
    return decimal((BigInt(value) + unit / 2n) / unit, dropped);
  }

  // The first digit's place is estimated from the tangent to the logarithm at 1.5, and may be one too high.
  const top = bitLength(significand) - 1;
  const mantissa = Number(significand) / 2 ** top;
  let place = Math.floor((mantissa - 1.5) * 0.289529654 + 0.176091259 + (top + power) * 0.301029995663981);

  // In lowest terms, value / 10^place = rest / unit, and margin / unit is half the gap to the nearer neighbour.
  const isPowerOfTwo = mantissa === 1;
  const marginPower = power - (isPowerOfTwo ? 2 : 1);
  const [halfGap, unit] = reduced(scale(marginPower, -place));
  let margin = halfGap;
  let rest = (significand << BigInt(power - marginPower)) * margin;

  // Small cases were done in machine words, where the margin can overflow and the upper test is strict.
  const size = Math.max(bitLength(rest), bitLength(10n * unit)) + 1;
  const wordSize = size <= 32 ? 32 : size <= 64 ? 64 : 0;
  const word = (number: bigint): bigint => (wordSize ? BigInt.asIntN(wordSize, number) : number);
  let digits = 0n;
  for (let count = 1; ; count++, place--) {
    digits = digits * 10n + rest / unit;
    rest = (rest % unit) * 10n;
    margin = word(margin * 10n);
    const overflowed = margin <= 0n;
    const low = overflowed || rest < margin;
    const high = overflowed || word(rest + margin) > 10n * unit - (wordSize ? 0n : 1n);
    const first = digits === 0n && !high ? place - 1 : place;
    const needsTwoDigits = count === 1 && (first < -3 || first >= 8);
    if (needsTwoDigits || !(low || high)) continue;
    const excess = word(2n * rest - 10n * unit);
    const roundsUp = high && (!low || excess > 0n || (excess === 0n && digits % 2n === 1n));
    return decimal(roundsUp ? digits + 1n : digits, place);
  }
}

function reduced([numerator, denominator]: [bigint, bigint]): [bigint, bigint] {
  const both = numerator | denominator;
  const commonTwos = both & -both;
  return [numerator / commonTwos, denominator / commonTwos];
}
