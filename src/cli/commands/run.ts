import type { Command } from 'commander';
import { prepareLaunch } from '../../recorder/launch.js';
import { runUnrecorded } from '../../recorder/record.js';
import { UserError } from '../../support/errors.js';
import { formatCount } from '../../support/text.js';
import { printNote } from '../output.js';
import { controlsOf, fileOptionsOf, recordFromCommandLine, reportOutcome, withFileOptions } from '../recording.js';
import { runOptionsOf, withRunOptions } from '../run-options.js';
import { TerminalRun } from '../terminal-run.js';

async function runWithoutTrace(command: Command): Promise<void> {
  if (Object.values(fileOptionsOf(command.opts())).some((value) => value !== undefined)) {
    throw new UserError('--no-trace writes no file. Leave it out, or leave out -o, --start-at, --last and --max-size.');
  }
  const options = runOptionsOf(command);
  const launch = await prepareLaunch(options);
  const terminal = new TerminalRun();
  const outcome = await terminal.during(() => runUnrecorded(launch, { ...options, ...controlsOf(terminal) }));
  reportOutcome(outcome, terminal);
  if (command.opts().json) {
    terminal.endLine();
    printNote(JSON.stringify({ outcome }));
  } else if (outcome.reason === 'max-steps') {
    terminal.endLine();
    printNote(`Stopped after ${formatCount(outcome.steps)} steps.`);
  }
}

export function define(command: Command): void {
  withFileOptions(withRunOptions(command))
    .option('--no-trace', 'run without recording')
    .option('--json', 'make the last line on stderr JSON')
    .action(async () => {
      if (command.opts().trace) await recordFromCommandLine(command);
      else await runWithoutTrace(command);
    });
}
