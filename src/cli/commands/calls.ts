import type { Command } from 'commander';
import { methodsNamed } from '../../analysis/method-names.js';
import type { ReplayMethod } from '../../replay/classes.js';
import { parseCount } from '../options.js';
import { printCalls } from '../questions.js';
import { openSteps, type StepsOptions, withSteps } from '../steps-options.js';

interface Options extends StepsOptions {
  readonly depth?: number;
  readonly limit: number;
}

export function define(command: Command): void {
  withSteps(command)
    .argument('[methods...]', 'only these: Class.method, Class or method')
    .option('--depth <levels>', 'only this many levels of the tree', parseCount)
    .option('--limit <calls>', 'at most this many calls', parseCount, 10_000)
    .action((names: string[], options: Options) => {
      const { replay, filter } = openSteps(options);
      const named = new Set(names.flatMap((name) => methodsNamed(replay.classes, name, options.all)));
      const includes = (method: ReplayMethod): boolean =>
        names.length > 0 ? named.has(method) : options.all || method.owner.isOwn;
      return printCalls(replay, { ...filter, includes, levels: options.depth, limit: options.limit }, options);
    });
}
