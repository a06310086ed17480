import type { Command } from 'commander';
import { Adapter } from '../../dap/adapter.js';
import { STOP_SIGNALS } from '../exit-status.js';
import { printNote } from '../output.js';

export function define(command: Command): void {
  command
    .addHelpText('after', '\nAn editor starts this command and talks to it on stdin and stdout: see docs/editors.md.')
    .action(() => {
      if (process.stdin.isTTY) printNote('Waiting for an editor on stdin: see docs/editors.md. Ctrl-C ends this.');
      const adapter = new Adapter(process.argv[1]);
      for (const signal of STOP_SIGNALS) process.on(signal, () => adapter.shutdown());
      adapter.on('error', ({ body }: { body: string }) => printNote(`trace: ${body}`));
      adapter.start(process.stdin, process.stdout);
    });
}
