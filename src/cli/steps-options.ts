// Options that choose some of a trace's steps.
import type { Command } from 'commander';
import type { Marks } from '../replay/code-cache.js';
import { Replay } from '../replay/replay.js';
import { ALL_CODE, OWN_CODE } from '../replay/search.js';
import type { StepFilter } from '../replay/steps.js';
import { UserError } from '../support/errors.js';
import { formatCount } from '../support/text.js';
import { parseCount, tracePath, type TraceOptions, withTrace } from './options.js';

export interface RangeOptions extends TraceOptions {
  readonly from?: number;
  readonly to?: number;
  readonly thread?: string;
}

export interface StepsOptions extends RangeOptions {
  readonly all?: boolean;
}

/** Adds `--trace`, `--json`, `--from`, `--to` and `--thread`. */
export function withRange(command: Command): Command {
  return withTrace(command)
    .option('--from <step>', 'start at this step', parseCount)
    .option('--to <step>', 'stop before this step', parseCount)
    .option('--thread <name|id>', 'only this thread');
}

/** Adds `--all` besides. */
export function withSteps(command: Command): Command {
  return withRange(command).option('--all', "include the JDK's code and what the VM generated");
}

export function findThread(replay: Replay, wanted: string): number {
  const lives = [...replay.threads.lives().values()];
  const named = lives.filter(({ name }) => name === wanted);
  const found = named.length > 0 ? named : lives.filter(({ id }) => String(id) === wanted);
  if (found.length === 1) return found[0].id;
  const choices = (found.length > 0 ? found : lives).map(({ id, name }) => `${id} (${name})`).join(', ');
  throw new UserError(
    `There ${found.length > 0 ? 'are several threads' : 'is no thread'} "${wanted}". Choose from ${choices}.`,
  );
}

/** Opens the trace, and says which of its steps the options ask for. */
export function openSteps(options: StepsOptions): { replay: Replay; filter: StepFilter & { marks: Marks } } {
  const { from, to, all, thread } = options;
  if (from !== undefined && to !== undefined && from > to) {
    throw new UserError(`--from ${formatCount(from)} is after --to ${formatCount(to)}. Give the earlier step first.`);
  }
  const replay = Replay.open(tracePath(options));
  // A range that lies wholly outside the trace gets the message of a seek there.
  if (from !== undefined && from > replay.trace.steps) replay.seek(from);
  if (to && to <= replay.trace.firstStep) replay.seek(to - 1);
  const marks = all ? ALL_CODE : OWN_CODE;
  return { replay, filter: { from, to, marks, thread: thread === undefined ? undefined : findThread(replay, thread) } };
}
