// What the one-shot commands that use the cursor have in common.
import type { Command } from 'commander';
import { Session } from '../../debugger/session.js';
import { UserError } from '../../support/errors.js';
import { formatCount } from '../../support/text.js';
import { parseCount, tracePath, type TraceOptions, withTrace } from '../options.js';
import { findThread } from '../steps-options.js';

export interface CursorOptions extends TraceOptions {
  readonly at?: number;
  readonly thread?: string;
  readonly frame?: number;
}

/** Adds `--trace`, `--json`, `--at` and `--thread`, for a command that looks and does not move. */
export function withPosition(command: Command): Command {
  return withTrace(command)
    .option('--at <step>', 'at this step, not at the cursor', parseCount)
    .option('--thread <name|id>', 'in this thread, not the one that is running');
}

/** Adds `--frame` besides. */
export function withFrame(command: Command): Command {
  return withPosition(command).option('--frame <n>', 'in this frame, as "where" numbers them', parseCount);
}

export function openSession(options: CursorOptions): Session {
  const session = Session.open(tracePath(options), { at: options.at });
  if (options.thread !== undefined) selectThread(session, options.thread);
  if (options.frame !== undefined) selectFrame(session, options.frame);
  return session;
}

export function selectThread({ cursor, replay }: Session, wanted: string): void {
  // A thread may have been renamed since it started.
  const named = replay.threads.live().filter(({ name }) => name === wanted);
  const id = named.length === 1 ? named[0].id : findThread(replay, wanted);
  if (replay.threads.find(id)) return cursor.select(id);
  const { start = 0, end } = replay.threads.lives().get(id) ?? {};
  const life = `from step ${formatCount(start)}${end === undefined ? '' : ` to ${formatCount(end)}`}`;
  throw new UserError(`Thread "${wanted}" is not alive at this step. It is ${life}.`);
}

/** `number` counts from 1, the innermost. */
export function selectFrame({ cursor }: Session, number: number): void {
  const count = cursor.thread?.frames().length ?? 0;
  if (count === 0) throw new UserError('No Java code is running here.');
  if (number < 1 || number > count)
    throw new UserError(`There is no frame ${number}. The stack has frames 1 to ${count}.`);
  cursor.select(cursor.thread?.id, number - 1);
}
