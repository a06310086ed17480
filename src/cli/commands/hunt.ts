import type { Command } from 'commander';
import { DEFAULT_TRIES, failureOf, hunt, type HuntResult, type KeptRun } from '../../recorder/hunt.js';
import { UserError } from '../../support/errors.js';
import { formatCount } from '../../support/text.js';
import { EXIT_FOUND } from '../exit-status.js';
import { parseCount, withJson } from '../options.js';
import { print, report } from '../output.js';
import { fileOptionsOf, shortPath, withFileOptions, type RecordingOptions } from '../recording.js';
import { runOptionsOf, withRunOptions } from '../run-options.js';
import { TerminalRun } from '../terminal-run.js';

interface HuntCommandOptions extends RecordingOptions {
  readonly tries?: number;
  readonly jobs?: number;
  readonly seed?: number;
}

function shapeOf(run?: KeptRun): object | null {
  return run ? { seed: run.seed, trace: run.recording.path, ...run.recording.outcome } : null;
}

function describe(
  { failing, passing, tried, unfinished, maxSteps, unrepeatable }: HuntResult,
  firstSeed: number,
): void {
  if (failing) {
    const { outcome, path } = failing.recording;
    print(
      `Seed ${failing.seed} fails: ${failureOf(outcome) ?? 'its trace was cut short before the failure; use --last'}.`,
    );
    if (outcome.message) print(outcome.message);
    print(`Failing trace: ${shortPath(path)}`);
    if (passing) print(`Passing trace: ${shortPath(passing.recording.path)} (seed ${passing.seed})`);
    else print(`None of the ${formatCount(tried)} seeds tried passes, so the schedule may not be the cause.`);
    print(`To run it again, give "trace run" the same arguments and --seed ${failing.seed}.`);
  } else {
    print(`No failure in ${formatCount(tried)} seeds. To try more, add --seed ${firstSeed + tried} --tries <n>.`);
  }
  if (unfinished.length > 0) {
    const count = `${formatCount(unfinished.length)} of them, the first with seed ${unfinished[0]},`;
    print(`${count} had not ended after ${formatCount(maxSteps)} steps: a livelock, or --max-steps is too low.`);
  }
  if (unrepeatable.length > 0) {
    print(
      `Seed ${unrepeatable[0]} failed once, but not again: the program depends on files, the time of day or entropy.`,
    );
  }
}

async function run(command: Command): Promise<void> {
  const options = command.opts<HuntCommandOptions>();
  const tries = options.tries ?? DEFAULT_TRIES;
  if (tries === 0) throw new UserError('--tries must be at least 1.');
  const terminal = new TerminalRun();
  const onProgress = (tried: number): void =>
    terminal.show(() => `${formatCount(tried)} of ${formatCount(tries)} seeds`);
  const search = { tries, jobs: options.jobs, signal: terminal.signal, onProgress };
  const result = await terminal.during(() => hunt({ ...runOptionsOf(command), ...fileOptionsOf(options), ...search }));
  const { failing, passing, ...counts } = result;
  const found = { found: failing !== undefined, seed: failing?.seed ?? null };
  await report(options, { ...found, failing: shapeOf(failing), passing: shapeOf(passing), ...counts }, () =>
    describe(result, options.seed ?? 0),
  );
  process.exitCode = failing || counts.unrepeatable.length > 0 ? EXIT_FOUND : terminal.interruptedStatus;
}

export function define(command: Command): void {
  withJson(withFileOptions(withRunOptions(command), 'traces/<Name>-fail.trace'))
    .option('--tries <n>', `how many seeds to try, counting up from --seed (default: ${DEFAULT_TRIES})`, parseCount)
    .option('-j, --jobs <n>', 'how many to try at once (default: one for each core)', parseCount)
    .action(() => run(command));
}
