import type { Command } from 'commander';
import { ALL_CLASSES, OWN_CLASSES } from '../../debugger/class-filter.js';
import { methodsNamed } from '../../debugger/locations.js';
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
      const isUsual = options.all ? ALL_CLASSES : OWN_CLASSES;
      const named = new Set(names.flatMap((name) => methodsNamed(replay.classes, name, isUsual)));
      const includes = (method: ReplayMethod): boolean =>
        names.length > 0 ? named.has(method) : isUsual(method.owner);
      return printCalls(replay, { ...filter, includes, levels: options.depth, limit: options.limit }, options);
    });
}
