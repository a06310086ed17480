import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { parseSpec } from '../../src/classfile/spec.js';
import { bareSpec } from '../../src/recorder/launch.js';
import { Replay } from '../../src/replay/replay.js';
import { items } from '../../src/replay/task.js';
import { UserError } from '../../src/support/errors.js';
import { WarmVm } from '../../src/vm/bare/warm-vm.js';
import { recordHere } from '../replay/support.js';
import { tempFolder } from '../support/folders.js';
import { askJava } from '../support/jvm-oracle.js';
import { randomSpecs } from '../support/random-specs.js';

const cases = randomSpecs(7, 2000).map(({ text, args }) => {
  const { bytes, descriptor } = parseSpec(text, 'random');
  return { text, args, bytes, method: 'solve', returns: descriptor.slice(-1) };
});

/** Before JDK 19, java prints some floats with a digit too many. */
function canonical(result: string, returns: string): string {
  if (returns !== 'F' && returns !== 'D') return result;
  return result === '-0.0' ? result : String(returns === 'F' ? Math.fround(Number(result)) : Number(result));
}

const expected = askJava(cases).map(({ outcome, detail }, index) => {
  if (outcome === 'returned') return `returned ${canonical(detail, cases[index].returns)}`;
  return outcome === 'threw' ? `threw ${detail.replace(/: null$/, '')}` : outcome;
});

/** Going `warmUp` steps one at a time first makes a method hot, however short it is. */
async function runAll(warmUp: number): Promise<string[]> {
  const warm = await WarmVm.start(bareSpec({}));
  return cases.map(({ bytes, args, returns }) => {
    try {
      warm.load(bytes, 'solve');
    } catch (error) {
      if (error instanceof UserError) return /^java\.lang\.(\w+)/.exec(error.message)![1];
      throw error;
    }
    for (let steps = 0; steps < warmUp;) steps += warm.call(warm.prepare(args), 1e6, () => {}).steps;
    const { returned, exception } = warm.call(warm.prepare(args), 1e6);
    return returned ? `returned ${canonical(returned.result!, returns)}` : `threw ${exception}`;
  });
}

function recordCase(index: number, verify = true): Promise<{ path: string }> {
  const main = join(tempFolder({ 'spec.json': cases[index].text }), 'spec.json');
  return recordHere({ main, args: cases[index].args, jdk: 'none', verify });
}

const indexesOf = (outcome: RegExp, count: number): number[] =>
  [...expected.keys()].filter((index) => outcome.test(expected[index])).slice(0, count);

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe('2,000 random specs', () => {
  it('include many that return, throw and are refused', () => {
    const counts = [/^returned/, /^threw/, /^VerifyError/].map((outcome) => indexesOf(outcome, Infinity).length);
    expect(Math.min(...counts)).toBeGreaterThan(100);
  });

  it('agree with java on acceptance, result and exception', async () => {
    expect(await runAll(0)).toEqual(expected);
  });

  it('agree with java when they are compiled', async () => {
    vi.stubEnv('JVMTRACE_COMPILER', 'eager');
    const compilations = vi.spyOn(WebAssembly.Table.prototype, 'set');
    expect(await runAll(250)).toEqual(expected);
    expect(compilations.mock.calls.length).toBeGreaterThan(800);
  });

  it('replay to what java returned or threw', async () => {
    for (const index of [...indexesOf(/^returned [^[n]/, 20), ...indexesOf(/^threw/, 10)]) {
      const replay = Replay.open((await recordCase(index)).path);
      const { popped, thrown } = [...items(replay.steps())].at(-1)!;
      const found = thrown ? `threw ${thrown.type}` : `returned ${canonical(popped[0].value!, cases[index].returns)}`;
      expect(found).toBe(expected[index].split(':')[0]);
      replay.close();
    }
  });

  it('that java refuses run unverified up to their fault, and replay', async () => {
    let faults = 0;
    for (const index of indexesOf(/^VerifyError/, 30)) {
      const replay = Replay.open((await recordCase(index, false)).path);
      const steps = [...items(replay.steps())];
      expect(replay.trace.outcome?.reason).toBe('exit');
      if (steps.length > 1 && steps.at(-1)?.thrown?.type === 'java.lang.VerifyError') faults++;
      replay.close();
    }
    expect(faults).toBeGreaterThan(10);
  });
});
