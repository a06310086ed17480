import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parseInputs } from '../../src/analysis/compare/inputs.js';
import { readCode } from '../../src/classfile/attributes.js';
import { readClass } from '../../src/classfile/reader.js';
import { parseSpec } from '../../src/classfile/spec.js';
import { bareSpec } from '../../src/recorder/launch.js';
import { UserError } from '../../src/support/errors.js';
import { WarmVm } from '../../src/vm/bare/warm-vm.js';
import { compile } from '../support/java.js';
import { Random } from '../support/random.js';

const classes = compile('test/compare/programs/Mutant.java');
const sample = readFileSync(join(classes, 'Mutant.class'));
const code = ((file) =>
  readCode(
    file,
    file.methods.find(({ name }) => name === 'run')!,
  )!.bytes)(readClass(sample));

it.each([true, false])('a damaged class runs, throws or is refused, with verify %s', async (verify) => {
  const random = new Random(1);
  const warm = await WarmVm.start({ ...bareSpec({ verify, maxHeap: 1 << 22 }), classPath: [classes] });
  const endings = new Set<string>();
  for (let index = 0; index < 1500; index++) {
    try {
      warm.load(index % 2 ? random.mutate(sample) : random.mutate(sample, sample.indexOf(code), code.length), 'run');
      const { returned, exception = 'endless' } = warm.call(warm.prepare(['6']), 20_000);
      endings.add(returned ? 'returned' : exception.split(':')[0]);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      endings.add('refused');
    }
  }
  const faults = verify ? [] : ['java.lang.VerifyError'];
  expect([...endings]).toEqual(expect.arrayContaining(['returned', 'refused', 'endless', ...faults]));
});

it('a damaged input file gives calls or a message', async () => {
  const random = new Random(3);
  const warm = await WarmVm.start(bareSpec({}));
  warm.load(parseSpec('{"methodDesc": "(J[[FLjava/lang/Object;C)V"}', 'spec').bytes, 'solve');
  const samples = Object.entries({
    'in.txt': `5 [[1.5, 2], []] "a, b" 'c'\n# note\n0x10L, [null], [1], x`,
    'in.json': '[[5, [[1e3]], "a\\"", "\\n"], [6, null, true, "z"]]',
    'in.csv': '5,"[[1],[2]]","a ""b""",c',
  });
  const outcomes = Array.from({ length: 3000 }, () => {
    const [name, text] = random.pick(samples);
    try {
      const [{ forms }] = parseInputs(Buffer.from(random.mutate(Buffer.from(text))).toString(), name);
      return warm.call(warm.prepare(forms[0]), 10).returned ? 'called' : 'failed';
    } catch (error) {
      if (error instanceof UserError) return 'refused';
      throw error;
    }
  });
  expect([...new Set(outcomes)].sort()).toEqual(['called', 'refused']);
  expect(() => warm.prepare(['1', '['.repeat(1e5) + ']'.repeat(1e5), 'a', 'c'])).toThrow(UserError);
});
