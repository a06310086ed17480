import type { Command } from 'commander';
import { resume } from '../../recorder/resume.js';
import type { BranchStore } from '../../trace/model.js';
import { TraceReader } from '../../trace/reader.js';
import { parseCount, tracePath, withTrace, type TraceOptions } from '../options.js';
import { fileOptionsOf, reportRecording, withFileOptions, type RecordingOptions } from '../recording.js';
import { collect, parseSeed } from '../run-options.js';

interface ResumeCommandOptions extends TraceOptions, RecordingOptions {
  readonly at?: number;
  readonly set?: string[];
  readonly seed?: number;
  readonly maxSteps?: number;
}

async function storesFor(trace: TraceReader, position: number, assignments: string[]): Promise<BranchStore[]> {
  const [{ Replay }, { resolveAssignment }] = await Promise.all([
    import('../../replay/replay.js'),
    import('../assignment.js'),
  ]);
  const replay = new Replay(trace, position);
  return assignments.map((assignment) => resolveAssignment(replay, assignment));
}

async function run(options: ResumeCommandOptions): Promise<void> {
  const trace = TraceReader.open(tracePath(options));
  const { at, seed, maxSteps, set } = options;
  const stores = set && (await storesFor(trace, at ?? trace.steps, set));
  await reportRecording(options, (controls) =>
    resume(trace, { at, seed, maxSteps, stores, ...fileOptionsOf(options), ...controls }),
  );
}

export function define(command: Command): void {
  withFileOptions(withTrace(command), 'the same file, or <Name>-at-<step>.trace for a branch')
    .option('--at <step>', 'branch from that step (default: the last)', parseCount)
    .option('--set <variable=value>', 'change a local, field, static or array element there', collect)
    .option('--seed <n>', 'schedule the threads differently from there', parseSeed)
    .option('--max-steps <n>', 'stop again at that step', parseCount)
    .action(run);
}
