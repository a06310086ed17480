import type { Command } from 'commander';
import { findBreakpoints, printBreakpoints, removeBreakpoints } from '../debugger/breakpoints.js';
import { openSession } from '../debugger/open.js';
import { type TraceOptions, withTrace } from '../options.js';

export function define(command: Command): void {
  withTrace(command)
    .argument('[which...]', 'numbers, a place, or all')
    .action((words: string[], options: TraceOptions) => {
      const session = openSession(options);
      const wanted = words.join(' ');
      if (!wanted) return printBreakpoints(session, options);
      removeBreakpoints(session, findBreakpoints(session, wanted), wanted, options);
      session.save();
    });
}
