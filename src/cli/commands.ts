import type { Command } from 'commander';

/** A file in commands/. It adds the arguments, options and action to a command that has its name and summary. */
interface CommandModule {
  define(command: Command): void;
}

/** Every command, in the order of the help text. */
export const COMMANDS: Readonly<Record<string, readonly [summary: string, load: () => Promise<CommandModule>]>> = {
  // Recording

  // Moving through a trace

  // Debugging

  // Analysis

  // Servers

  // Class files
};
