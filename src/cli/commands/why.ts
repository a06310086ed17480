import type { Command } from 'commander';
import { type CursorOptions, openSession, withFrame } from '../debugger/open.js';
import { printWhy, TRAIL_LIMIT } from '../debugger/values.js';
import { parseCount } from '../options.js';

export function define(command: Command): void {
  withFrame(command)
    .argument('[expression...]', 'a variable, field or element (default: what caused the exception)')
    .option('--all', 'show the moves inside the JDK too')
    .option('--limit <moves>', 'at most this many', parseCount, TRAIL_LIMIT)
    .action((words: string[], options: CursorOptions) => printWhy(openSession(options), words.join(' '), options));
}
