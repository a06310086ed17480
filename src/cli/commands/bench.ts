import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { type Profile, profile } from '../../analysis/profile.js';
import { prepareLaunch } from '../../recorder/launch.js';
import { recordLaunch, type RunControls, runUnrecorded } from '../../recorder/record.js';
import type { RunOptions } from '../../recorder/run-options.js';
import { Replay } from '../../replay/replay.js';
import { perform } from '../../replay/task.js';
import { temporaryFolder } from '../../support/files.js';
import { formatCount, formatSize } from '../../support/text.js';
import type { Outcome } from '../../trace/model.js';
import type { JsonOptions } from '../options.js';
import { print, printNote, printShares, report } from '../output.js';
import { runOptionsOf, withRunOptions } from '../run-options.js';
import { TerminalRun } from '../terminal-run.js';

const SHOWN_OPCODES = 15;

interface Measurement extends Pick<Profile, 'opcodes'> {
  readonly steps: number;
  readonly seconds: number;
  readonly stepsPerSecond: number;
  readonly size: number;
  readonly bytesPerStep: number;
  readonly outcome: Outcome;
  readonly families: readonly { readonly family: string; readonly steps: number }[];
}

async function measure(options: RunOptions, controls: RunControls, out: string): Promise<Measurement> {
  const launch = await prepareLaunch(options);
  // Fills the boot cache, whose cost is not the program's.
  await runUnrecorded(launch, { maxSteps: 0 });
  const start = performance.now();
  const { steps, size, outcome } = await recordLaunch(launch, { ...options, ...controls, out });
  const seconds = (performance.now() - start) / 1000;

  const replay = Replay.open(out);
  const { opcodes } = await perform(profile(replay)).finally(() => replay.close());
  const byFamily = new Map<string, number>();
  for (const { family, steps } of opcodes) byFamily.set(family, (byFamily.get(family) ?? 0) + steps);
  const families = [...byFamily].map(([family, steps]) => ({ family, steps })).sort((a, b) => b.steps - a.steps);
  const [stepsPerSecond, bytesPerStep] = [Math.round(steps / seconds), size / Math.max(steps, 1)];
  return { steps, seconds, stepsPerSecond, size, bytesPerStep, outcome, families, opcodes };
}

async function printMeasurement(result: Measurement): Promise<void> {
  const { steps, seconds, stepsPerSecond, size, bytesPerStep } = result;
  print(`Recorded ${formatCount(steps)} steps in ${seconds.toFixed(2)} s: ${formatCount(stepsPerSecond)} a second.`);
  print(`The trace took ${formatSize(size)}: ${bytesPerStep.toFixed(2)} bytes a step.`);
  await printShares(
    'Family',
    result.families.map((row) => [row.family, row.steps]),
    steps,
  );
  await printShares(
    'Opcode',
    result.opcodes.slice(0, SHOWN_OPCODES).map((row) => [row.opcode, row.steps]),
    steps,
  );
}

export function define(command: Command): void {
  withRunOptions(command)
    .option('--json', 'print JSON')
    .action(async (_main: string, _args: string[], options: JsonOptions) => {
      const folder = temporaryFolder();
      process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
      const terminal = new TerminalRun();
      // Stdout is the report's.
      const onOutput = (_fd: number, bytes: Uint8Array): void => terminal.onOutput(2, bytes);
      const controls = { signal: terminal.signal, onProgress: terminal.onProgress, onOutput };
      const result = await terminal.during(() => measure(runOptionsOf(command), controls, join(folder, 'bench.trace')));
      terminal.endLine();
      if (result.outcome.message) printNote(result.outcome.message);
      await report(options, result, () => printMeasurement(result));
    });
}
