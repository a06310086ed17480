import { type Command, Option } from 'commander';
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

async function recordAndServe(command: Command, agentOptions: string): Promise<void> {
  if (!command.opts().trace) throw new UserError('A debugger attaches to the trace, so leave out --no-trace.');
  const { parseAgent, serveJdwp } = await import('../jdwp-agent.js');
  const agent = parseAgent(agentOptions);
  const { path } = await recordFromCommandLine(command);
  await serveJdwp(path, agent);
}

export function define(command: Command): void {
  withFileOptions(withRunOptions(command))
    .option('--no-trace', 'run without recording')
    .option('--json', 'make the last line on stderr JSON')
    .addOption(new Option('--jdwp <options>').hideHelp())
    .addHelpText(
      'after',
      '\nWith -agentlib:jdwp=transport=dt_socket,server=y,address=<port>, it then serves the trace.',
    )
    .action(async () => {
      const { jdwp } = command.opts<{ jdwp?: string }>();
      if (jdwp !== undefined) return recordAndServe(command, jdwp);
      await (command.opts().trace ? recordFromCommandLine(command) : runWithoutTrace(command));
      // Everything is written, and this spares V8 taking its heap apart.
      process.exit();
    });
}
