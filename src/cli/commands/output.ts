import { type Command, InvalidArgumentError } from 'commander';
import { type OutputFilter, type OutputLine, outputLines, printerOf } from '../../analysis/output.js';
import type { SiteShape } from '../../analysis/places.js';
import type { Replay } from '../../replay/replay.js';
import { codeText } from '../../replay/shape-text.js';
import type { Stream } from '../../replay/task.js';
import { messageOf } from '../../support/errors.js';
import { printListing } from '../listing.js';
import type { JsonOptions } from '../options.js';
import { openSteps, type RangeOptions, withRange } from '../steps-options.js';

function parsePattern(text: string): RegExp {
  try {
    return new RegExp(text);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

function printOutput(replay: Replay, filter: OutputFilter & { pattern?: RegExp }, options: JsonOptions): Promise<void> {
  function* lines(): Stream<OutputLine & { printer: SiteShape | null }> {
    for (const line of outputLines(replay, filter)) {
      const isWanted = filter.pattern?.test(line.text) ?? true;
      yield isWanted ? { ...line, printer: (yield* printerOf(replay, line)) ?? null } : undefined;
    }
  }
  return printListing(lines(), options, {
    head: ['Step', 'Thread', 'Printed by', 'Stream', 'Text'],
    row: ({ step, thread, printer, stream, text }) => [
      printer?.step ?? step,
      thread,
      printer && codeText(printer),
      stream,
      text,
    ],
    none: 'No output.',
  });
}

export function define(command: Command): void {
  withRange(command)
    .option('--grep <pattern>', 'only lines that match this regular expression', parsePattern)
    .action((options: RangeOptions & { grep?: RegExp }) => {
      const { replay, filter } = openSteps(options);
      return printOutput(replay, { ...filter, pattern: options.grep }, options);
    });
}
