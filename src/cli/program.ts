import { Command } from 'commander';
import { packageVersion } from '../support/assets.js';
import { COMMANDS } from './commands.js';
import { print, printNote } from './output.js';

/** The `trace` command. Only the subcommands in `names` are loaded and given their options: start-up time counts. */
export async function createProgram(names: readonly string[] = Object.keys(COMMANDS)): Promise<Command> {
  const program = new Command('trace')
    .description('Record a Java program, and step through it in both directions.')
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => print(text.trimEnd()),
      writeErr: (text) => printNote(text.trimEnd()),
      outputError: (text, write) => write(text.replace(/^error: /, 'trace: ')),
      getOutHasColors: () => false,
      getErrHasColors: () => false,
    });
  program.option('-V, --version', 'print the version').on('option:version', () => {
    print(packageVersion());
    process.exit();
  });
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (names.includes(name)) (await load()).define(command);
  }
  return program;
}
