import { expect, it } from 'vitest';
import { trace } from '../support/cli.js';
import { expectHuntFinds, expectHuntFindsNothing, program } from './support.js';

// test/apps/races.test.ts has many more shapes, and tries all 200 seeds on the corrected programs.
it.each([
  ['lostUpdate', /exit status 1/],
  ['checkThenAct', /uncaught .*AssertionError/],
  ['lockOrder', /deadlock/],
])('hunt finds %s, with a seed that fails again', expectHuntFinds);

it('hunt finds nothing in a corrected program', () => expectHuntFindsNothing('lockOrder', 20));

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
