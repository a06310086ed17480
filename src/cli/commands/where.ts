import type { Command } from 'commander';
import { type CursorOptions, openSession, withPosition } from '../debugger/open.js';
import { frameLine } from '../debugger/stack.js';
import { print, printJson } from '../output.js';

export function define(command: Command): void {
  withPosition(command)
    .option('--all', 'of every thread; with --json, an array')
    .action((options: CursorOptions & { all?: boolean }) => {
      const { cursor, replay } = openSession(options);
      const threads = options.all ? replay.threads.live() : [cursor.thread];
      if (options.json)
        return printJson(options.all ? threads.map((each) => replay.state(each)) : replay.state(cursor.thread));
      for (const thread of threads) {
        const lines = thread?.frames().map((frame, index) => frameLine(frame, index)) ?? [];
        print(`Step ${replay.position}${thread ? `, thread "${thread.name}"` : ''}:`);
        print(lines.join('\n') || '  no Java code is running');
      }
    });
}
