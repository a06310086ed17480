import type { Command } from 'commander';
import { runBookmark } from '../debugger/bookmarks.js';
import { openSession } from '../debugger/open.js';
import { type TraceOptions, withTrace } from '../options.js';

export function define(command: Command): void {
  withTrace(command)
    .argument('[name]', 'a word that "goto" then takes')
    .option('--delete', 'remove that bookmark')
    .action((name: string | undefined, options: TraceOptions & { delete?: boolean }) => {
      const session = openSession(options);
      runBookmark(session, name, options);
      if (name) session.save();
    });
}
