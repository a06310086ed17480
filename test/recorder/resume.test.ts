import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { recordTrace, trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { outputOf, program, stateAt, summaryOf, withReplay } from './support.js';

const SMALL_CHUNKS = ['--chunk-steps', '50000'];
const verifies = (path: string): string => trace(['verify', '-t', path]).stdout;

it.each([
  [['sum', '40'], 100_000],
  [['threads'], 123_457],
])('%j, stopped twice and resumed, is the uninterrupted run', (args, stop) => {
  const run = [...SMALL_CHUNKS, '--seed', '3', ...program('Counter', ...args)];
  const [cwd, path] = [tempFolder(), join(tempFolder(), 'a.trace')];
  const whole = recordTrace(run, { cwd });
  const first = trace(['run', '-o', path, '--max-steps', String(stop), ...run], { cwd });
  expect(summaryOf(path)).toMatchObject({ steps: stop, complete: false });
  expect(verifies(path)).toMatch(/^Verified/);
  const parts = [first, trace(['resume', '-t', path, '--max-steps', String(2 * stop)]), trace(['resume', '-t', path])];
  expect(parts.map(({ status }) => status)).toEqual([0, 0, 0]);
  expect(parts.map(({ stdout }) => stdout).join('')).toBe(outputOf(whole));
  expect(summaryOf(path)).toEqual(summaryOf(whole));
  expect(trace(['resume', '-t', path])).toMatchObject({ status: 2, stderr: expect.stringContaining('has ended') });
});

describe('a branch', () => {
  let original: string;
  let at: string;
  beforeAll(() => {
    original = recordTrace([...SMALL_CHUNKS, ...program('Counter', 'sum', '20')]);
    at = withReplay(original, (replay) => {
      // Half way through a round, and so at the start of a statement.
      for (replay.seek(replay.trace.steps - 60_000); ; replay.takeStep()) {
        const frame = replay.state().frames[0];
        const value = (name: string): unknown => frame.locals.find((local) => local.name === name)?.value;
        if (value('round') === '19' && value('i') === '500' && frame.opcode === 'getstatic')
          return String(replay.position);
      }
    });
  });

  it('sets locals, fields, statics and elements, and leaves the original', () => {
    const before = readFileSync(original);
    const out = join(tempFolder(), 'b.trace');
    const changes = [
      'step=6 / 2',
      'this.loud = true',
      'Counter.label="sum\\u0021"',
      'cells[step]=-0x10',
      'total=5_000_000_000L',
    ];
    const result = trace([
      'resume',
      '-t',
      original,
      '--at',
      at,
      '-o',
      out,
      ...changes.flatMap((change) => ['--set', change]),
    ]);
    expect(result).toMatchObject({ status: 0, stdout: 'sum! 5000001500 -16!\n' });
    expect(stateAt(out, Number(at) - 1)).toEqual(stateAt(original, Number(at) - 1));
    expect(stateAt(out, Number(at)).frames[0].locals).toContainEqual(
      expect.objectContaining({ name: 'step', value: '3' }),
    );
    expect(verifies(out)).toMatch(/^Verified/);
    expect(readFileSync(original).equals(before)).toBe(true);
  });

  it.each([
    [['--set', 'stop=1'], /no variable stop in .* Did you mean step/],
    [['--set', 'step=2147483648'], /too large for an int/],
    [['--set', 'label=cells'], /Expected a value of the type java.lang.String/],
    [['--set', 'cells[3]=1'], /Index 3 out of bounds for length 3/],
    [['--at', '99999999'], /is not in .* a step from 0 to/],
    [['--max-steps', '5'], /counts from the start/],
  ])('is refused for %j', (args, message) => {
    expect(trace(['resume', '-t', original, '--at', at, ...args])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  it('never overwrites the original', () => {
    expect(trace(['resume', '-t', original, '--at', at, '-o', original]).stderr).toMatch(/would overwrite/);
  });

  it('takes another schedule from a new seed', () => {
    const path = recordTrace(program('Counter', 'threads'));
    const { status, stdout } = trace(['resume', '-t', path, '--at', '100000', '--seed', '5']);
    expect([status, stdout === outputOf(path)]).toEqual([0, false]);
    const branch = path.replace('.trace', '-at-100000.trace');
    expect(stateAt(branch, 99_999)).toEqual(stateAt(path, 99_999));
    expect(verifies(branch)).toMatch(/^Verified/);
  });
});

describe('a window', () => {
  const run = (): string[] => [...SMALL_CHUNKS, ...program('Counter', 'sum', '1000')];
  const cwd = tempFolder();
  let whole: string;
  beforeAll(() => void (whole = recordTrace(run(), { cwd })));

  it.each<[string, string, (steps: number) => number]>([
    ['--last', '70000', (steps) => steps - 70_000],
    ['--start-at', '7654321', () => 7_654_321],
  ])('%s %s has the true steps', (option, value, first) => {
    const path = recordTrace([option, value, ...run()], { cwd });
    const firstStep = first(summaryOf(whole).steps);
    expect(summaryOf(path)).toEqual({ ...summaryOf(whole), firstStep });
    expect(withReplay(path, ({ trace }) => trace.firstChunk)).toBeGreaterThan(50);
    expect(stateAt(path, firstStep)).toEqual(stateAt(whole, firstStep));
    expect(() => stateAt(path, firstStep - 1)).toThrow(String(firstStep).slice(-3));
    expect(trace(['log', '-t', path, '--to', '10']).stderr).toMatch(/There is no step 9 /);
    expect(verifies(path)).toMatch(/^Verified/);
  });

  it.each(['Counter.report', 'java.lang.Integer.parseInt', 'Counter.main'])(
    '--start-at %s starts at its first step',
    (name) => {
      const path = recordTrace(['--start-at', name, ...run()], { cwd });
      const { firstStep, digest } = summaryOf(path);
      const [frame] = stateAt(path, firstStep).frames;
      expect([`${frame.class}.${frame.method}`, frame.pc, digest]).toEqual([name, 0, summaryOf(whole).digest]);
    },
  );

  it('that never opens says so', () => {
    expect(trace(['run', '--start-at', 'Counter.spin', ...program('Counter', 'sum', '1')]).stderr).toMatch(
      /never reached Counter.spin/,
    );
  });
});
