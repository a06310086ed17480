import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { trace, traceJson } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { program, summaryOf } from './support.js';

describe('within 200 seeds, hunt finds', () => {
  it.each([
    ['lostUpdate', /exit status 1/],
    ['oneIncrement', /exit status 1/],
    ['checkThenAct', /uncaught .*AssertionError/],
    ['lazyInit', /uncaught .*AssertionError/],
    ['lockOrder', /deadlock/],
    ['philosophers', /deadlock/],
    ['publication', /uncaught .*NullPointerException/],
    ['lostWakeUp', /deadlock/],
    ['pool', /uncaught .*AssertionError/],
    ['lateRace', /uncaught .*AssertionError/],
  ])('%s, with a seed that fails again', (name, failure) => {
    const cwd = tempFolder();
    const { status, stdout } = trace(['hunt', '--tries', '200', ...program('Races', name)], { cwd });
    expect([status, stdout]).toEqual([1, expect.stringMatching(failure)]);
    const [failing, passing] = ['fail', 'pass'].map((kind) => summaryOf(join(cwd, `traces/Races-${kind}.trace`)));
    expect(passing.outcome).toMatchObject({ exitCode: 0, uncaught: [] });
    expect(traceJson(['info'], { cwd }).digest).toBe(failing.digest);
    trace(['run', '--seed', /^Seed (\d+)/.exec(stdout)![1], ...program('Races', name)], { cwd });
    expect(summaryOf(join(cwd, 'traces/Races.trace'))).toEqual(failing);
  });
});

it.each(['lostUpdate', 'checkThenAct', 'lockOrder'])('hunt finds nothing in the corrected %s', (name) => {
  const cwd = tempFolder();
  const result = traceJson(['hunt', '--tries', '200', ...program('Races', name, 'fixed')], { cwd });
  expect(result).toMatchObject({ found: false, tried: 200, unfinished: [], unrepeatable: [] });
  expect(existsSync(join(cwd, 'traces'))).toBe(false);
});

it('hunt tells a program that always fails, or never ends, from a race', () => {
  expect(trace(['hunt', '--tries', '3', ...program('Counter', '7')]).stdout).toMatch(
    /Seed 0 fails: exit status 7[^]*None of the 3/,
  );
  const endless = trace(['hunt', '--tries', '3', '--max-steps', '1e5', ...program('Counter', 'spin')]);
  expect(endless).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/3 of them.*had not ended after 100,000 steps/),
  });
});
