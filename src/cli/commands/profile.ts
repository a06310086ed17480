import { type Command, Option } from 'commander';
import { parseCount } from '../options.js';
import { printProfile, PROFILE_VIEWS, type ProfileView } from '../questions.js';
import { openSteps, type RangeOptions, withRange } from '../steps-options.js';

interface Options extends RangeOptions {
  readonly own?: boolean;
  readonly by?: ProfileView;
  readonly top: number;
}

export function define(command: Command): void {
  withRange(command)
    .option('--own', "count only the program's own code")
    .addOption(new Option('--all', 'count all code, which is the default').hideHelp().conflicts('own'))
    .addOption(new Option('--by <what>', 'show only this table').choices(PROFILE_VIEWS))
    .option('--top <rows>', 'rows in each table', parseCount, 15)
    .action((options: Options) => {
      const { replay, filter } = openSteps({ ...options, all: !options.own });
      return printProfile(replay, filter, options);
    });
}
