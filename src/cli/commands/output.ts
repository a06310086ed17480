import { type Command, InvalidArgumentError } from 'commander';
import { messageOf } from '../../support/errors.js';
import { printOutput } from '../questions.js';
import { openSteps, type RangeOptions, withRange } from '../steps-options.js';

function parsePattern(text: string): RegExp {
  try {
    return new RegExp(text);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

export function define(command: Command): void {
  withRange(command)
    .option('--grep <pattern>', 'only lines that match this regular expression', parsePattern)
    .action((options: RangeOptions & { grep?: RegExp }) => {
      const { replay, filter } = openSteps(options);
      return printOutput(replay, { ...filter, pattern: options.grep }, options);
    });
}
