// `continue` and `continue-back`.
import type { Command } from 'commander';
import { openSession } from '../debugger/open.js';
import { passPrinter, reportStop } from '../debugger/stops.js';
import { type TraceOptions, withTrace } from '../options.js';

export function define(command: Command): void {
  const direction = command.name() === 'continue' ? 'forward' : 'backward';
  withTrace(command).action(async (options: TraceOptions) => {
    const session = openSession(options);
    const stop = await session.resume({ direction, onPass: passPrinter(session, options) });
    await reportStop(session, stop, direction, options);
  });
}
