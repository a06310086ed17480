import { closeSync, openSync, readSync } from 'node:fs';
import { delimiter } from 'node:path';
import type { Command } from 'commander';
import { Session } from '../../debugger/session.js';
import { UserError } from '../../support/errors.js';
import { isFile } from '../../support/files.js';
import { tracePath, type TraceOptions } from '../options.js';
import { runPrompt } from '../prompt/loop.js';
import { Prompt } from '../prompt/prompt.js';
import { fileOptionsOf, type RecordingOptions, reportRecording, withFileOptions } from '../recording.js';
import { runOptionsOf, withRunOptions } from '../run-options.js';

interface Options extends TraceOptions, RecordingOptions {
  readonly sourcepath?: string;
  readonly fresh?: boolean;
  readonly echo?: boolean;
}

const SQLITE = 'SQLite format 3';

function isTraceFile(path: string): boolean {
  if (path.endsWith('.trace') || !isFile(path)) return path.endsWith('.trace');
  const file = openSync(path, 'r');
  const start = Buffer.alloc(SQLITE.length);
  readSync(file, start);
  closeSync(file);
  return start.toString('latin1') === SQLITE;
}

async function recordProgram(command: Command, options: Options): Promise<string> {
  const { record } = await import('../../recorder/record.js');
  // Piped input is the debugger's script, not the program's.
  const stdin = process.stdin.isTTY ? undefined : new Uint8Array();
  const { path } = await reportRecording(options, (controls) =>
    record({ ...runOptionsOf(command), ...fileOptionsOf(options), ...controls, stdin }),
  );
  process.exitCode = 0;
  return path;
}

export function define(command: Command): void {
  withFileOptions(withRunOptions(command, { isMainOptional: true }))
    .usage('[options] [trace | main [args...]]')
    .option('-t, --trace <file>', 'the trace (default: the last one recorded in ./traces)')
    .option('--fresh', 'start with a new cursor and no breakpoints or bookmarks, and save none')
    .option('--echo', "print each of a script's commands before its answer")
    .action(async (main: string | undefined, args: string[], options: Options) => {
      const isTrace = main === undefined || isTraceFile(main);
      // What follows a program is its own, but what follows a trace is more options.
      const { operands, unknown } = command.parseOptions(isTrace ? args : []);
      if (unknown.length > 0) throw new UserError(`There is no option ${unknown[0]}. "trace debug --help" lists them.`);
      if (operands.length > 0 || (main !== undefined && options.trace !== undefined)) {
        throw new UserError('Give one trace or one program.');
      }
      const path = isTrace ? tracePath({ trace: main ?? options.trace }) : await recordProgram(command, options);
      const prompt = new Prompt(Session.open(path, { isFresh: options.fresh }), !options.fresh);
      prompt.sources.path = options.sourcepath?.split(delimiter) ?? [];
      await runPrompt(prompt, options);
    });
}
