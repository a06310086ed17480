// Guards dispatch speed. Each family of opcodes is timed inside Families.java, recording and under `java -Xint`, and the
// ratio is compared with the committed one. Noise only ever adds time, so each side counts with its best time.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { geometricMean, java, ROOT, run, trace, workloadClasses } from './measure.js';
import { printTable } from './report.js';

const BASELINE = join(ROOT, 'bench', 'baseline.json');
const ROUNDS = '400';
/** Noise can slow a whole process, `java` too. A slow result is measured again, up to the greater number in all. */
const ATTEMPTS = 3;
const MOST_ATTEMPTS = 10;
/** How much slower than the baseline fails. One family's time moves with the alignment of its code. */
const FAMILY_TOLERANCE = 1.7;
const OVERALL_TOLERANCE = 1.3;
/** Ratios to `java` move with the processor and with the versions of Node and Java. There, allow this much more. */
const OTHER_PLATFORM_TOLERANCE = 2;

const ENGINES = { interpreted: { JVMTRACE_COMPILER: 'off' }, compiled: { JVMTRACE_COMPILER: undefined } };

function platform() {
  // A virtual machine gives many generations of processor one name.
  const details = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  const generation = /^cpu family\s*: (\d+)\nmodel\s*: (\d+)/m.exec(details)?.slice(1) ?? [];
  const [jdk] = /\d+/.exec(run(java('-version')).stderr.match(/version "(.*)"/)[1]);
  return `${[cpus()[0].model, ...generation].join(' ')}, Node ${parseInt(process.versions.node)}, JDK ${jdk}`;
}

/** Keeps the least time of each family, by who ran it. */
function measureInto(times) {
  const args = ['-cp', workloadClasses(), 'Families', ROUNDS];
  const note = (runner, { stdout }) => {
    const least = (times[runner] ??= {});
    for (const [family, nanos] of stdout
      .trim()
      .split('\n')
      .map((line) => line.split(' '))) {
      least[family] = Math.min(least[family] ?? Infinity, Number(nanos));
    }
  };
  note('java', run(java('-Xint', ...args)));
  for (const [engine, env] of Object.entries(ENGINES)) note(engine, run(trace('run', '--clock', 'real', ...args), env));
}

function ratiosOf(times) {
  const ratios = {};
  for (const engine of Object.keys(ENGINES)) {
    const families = Object.entries(times[engine]).map(([family, nanos]) => [family, nanos / times.java[family]]);
    const overall = geometricMean(families.map(([, ratio]) => ratio));
    for (const [family, ratio] of [...families, ['overall', overall]]) ratios[`${engine} ${family}`] = ratio;
  }
  return ratios;
}

/** A family that the baseline lacks is too slow. */
export function tooSlow(measured, baseline) {
  const slack = measured.platform === baseline.platform ? 1 : OTHER_PLATFORM_TOLERANCE;
  const tolerance = (name) => slack * (name.endsWith('overall') ? OVERALL_TOLERANCE : FAMILY_TOLERANCE);
  const { ratios } = measured;
  return Object.keys(ratios).filter((name) => !(ratios[name] <= baseline.ratios[name] * tolerance(name)));
}

export function check() {
  const baseline = JSON.parse(readFileSync(BASELINE, 'utf8'));
  const times = {};
  const measured = { platform: platform() };
  let slow;
  let attempts = 0;
  do {
    measureInto(times);
    measured.ratios = ratiosOf(times);
    slow = tooSlow(measured, baseline);
  } while (++attempts < (slow.length > 0 ? MOST_ATTEMPTS : ATTEMPTS));

  const row = ([name, ratio]) => [name, ratio, baseline.ratios[name], slow.includes(name) ? 'SLOWER' : ''];
  printTable(['Opcodes', 'Times java -Xint', 'Baseline', ''], Object.entries(measured.ratios).map(row));
  if (measured.platform !== baseline.platform) {
    console.log(`The baseline is for ${baseline.platform}. On ${measured.platform} only a large slowdown shows.`);
  }
  console.log(slow.length > 0 ? `Slower than the baseline: ${slow.join(', ')}.` : 'As fast as the baseline.');
  return slow.length === 0;
}

export function writeBaseline() {
  const times = {};
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) measureInto(times);
  const rounded = Object.entries(ratiosOf(times)).map(([name, ratio]) => [name, Number(ratio.toPrecision(3))]);
  const baseline = { platform: platform(), ratios: Object.fromEntries(rounded) };
  writeFileSync(BASELINE, `${JSON.stringify(baseline, null, 2)}\n`);
}
