import { type Command, Option } from 'commander';
import { changesBetween, DEFAULT_CHANGES } from '../../analysis/diff/changes.js';
import { DEFAULT_CONTEXT, DEFAULT_PLACES, diff, type DiffOptions } from '../../analysis/diff/diff.js';
import { LEVELS } from '../../analysis/diff/probes.js';
import { Replay } from '../../replay/replay.js';
import { finish } from '../../replay/task.js';
import { UserError } from '../../support/errors.js';
import { findTrace } from '../../trace/locate.js';
import { formatChanges, formatDiff } from '../diff-text.js';
import { EXIT_FOUND } from '../exit-status.js';
import { parseCount, tracePath, type TraceOptions, withTrace } from '../options.js';
import { print, report } from '../output.js';

interface DiffCommandOptions extends DiffOptions, TraceOptions {
  readonly at?: boolean;
}

async function diffTraces(names: string[], options: DiffCommandOptions): Promise<boolean> {
  if (names.length !== 2 || options.trace !== undefined) {
    throw new UserError('Name two traces, as in "trace diff A B", or two steps of one, as in "trace diff --at N M".');
  }
  const [a, b] = names.map((name) => findTrace(name));
  const found = finish(diff(Replay.open(a), Replay.open(b), options));
  await report(options, found, async () => print(await formatDiff(found, { a, b })));
  return found.same;
}

function positionOf(text: string, { trace }: Replay): number {
  try {
    return text === 'start' ? trace.firstStep : text === 'end' ? trace.steps : parseCount(text);
  } catch {
    throw new UserError(`--at takes two steps, each a number, start or end, and not "${text}". Name a trace with -t.`);
  }
}

async function diffSteps(steps: string[], options: DiffCommandOptions): Promise<boolean> {
  if (steps.length !== 2)
    throw new UserError('--at takes two steps, as in "trace diff --at 100 250". Name a trace with -t.');
  const replays = steps.map(() => Replay.open(tracePath(options)));
  const positions = steps.map((text) => positionOf(text, replays[0])).sort((a, b) => a - b);
  replays.forEach((replay, index) => replay.seek(positions[index]));
  const changes = finish(changesBetween(replays[0], replays[1], options));
  await report(options, changes, () => print(formatChanges(changes)));
  return changes.same;
}

export function define(command: Command): void {
  withTrace(command)
    .usage('[options] <A> <B>\n       trace diff [options] --at <N> <M>')
    .argument('[A B...]', 'two traces, by path or by name in ./traces; with --at, two steps')
    .option('--at', 'show what changed in frames and heap between two steps of one trace')
    .addOption(new Option('--by <level>', 'compare instructions, lines or calls').choices(LEVELS).default('insn'))
    .option('--all', "include the JDK's code")
    .option('--context <steps>', `steps to show around the first divergence (default: ${DEFAULT_CONTEXT})`, parseCount)
    .option(
      '--limit <n>',
      `differences to list (default: ${DEFAULT_PLACES}, with --at ${DEFAULT_CHANGES}); 0 stops at the first`,
      parseCount,
    )
    .action(async (operands: string[], options: DiffCommandOptions) => {
      if (!(await (options.at ? diffSteps : diffTraces)(operands, options))) process.exitCode = EXIT_FOUND;
    });
}
