import type { Command } from 'commander';
import type { StepRange } from '../../replay/search.js';
import { type CursorOptions, openSession, withFrame } from '../debugger/open.js';
import { printHistory } from '../debugger/values.js';
import { parseCount } from '../options.js';

export function define(command: Command): void {
  withFrame(command)
    .argument('<expression...>', 'a variable, field or element')
    .option('--from <step>', 'start at this step', parseCount)
    .option('--to <step>', 'stop before this step', parseCount)
    .option('--limit <values>', 'at most this many', parseCount)
    .action((words: string[], options: CursorOptions & StepRange) =>
      printHistory(openSession(options), words.join(' '), options),
    );
}
