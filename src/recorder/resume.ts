// A stopped run's host state, such as its half-finished native calls, is not in its trace. So it is continued by running
// it again from the log, which touches nothing outside, and letting it go live where the trace ends or is to branch.
import { extname } from 'node:path';
import { UserError } from '../support/errors.js';
import { statOf } from '../support/files.js';
import { formatCount } from '../support/text.js';
import type { BranchStore } from '../trace/model.js';
import type { TraceReader } from '../trace/reader.js';
import { Comparison, Mismatch } from './comparison.js';
import { recordLaunch, type FileOptions, type Recording, type RunControls } from './record.js';
import { checkRunnable, hasOriginalInputs, inputsOf } from './rerun.js';
import { SourceFinder } from './sources.js';

export interface ResumeOptions extends RunControls, FileOptions {
  /** The position to go on from; by default the last. */
  readonly at?: number;
  /** For the schedule from there on. */
  readonly seed?: number;
  readonly stores?: readonly BranchStore[];
}

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [statOf(one), statOf(other)];
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

/** Continues a stopped run in its own file, or branches from any run into another file. */
export async function resume(trace: TraceReader, options: ResumeOptions): Promise<Recording> {
  const { path, firstStep, steps } = trace;
  const { at = steps, seed, stores = [], maxSteps = Infinity } = options;
  const isBranch = at < steps || seed !== undefined || stores.length > 0;
  const stem = path.slice(0, path.length - extname(path).length);
  const out = options.out ?? (isBranch ? `${stem}-at-${at}${extname(path)}` : path);
  if (at < firstStep || at > steps) {
    throw new UserError(`Step ${at} is not in ${path}. Give --at a step from ${firstStep} to ${steps}.`);
  }
  if (trace.complete && at === steps) {
    throw new UserError(`The program in ${path} has ended. To branch from an earlier step, add --at <step>.`);
  }
  if (isBranch && isSameFile(out, path))
    throw new UserError(`A branch would overwrite ${path}. Name another file with -o.`);
  if (maxSteps <= at) {
    throw new UserError(
      `--max-steps counts from the start of the run, which is at step ${formatCount(at)}. Give more.`,
    );
  }
  checkRunnable(trace);
  if (!hasOriginalInputs(trace)) throw trace.damaged('a logged input was altered');

  const branches = trace.spec.branches.filter(({ step }) => step <= at);
  if (isBranch) branches.push({ step: at, seed, stores });
  const launch = { spec: { ...trace.spec, branches }, sourcePath: [] };
  const continuation = {
    inputs: inputsOf(trace),
    liveFrom: at,
    replaceAt: at,
    check: new Comparison(trace, at),
    sources: new SourceFinder(launch, (name) => trace.source(name)),
  };
  const startAt = options.startAt ?? (firstStep || undefined);
  try {
    return await recordLaunch(launch, { ...options, out, startAt }, continuation);
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    throw new UserError(`The program no longer runs as ${path} has it: ${error.message}. See "trace verify".`);
  }
}
