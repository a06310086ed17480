import { type Command, InvalidArgumentError, Option } from 'commander';
import { compare, type CompareOptions, DEFAULT_MAX_STEPS, DEFAULT_TIMEOUT } from '../../analysis/compare/compare.js';
import { LEVELS } from '../../analysis/diff/probes.js';
import { formatCount } from '../../support/text.js';
import { comparisonCsv, formatComparison, SHOWN_GROUPS } from '../compare-text.js';
import { EXIT_FOUND } from '../exit-status.js';
import { withLibrary } from '../library-options.js';
import { type JsonOptions, parseCount } from '../options.js';
import { print, printLines, printNote, report } from '../output.js';
import { parseSize } from '../run-options.js';
import { TerminalRun } from '../terminal-run.js';

interface CompareCommandOptions extends Omit<CompareOptions, 'candidates' | 'keepAll'>, JsonOptions {
  readonly csv?: boolean;
  readonly keepAll?: string;
}

function parsePositive(text: string): number {
  if (/^0+$/.test(text)) throw new InvalidArgumentError('Expected 1 or more.');
  return parseCount(text);
}

function parseShard(text: string): CompareOptions['shard'] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Expected i/n with i from 1 to n, such as 2/4.');
}

async function run(candidates: string[], { keep, keepAll, ...options }: CompareCommandOptions): Promise<void> {
  const terminal = new TerminalRun();
  const comparison = await compare({
    ...options,
    candidates,
    keep: keepAll ?? keep,
    keepAll: keepAll !== undefined,
    explained: options.json || options.csv ? undefined : SHOWN_GROUPS,
    onProgress: (done, count) => terminal.show(() => `${formatCount(done)} of ${formatCount(count)} candidates`),
  }).finally(() => terminal.clear());
  const unfinished = comparison.reference.runs.findIndex(({ outcome }) => outcome === 'step-limit');
  if (unfinished >= 0) {
    printNote(`trace: warning: the reference does not end on input ${unfinished}. If it should, raise --max-steps.`);
  }
  if (!comparison.same) process.exitCode = EXIT_FOUND;
  if (options.csv) printLines(comparisonCsv(comparison), String);
  else await report(options, comparison, async () => print(await formatComparison(comparison)));
}

export function define(command: Command): void {
  withLibrary(command)
    .addOption(new Option('--csv', 'print CSV, a row for each run').conflicts('json'))
    .argument('<candidates...>', 'specs, classes, sources, or folders of them')
    .option('-i, --inputs <file>', "one call's arguments on each line, as text or CSV; or a JSON array of lists")
    .option('--against <reference>', 'the spec or class that is right (default: the first candidate)')
    .option('--method <name[descriptor]>', "the classes' method to run (default: main, or the reference's only one)")
    .option(
      '--max-steps <n>',
      `stop each run there (default: ${formatCount(DEFAULT_MAX_STEPS.specs)} for specs, else ${formatCount(DEFAULT_MAX_STEPS.classes)})`,
      parsePositive,
    )
    .option(
      '--timeout <seconds>',
      `give up a candidate if a run takes longer (default: ${DEFAULT_TIMEOUT})`,
      parsePositive,
    )
    .option('--max-heap <size>', 'as -Xmx (default: 256m)', parseSize)
    .addOption(
      new Option('--by <level>', 'find divergences by instruction, line or call').choices(LEVELS).default('insn'),
    )
    .option('--keep <dir>', "keep each candidate's trace on the first input that it gets wrong, and the reference's")
    .addOption(new Option('--keep-all <dir>', 'keep the trace of every run').conflicts('keep'))
    .option('--shard <i/n>', 'run only the ith of n parts of the candidates', parseShard)
    .option('-j, --jobs <n>', 'how many to run at once (default: one for each core)', parsePositive)
    .action(run);
}
