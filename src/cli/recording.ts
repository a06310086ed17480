// What the commands that record have in common: their options, and what they say at the end.
import { relative } from 'node:path';
import type { Command } from 'commander';
import { record, type FileOptions, type Recording, type RunControls } from '../recorder/record.js';
import { formatCount, formatSize } from '../support/text.js';
import type { Outcome } from '../trace/model.js';
import { DEFAULT_MAX_SIZE } from '../trace/writer.js';
import { EXIT_FOUND, EXIT_UNUSABLE } from './exit-status.js';
import { parseCount, type JsonOptions } from './options.js';
import { printNote } from './output.js';
import { parseSize, runOptionsOf } from './run-options.js';
import { TerminalRun } from './terminal-run.js';

export interface RecordingOptions extends FileOptions, JsonOptions {}

/** Adds the options that say where a trace goes and how much of the run it keeps. */
export function withFileOptions(command: Command, defaultOut = 'traces/<Name>.trace'): Command {
  const parseStart = (text: string): number | string => (/^[\d-]/.test(text) ? parseCount(text) : text);
  return command
    .option('-o, --out <file>', `where to write the trace (default: ${defaultOut})`)
    .option('--start-at <Class.method|step>', 'keep only the steps from there on', parseStart)
    .option('--last <steps>', 'keep only that many steps, the last', parseCount)
    .option(
      '--max-size <size>',
      `stop when the trace is this large (default: ${DEFAULT_MAX_SIZE / 2 ** 30}g)`,
      parseSize,
    );
}

export function fileOptionsOf({ out, startAt, last, maxSize }: FileOptions): FileOptions {
  return { out, startAt, last, maxSize };
}

export function controlsOf({ signal, onOutput, onProgress }: TerminalRun): RunControls {
  return { signal, onOutput, onProgress };
}

/** A path as the user would type it. */
export function shortPath(path: string): string {
  const short = relative('.', path);
  return short.startsWith('..') ? path : short;
}

/** Records the program of a command made `withRunOptions`, and reports as `trace run` does. */
export function recordFromCommandLine(command: Command): Promise<Recording> {
  const options = command.opts<RecordingOptions>();
  return reportRecording(options, (controls) =>
    record({ ...runOptionsOf(command), ...fileOptionsOf(options), ...controls }),
  );
}

/** Records on the terminal, says how that went, and sets the exit status. */
export async function reportRecording(
  options: RecordingOptions,
  start: (controls: RunControls) => Promise<Recording>,
): Promise<Recording> {
  const terminal = new TerminalRun();
  const recording = await terminal.during(() => start(controlsOf(terminal)));
  const { outcome, cutShort, firstStep, steps, size } = recording;
  const path = shortPath(recording.path);
  terminal.endLine();
  reportOutcome(outcome, terminal);
  if (cutShort?.reason === 'size-limit') {
    printNote(
      `The trace has reached its size limit of ${formatSize(options.maxSize ?? DEFAULT_MAX_SIZE)}. ` +
        'Keep only the end of the run with --last <steps>, or raise --max-size.',
    );
  } else if (cutShort) {
    printNote(`Cannot go on writing ${path}: ${cutShort.message}. Free some space, or keep less with --last <steps>.`);
  }
  if (options.startAt !== undefined && firstStep === steps) {
    printNote(`The run never reached ${options.startAt}, so the trace has only its last state. Check --start-at.`);
  }
  const kept = firstStep > 0 ? `, kept from step ${formatCount(firstStep)}` : '';
  const canResume = cutShort || outcome.reason === 'max-steps' || outcome.reason === 'interrupted';
  const ending = canResume ? ' It is incomplete: "trace resume" continues it.' : '';
  if (options.json) printNote(JSON.stringify(recording));
  else printNote(`Recorded ${formatCount(steps)} steps to ${path} (${formatSize(size)}${kept}).${ending}`);
  if (cutShort) process.exitCode ||= EXIT_UNUSABLE;
  return recording;
}

export function reportOutcome({ reason, exitCode, message }: Outcome, terminal: TerminalRun): void {
  const statuses: Record<Outcome['reason'], number | undefined> = {
    exit: exitCode,
    deadlock: EXIT_FOUND,
    'max-steps': 0,
    interrupted: terminal.interruptedStatus,
    'size-limit': EXIT_UNUSABLE,
    fault: EXIT_UNUSABLE,
  };
  process.exitCode = statuses[reason];
  if (!message) return;
  terminal.endLine();
  printNote(reason === 'fault' ? `trace: the VM failed; please report it. ${message}` : message);
}
