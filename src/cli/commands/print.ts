import type { Command } from 'commander';
import { type CursorOptions, openSession, withFrame } from '../debugger/open.js';
import { printValue } from '../debugger/values.js';

export function define(command: Command): void {
  withFrame(command)
    .argument('<expression...>', 'in Java; a call runs on a scratch copy')
    // An expression may begin with a minus.
    .allowUnknownOption()
    .action((words: string[], options: CursorOptions) => printValue(openSession(options), words.join(' '), options));
}
