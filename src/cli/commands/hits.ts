import type { Command } from 'commander';
import { type Clauses, splitClauses } from '../debugger/breakpoints.js';
import { openSession } from '../debugger/open.js';
import { printHits } from '../debugger/values.js';
import { parseCount } from '../options.js';
import { findThread, type RangeOptions, withRange } from '../steps-options.js';

export function define(command: Command): void {
  withRange(command)
    .argument('<place...>', 'as "break" takes it, or the number of a breakpoint')
    .option('--if <expression>', 'only when this is true')
    .option('--print <expression>', 'show this, not the locals')
    .option('--limit <hits>', 'at most this many', parseCount)
    .action((words: string[], options: RangeOptions & Clauses & { limit?: number }) => {
      const session = openSession({ trace: options.trace });
      const { subject, ...clauses } = splitClauses(words.join(' '), ['if', 'print']);
      const threadId = options.thread === undefined ? undefined : findThread(session.replay, options.thread);
      return printHits(session, subject, { ...clauses, ...options, threadId });
    });
}
