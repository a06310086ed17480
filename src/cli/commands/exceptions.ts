import type { Command } from 'commander';
import { printExceptions } from '../questions.js';
import { openSteps, type StepsOptions, withSteps } from '../steps-options.js';

export function define(command: Command): void {
  withSteps(command).action((options: StepsOptions) => {
    const { replay, filter } = openSteps(options);
    return printExceptions(replay, { ...filter, all: options.all }, options);
  });
}
