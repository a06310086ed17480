import type { Command } from 'commander';
import { Replay } from '../../replay/replay.js';
import { tracePath, type TraceOptions, withTrace } from '../options.js';
import { printSql } from '../questions.js';

export function define(command: Command): void {
  withTrace(command)
    .argument('[query]', "a SELECT in SQLite's dialect; without one, the tables are listed")
    .action((query: string | undefined, options: TraceOptions) =>
      printSql(Replay.open(tracePath(options)), query, options),
    );
}
