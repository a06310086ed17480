import type { Command } from 'commander';
import { Replay } from '../../replay/replay.js';
import { parseCount, tracePath, type TraceOptions, withTrace } from '../options.js';
import { printState } from '../state.js';

interface Options extends TraceOptions {
  readonly at?: number;
}

export function define(command: Command): void {
  withTrace(command)
    .option('--at <step>', 'show the state before this step', parseCount)
    .action(async (options: Options) => {
      const replay = Replay.open(tracePath(options), options.at);
      if (options.at === undefined) replay.seek(replay.startingPoint());
      await printState(replay, options);
    });
}
