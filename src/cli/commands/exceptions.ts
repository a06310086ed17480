import type { Command } from 'commander';
import { exceptions, type ThrowFilter, type Thrown } from '../../analysis/exceptions.js';
import type { Replay } from '../../replay/replay.js';
import { codeText } from '../../replay/shape-text.js';
import type { Stream } from '../../replay/task.js';
import { printListing } from '../listing.js';
import type { JsonOptions } from '../options.js';
import { openSteps, type StepsOptions, withSteps } from '../steps-options.js';

function printExceptions(replay: Replay, filter: ThrowFilter & { all?: boolean }, options: JsonOptions): Promise<void> {
  function* wanted(): Stream<Thrown> {
    for (const thrown of exceptions(replay, filter)) yield filter.all || thrown?.own ? thrown : undefined;
  }
  return printListing(wanted(), options, {
    head: ['Step', 'Thread', 'Exception', 'Thrown at', 'Caught at'],
    row: (thrown) => [
      thrown.step,
      thrown.thread,
      `${thrown.exception}#${thrown.id}${thrown.message === null ? '' : `: ${thrown.message}`}`,
      codeText(thrown),
      thrown.caught ? codeText(thrown.caught) : thrown.uncaught ? 'uncaught' : 'the VM',
    ],
    none: filter.all ? 'No exceptions.' : 'No exceptions in own code.',
  });
}

export function define(command: Command): void {
  withSteps(command).action((options: StepsOptions) => {
    const { replay, filter } = openSteps(options);
    return printExceptions(replay, { ...filter, all: options.all }, options);
  });
}
