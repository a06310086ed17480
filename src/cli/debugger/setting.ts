import type { Command } from 'commander';
import type { BreakpointSpec } from '../../debugger/breakpoints.js';
import type { Session } from '../../debugger/session.js';
import { type TraceOptions, withTrace } from '../options.js';
import { findThread } from '../steps-options.js';
import { addBreakpoints, type Clauses, printBreakpoints, splitClauses } from './breakpoints.js';
import { openSession } from './open.js';

type SpecsOf = (session: Session, subject: string) => BreakpointSpec[] | Promise<BreakpointSpec[]>;

/** Completes a one-shot command that sets breakpoints, and that lists them if it is given no words. */
export function defineSetting(command: Command, specsOf: SpecsOf): void {
  withTrace(command)
    .option('--if <expression>', 'only when this is true')
    .option('--log <message>', 'print this, with {expressions} filled in, and do not stop')
    .option('--thread <name|id>', 'only in this thread')
    .action(async (words: string[], options: TraceOptions & Clauses & { thread?: string }) => {
      const session = openSession({ trace: options.trace });
      if (words.length === 0) return printBreakpoints(session, options);
      const clauses = { ...splitClauses(words.join(' '), ['if', 'log']), ...options };
      const thread = options.thread === undefined ? undefined : findThread(session.replay, options.thread);
      const specs = await specsOf(session, clauses.subject);
      const modified = specs.map((spec) => ({ ...spec, condition: clauses.if, log: clauses.log, thread }));
      await addBreakpoints(session, modified, options);
      session.save();
    });
}
