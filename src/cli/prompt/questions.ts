import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { splitArguments } from '../argument-file.js';
import { COMMANDS } from '../commands.js';
import { splitClauses } from '../debugger/breakpoints.js';
import { printHistory, printHits, printWhy } from '../debugger/values.js';
import { type CommandGroup, countIn, type PromptCommand, required } from './command.js';

/** Takes `--all`, `--json` and the options with a number out of a line that holds an expression. */
function takeOptions(args: string): {
  rest: string;
  options: { all?: boolean; json?: boolean; from?: number; to?: number; limit?: number };
} {
  const options: Record<string, number | boolean> = {};
  const rest = args.replace(
    /"(?:[^"\\]|\\.)*"|(?:^|\s)--(?:(all|json)\b|(from|to|limit)[\s=]+(\S+))/g,
    (whole, flag: string | undefined, name: string | undefined, value: string) => {
      if (flag) options[flag] = true;
      if (name) options[name] = countIn(value);
      return (flag ?? name) ? '' : whole;
    },
  );
  return { rest: rest.trim(), options };
}

/**
 * The one-shot command of that name, on this trace. It runs as a process of its own, because nothing else lets Ctrl-C
 * stop SQLite, or a listing whose writes block.
 */
function oneShot(name: string, args?: string, split = splitArguments): PromptCommand {
  return {
    names: [name],
    args,
    summary: COMMANDS[name][0],
    async run({ session, signal }, text) {
      const words = [process.argv[1], name, '--trace', session.replay.trace.path, ...split(text)];
      const child = spawn(process.execPath, words, { stdio: ['ignore', 1, 1] });
      const cancel = (): void => void child.kill();
      signal?.addEventListener('abort', cancel);
      await once(child, 'exit');
      signal?.removeEventListener('abort', cancel);
    },
  };
}

export const INFO = oneShot('info');

export const QUESTIONS: CommandGroup = {
  title: 'Questions about the whole run',
  commands: [
    {
      names: ['hits'],
      args: '<place | number> [if <expr>] [print <expr>]',
      summary: COMMANDS.hits[0],
      completes: 'place',
      run({ session, signal }, args) {
        const { rest, options } = takeOptions(args);
        const { subject, ...clauses } = splitClauses(rest, ['if', 'print']);
        return printHits(session, required(subject, 'a place, as for "break"'), { ...options, ...clauses, signal });
      },
    },
    {
      names: ['history'],
      args: '<expr>',
      summary: COMMANDS.history[0],
      completes: 'expression',
      run({ session, signal }, args) {
        const { rest, options } = takeOptions(args);
        return printHistory(session, rest, { ...options, signal });
      },
    },
    {
      names: ['why'],
      args: '[expr] [--all]',
      summary: COMMANDS.why[0],
      completes: 'expression',
      run({ session, signal }, args) {
        const { rest, options } = takeOptions(args);
        return printWhy(session, rest, { ...options, signal });
      },
    },
    oneShot('output', '[options]'),
    oneShot('exceptions', '[options]'),
    oneShot('calls', '[methods] [options]'),
    oneShot('profile', '[options]'),
    oneShot('log', '[options]'),
    oneShot('sql', '[query]', (query) => (query ? ['--', query.replace(/^"([^"]*)"$/, '$1')] : [])),
    oneShot('export', '[options]'),
  ],
};
