import type { Command } from 'commander';
import { parseTarget } from '../debugger/bookmarks.js';
import { openSession } from '../debugger/open.js';
import { type TraceOptions, withTrace } from '../options.js';
import { printState } from '../state.js';

export function define(command: Command): void {
  withTrace(command)
    .argument('<where>', 'a step, start, end or a bookmark')
    .action((where: string, options: TraceOptions) => {
      const session = openSession(options);
      session.goto(parseTarget(where));
      session.save();
      return printState(session.replay, options);
    });
}
