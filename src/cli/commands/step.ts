// `step` and `step-back`.
import { type Command, Option } from 'commander';
import { ALL_CLASSES, OWN_CLASSES } from '../../debugger/class-filter.js';
import { STRIDES } from '../../debugger/stepping.js';
import { type CursorOptions, openSession } from '../debugger/open.js';
import { passPrinter, reportStop } from '../debugger/stops.js';
import { parseCount, withTrace } from '../options.js';

interface Options extends CursorOptions {
  readonly by: keyof typeof STRIDES;
  readonly all?: boolean;
}

export function define(command: Command): void {
  const direction = command.name() === 'step' ? 'forward' : 'backward';
  const by = new Option('--by <unit>', 'an instruction, a line, a line with its calls, or out of this call');
  withTrace(command)
    .argument('[count]', 'how many times', parseCount, 1)
    .addOption(by.choices(Object.keys(STRIDES)).default('insn'))
    .option('--all', "stop in the JDK's code and what the VM generated too")
    .option('--thread <name|id>', 'step this thread, not the one that is running')
    .action(async (count: number, options: Options) => {
      const session = openSession(options);
      const shows = options.all ? ALL_CLASSES : OWN_CLASSES;
      const onPass = passPrinter(session, options);
      const stop = await session.step({ ...STRIDES[options.by], count, direction, shows, onPass });
      await reportStop(session, stop, direction, options);
    });
}
