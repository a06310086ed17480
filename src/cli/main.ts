import { CommanderError } from 'commander';
import { codeOf, UserError } from '../support/errors.js';
import { allowTuning } from '../support/v8-tuning.js';
import { EXIT_UNUSABLE } from './exit-status.js';
import { printNote } from './output.js';
import { createProgram } from './program.js';

function fail(error: unknown): never {
  // Whoever read our output has seen enough.
  if (codeOf(error) === 'EPIPE') process.exit();
  // Commander has printed its message, or the help that was asked for.
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT_UNUSABLE);
  if (error instanceof UserError) printNote(`trace: ${error.message}`);
  else printNote(`trace: internal error; please report it.\n${error instanceof Error ? error.stack : String(error)}`);
  process.exit(EXIT_UNUSABLE);
}

process.on('uncaughtException', fail);
allowTuning();

const args = process.argv.slice(2);
createProgram([args[0] === 'help' ? args[1] : args[0]])
  .then((program) => program.parseAsync(args, { from: 'user' }))
  .catch(fail);
