// Many small candidates, as a search for programs makes them. Nearly each behaves in its own way, which is the dearest
// case: every group gets its first divergence.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { java, median, run, SCRATCH, trace, workloadClasses } from './measure.js';

const SPECS = 1000;
const INPUTS = 20;
const LAUNCHES = 50;
const OPERATIONS = ['iadd', 'isub', 'imul', 'idiv', 'irem', 'ixor', 'iand', 'ior', 'ishl', 'ishr'];

/** `while (a > 0) { b = (b op1 a) op2 k; a--; } return b;` */
function specOf(number) {
  const [first, second] = [number % 10, Math.floor(number / 10) % 10].map((digit) => OPERATIONS[digit]);
  const body = ['iload_2', 'iload_1', first, 'bipush', 3 + Math.floor(number / 100), second, 'istore_2'];
  const bytecode = ['iload_1', 'ifle', 0, 17, ...body, 'iinc', 1, -1, 'goto', 0, 0, 'iload_2', 'ireturn'];
  return JSON.stringify({ methodDesc: '(II)I', bytecode });
}

export async function compare({ runs = 5 } = {}) {
  const folder = join(SCRATCH, 'specs');
  const inputs = join(SCRATCH, 'inputs.txt');
  mkdirSync(folder, { recursive: true });
  for (let number = 0; number < SPECS; number++) writeFileSync(join(folder, `${number}.json`), specOf(number));
  writeFileSync(inputs, Array.from({ length: INPUTS }, (_, index) => `${index + 1} ${1000 * index - 7}`).join('\n'));

  const hello = java('-cp', workloadClasses(), 'Hello');
  const command = trace('compare', '--json', folder, '--inputs', inputs);
  const { candidates } = JSON.parse(run(command, {}, 1).stdout);
  if (candidates.filter((each) => each.runs.length === INPUTS).length !== SPECS) throw new Error('Not every spec ran');
  const ratios = Array.from({ length: runs }, () => {
    const launches = Array.from({ length: LAUNCHES }, () => run(hello).seconds);
    return run(command, {}, 1).seconds / launches.reduce((sum, seconds) => sum + seconds);
  });
  const what = `Comparing 1,000 specs on ${INPUTS} inputs`;
  return [{ what, value: median(ratios), unit: `times ${LAUNCHES} launches of java`, target: 1 }];
}
