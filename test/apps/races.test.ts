import { it } from 'vitest';
import { expectHuntFinds, expectHuntFindsNothing } from '../recorder/support.js';

const FAILED_CHECK = /uncaught .*AssertionError/;

it.each([
  ['oneIncrement', /exit status 1/],
  ['lazyInit', FAILED_CHECK],
  ['philosophers', /deadlock/],
  ['publication', /uncaught .*NullPointerException/],
  ['lostWakeUp', /deadlock/],
  ['pool', FAILED_CHECK],
  ['lateRace', FAILED_CHECK],
  ['veryLateRace', FAILED_CHECK],
  ['afterWarmUp', FAILED_CHECK],
  ['afterBusyPhase', /deadlock/],
  ['plainList', FAILED_CHECK],
  ['sleepers', FAILED_CHECK],
  ['twoSwitches', FAILED_CHECK],
  ['spinning', FAILED_CHECK],
  ['rareRound', FAILED_CHECK],
  ['ifForWhile', /uncaught .*NoSuchElementException/],
])('hunt finds %s within 200 seeds', expectHuntFinds);

it.each([
  ['lostUpdate', 200],
  ['checkThenAct', 200],
  ['lockOrder', 200],
  ['pool', 40],
  ['sleepers', 40],
  ['spinning', 40],
  ['ifForWhile', 40],
])('hunt finds nothing in the corrected %s, in %i seeds', expectHuntFindsNothing);
