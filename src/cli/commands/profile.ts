import { type Command, Option } from 'commander';
import { type MethodProfile, type Profile, profile } from '../../analysis/profile.js';
import type { Replay } from '../../replay/replay.js';
import type { StepFilter } from '../../replay/steps.js';
import { finish } from '../../replay/task.js';
import { formatCount } from '../../support/text.js';
import { type JsonOptions, parseCount } from '../options.js';
import { print, printJson, printShares } from '../output.js';
import { openSteps, type RangeOptions, withRange } from '../steps-options.js';

interface Options extends RangeOptions {
  readonly own?: boolean;
  readonly by?: ProfileView;
  readonly top: number;
}

const PROFILE_VIEWS = ['method', 'line', 'opcode'] as const;
type ProfileView = (typeof PROFILE_VIEWS)[number];

function profileRows({ methods, lines, opcodes }: Profile, view: ProfileView): [string, number][] {
  if (view === 'opcode') return opcodes.map(({ opcode, steps }) => [opcode, steps]);
  const nameOf = (each: MethodProfile): string => `${each.class}.${each.method}`;
  if (view === 'line')
    return lines.map((each) => [nameOf(each) + (each.line === null ? '' : `:${each.line}`), each.steps]);
  const overloads = new Map<string, number>();
  for (const name of methods.map(nameOf)) overloads.set(name, (overloads.get(name) ?? 0) + 1);
  return methods.map((each) => [nameOf(each) + (overloads.get(nameOf(each)) === 1 ? '' : each.descriptor), each.steps]);
}

/** JSON has every row; a table has the `top` ones. */
async function printProfile(
  replay: Replay,
  filter: StepFilter,
  options: JsonOptions & { by?: ProfileView; top: number },
): Promise<void> {
  const result = finish(profile(replay, filter));
  if (options.json) return printJson(result);
  print(`${formatCount(result.steps)} steps`);
  for (const view of options.by ? [options.by] : PROFILE_VIEWS) {
    const rows = profileRows(result, view).slice(0, options.top);
    if (rows.length > 0) await printShares(view[0].toUpperCase() + view.slice(1), rows, result.steps);
  }
}

export function define(command: Command): void {
  withRange(command)
    .option('--own', "count only the program's own code")
    .addOption(new Option('--all', 'count all code, which is the default').hideHelp().conflicts('own'))
    .addOption(new Option('--by <what>', 'show only this table').choices(PROFILE_VIEWS))
    .option('--top <rows>', 'rows in each table', parseCount, 15)
    .action((options: Options) => {
      const { replay, filter } = openSteps({ ...options, all: !options.own });
      return printProfile(replay, filter, options);
    });
}
