import type { Command } from 'commander';
import { type Call, type CallFilter, calls } from '../../analysis/calls.js';
import { ALL_CLASSES, OWN_CLASSES } from '../../debugger/class-filter.js';
import { methodsNamed } from '../../debugger/locations.js';
import type { ReplayMethod } from '../../replay/classes.js';
import type { Replay } from '../../replay/replay.js';
import { valueText } from '../../replay/shape-text.js';
import { items } from '../../replay/task.js';
import { formatCount } from '../../support/text.js';
import { type JsonOptions, parseCount } from '../options.js';
import { print, printLines, printNote } from '../output.js';
import { openSteps, type StepsOptions, withSteps } from '../steps-options.js';

interface Options extends StepsOptions {
  readonly depth?: number;
  readonly limit: number;
}

/** Deeper calls show their level as a number. */
const MOST_INDENTS = 32;

function callLine(call: Call, showThread: boolean): string {
  const { args, result, thrown, end } = call;
  const shown = args.map((arg) => (arg.name === undefined ? '' : `${arg.name}=`) + valueText(arg)).join(', ');
  const ending =
    end === null ? ' never returns' : thrown ? ` throws ${valueText(thrown)}` : result ? ` = ${valueText(result)}` : '';
  const head = `${String(call.step).padStart(10)}  ${showThread ? `[${call.thread}] ` : ''}`;
  const indent =
    '  '.repeat(Math.min(call.level, MOST_INDENTS)) + (call.level > MOST_INDENTS ? `(${call.level}) ` : '');
  return `${head}${indent}${call.class}.${call.method}(${shown})${ending}`;
}

/** Each thread's tree is printed whole, so all are gathered first: hence the limit. */
function printCalls(replay: Replay, filter: CallFilter & { limit: number }, options: JsonOptions): void {
  const found = [...items(calls(replay, { ...filter, limit: filter.limit + 1 }))];

  const [next] = found.splice(filter.limit);
  if (options.json) printLines(found);
  else if (found.length === 0) print('No calls.');
  else {
    const showThread = found.some(({ threadId }) => threadId !== found[0].threadId);
    printLines(
      found.toSorted((a, b) => a.threadId - b.threadId),
      (call) => callLine(call, showThread),
    );
  }
  if (next)
    printNote(
      `These are the first ${formatCount(filter.limit)} calls. Use --from ${next.step}, --depth or --limit for others.`,
    );
}

export function define(command: Command): void {
  withSteps(command)
    .argument('[methods...]', 'only these: Class.method, Class or method')
    .option('--depth <levels>', 'only this many levels of the tree', parseCount)
    .option('--limit <calls>', 'at most this many calls', parseCount, 10_000)
    .action((names: string[], options: Options) => {
      const { replay, filter } = openSteps(options);
      const isUsual = options.all ? ALL_CLASSES : OWN_CLASSES;
      const named = new Set(names.flatMap((name) => methodsNamed(replay.classes, name, isUsual)));
      const includes = (method: ReplayMethod): boolean =>
        names.length > 0 ? named.has(method) : isUsual(method.owner);
      return printCalls(replay, { ...filter, includes, levels: options.depth, limit: options.limit }, options);
    });
}
