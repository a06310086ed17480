// Every command of the prompt, and those that are about the prompt itself.
import { didYouMean } from '../../debugger/class-names.js';
import { packageVersion } from '../../support/assets.js';
import { UserError } from '../../support/errors.js';
import { readText } from '../../support/text.js';
import { print } from '../output.js';
import { type CommandGroup, countIn, type PromptCommand, required } from './command.js';
import { INSPECTION } from './inspection.js';
import { LISTING } from './listing.js';
import { MOTION } from './motion.js';
import type { Prompt } from './prompt.js';
import { INFO, QUESTIONS } from './questions.js';
import { STOPPING } from './stopping.js';
import { THREADS } from './threads.js';

const ALL_STOPPED = 'All threads stand still at the cursor. "cont" runs them, and "thread" then "step" follows one.';
const NOTHING_COLLECTED =
  'The collector ran as it was recorded. An object that is gone is still there at an earlier step.';

/** jdb's commands that need a live VM. */
const REFUSED: Readonly<Record<string, string>> = {
  set: '"trace resume --at STEP --set x=5" records a branch with another value.',
  kill: '"trace resume --at STEP --set" records a branch with other values.',
  interrupt: '"trace resume --at STEP --seed N" records a branch with another schedule.',
  redefine: 'Record the changed program with "trace run", and compare the two with "trace diff".',
  suspend: ALL_STOPPED,
  resume: ALL_STOPPED,
  gc: NOTHING_COLLECTED,
  disablegc: NOTHING_COLLECTED,
  enablegc: NOTHING_COLLECTED,
  load: '"trace debug Main" records another program.',
  connectors: '"trace jdwp" lets jdb or an IDE attach to it.',
};

/** gdb's `info` topics, and the commands that answer them. */
const TOPICS: Readonly<Record<string, string>> = {
  locals: 'locals',
  args: 'locals',
  breakpoints: 'break',
  watchpoints: 'break',
  threads: 'threads',
  frame: 'frame',
  stack: 'where',
  display: 'monitor',
};

function monitor({ monitors }: Prompt, line: string): void {
  if (!line) return print([...monitors].map(([number, each]) => `${number}: ${each}`).join('\n') || 'No monitors set.');
  findCommand(line.replace(/^\d+\s+/, '').split(/\s/)[0]);
  monitors.set(Math.max(0, ...monitors.keys()) + 1, line);
}

export const usageOf = ({ names, args }: PromptCommand): string => (args ? `${names[0]} ${args}` : names[0]);

function help(_: Prompt, name: string): void {
  if (name) {
    const command = findCommand(name);
    const aliases = command.names.length > 1 ? `\n  Also: ${command.names.slice(1).join(', ')}` : '';
    return print(`${usageOf(command)}\n  ${command.summary}.${aliases}`);
  }
  const line = (command: PromptCommand): string => {
    const usage = usageOf(command);
    return `  ${usage.length < 30 ? usage.padEnd(30) : `${usage}\n${' '.repeat(32)}`}${command.summary}`;
  };
  for (const { title, commands } of GROUPS) print([`${title}:`, ...commands.map(line)].join('\n'));
  print('A place is Class:line, File.java:line, a line, or Class.method(args):pc with class, args and pc optional.');
  print('"!!" repeats the last command, "3 next" runs one three times, and Ctrl-C cancels one.');
}

const GENERAL: CommandGroup = {
  title: 'The prompt',
  commands: [
    {
      names: ['monitor'],
      args: '[command]',
      summary: 'Run a command at each stop, or list those that are',
      completes: 'command',
      run: monitor,
    },
    {
      names: ['display'],
      args: '<expr>',
      summary: 'Short for `monitor print`',
      completes: 'expression',
      run(prompt, args) {
        monitor(prompt, args && `print ${args}`);
        return prompt.attempt(args && `print ${args}`);
      },
    },
    {
      names: ['unmonitor', 'undisplay'],
      args: '<number>',
      summary: 'Undo a `monitor`',
      run({ monitors }, args) {
        const number = countIn(required(args, 'a number from "monitor"'));
        if (!monitors.has(number)) throw new UserError(`There is no monitor ${number}. "monitor" lists them.`);
        print(`Unmonitoring ${number}: ${monitors.get(number)}`);
        monitors.delete(number);
      },
    },
    {
      names: ['read', 'source'],
      args: '<file>',
      summary: 'Run the commands in a file',
      async run(prompt, args) {
        const lines = readText(required(args, 'a file').replace(/^"(.*)"$/, '$1')).split('\n');
        for (const line of lines) if (!prompt.isDone) await prompt.attempt(line);
      },
    },
    {
      names: ['info', 'i'],
      args: '[locals | breakpoints | threads]',
      summary: 'Say what the trace holds; or answer as gdb does',
      run(prompt, args) {
        if (!args) return INFO.run(prompt, args);
        const topic = Object.keys(TOPICS).find((each) => each.startsWith(args));
        if (!topic) throw new UserError(`"info" takes ${Object.keys(TOPICS).join(', ')}.`);
        return prompt.attempt(TOPICS[topic]);
      },
    },
    {
      names: ['help', '?', 'h'],
      args: '[command]',
      summary: 'List the commands, or describe one',
      completes: 'command',
      run: help,
    },
    { names: ['version'], summary: 'Show the version', run: () => print(`jvmtrace ${packageVersion()}`) },
    {
      names: ['quit', 'exit', 'q'],
      summary: 'Leave',
      run(prompt) {
        prompt.isDone = true;
      },
    },
  ],
};

export const GROUPS: readonly CommandGroup[] = [MOTION, STOPPING, THREADS, INSPECTION, LISTING, QUESTIONS, GENERAL];

const ALL = GROUPS.flatMap(({ commands }) => commands);

/** Without the abbreviations. */
export const COMMAND_NAMES = ALL.flatMap(({ names }) => names.filter((name, at) => at === 0 || name.length > 3));

export function commandNamed(name: string): PromptCommand | undefined {
  return ALL.find(({ names }) => names.includes(name.toLowerCase()));
}

export function findCommand(name: string): PromptCommand {
  const command = commandNamed(name);
  if (command) return command;
  if (Object.hasOwn(REFUSED, name)) throw new UserError(`"${name}" makes no sense on a recording. ${REFUSED[name]}`);
  throw new UserError(`Unrecognized command: '${name}'.${didYouMean(name, COMMAND_NAMES) || ' Try "help".'}`);
}
