import type { Command } from 'commander';
import { openSession } from '../debugger/open.js';
import { type TraceOptions, withTrace } from '../options.js';
import { printState } from '../state.js';

export function define(command: Command): void {
  withTrace(command).action((options: TraceOptions) => {
    const session = openSession(options);
    session.cursor.undo();
    session.save();
    return printState(session.replay, options);
  });
}
