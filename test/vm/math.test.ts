import { expect, it } from 'vitest';
import { trace } from '../support/cli.js';
import { compile, JDKS, realJava } from '../support/java.js';

const STRICT = 'sin cos tan asin acos atan exp log log10 log1p expm1 sinh cosh tanh cbrt'.split(' ');
const FUNCTIONS = [
  ...STRICT.flatMap((name) => [`StrictMath.${name}(x)`, `Math.${name}(x)`]),
  ...['atan2(x, 0.37)', 'atan2(x, -1e-17)', 'IEEEremainder(x, 0.37)', 'pow(x, 1.7)'].map(
    (call) => `StrictMath.${call}`,
  ),
  ...['x, 1.7', 'x, i % 9 - 4', '1.001, x'].map((args) => `Math.pow(${args})`),
];

const SOURCE = `public class Functions {
  public static void main(String[] args) {
    double[] special = {0, -0.0, 1, -1, 2, 8, 10, 1e-10, 1e300, 4.9e-324, 709, -740, 1 + 1e-12, Math.PI, 0 / 0.0, 1 / 0.0};
    java.util.Random random = new java.util.Random(1);
    for (int i = 0; i < 1500; i++) {
      double x = i < special.length ? special[i] : Math.scalb(random.nextDouble() - 0.3, i % 2 == 0 ? 4 : i % 80 - 50);
      StringBuilder line = new StringBuilder();
      for (double y : new double[] {${FUNCTIONS.join(', ')}}) line.append(Double.doubleToLongBits(y)).append(' ');
      System.out.println(line);
    }
  }
}`;

const table = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(' ').map(BigInt));

// HotSpot's routines for Math depend on the processor, and are not always correctly rounded.
it.runIf(process.arch === 'x64').for(JDKS)('StrictMath is exact and Math nearly so, on JDK $feature', (jdk) => {
  const args = ['-cp', compile({ 'Functions.java': SOURCE }), 'Functions'];
  const real = table(realJava(args, { jdk }).stdout);
  const ours = table(trace(['run', '--no-trace', '--jdk', jdk.home, ...args]).stdout);
  FUNCTIONS.forEach((name, column) => {
    const errors = real.map((row, index) => row[column] - ours[index][column]).filter((error) => error !== 0n);
    expect(
      errors.filter((error) => error * error > 1n),
      name,
    ).toEqual([]);
    expect(errors.length, name).toBeLessThanOrEqual(name.startsWith('Strict') ? 0 : real.length / 100);
  });
});
