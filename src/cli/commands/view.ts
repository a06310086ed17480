import { delimiter } from 'node:path';
import type { Command } from 'commander';
import { UserError } from '../../support/errors.js';
import { findTrace } from '../../trace/locate.js';
import { TraceReader } from '../../trace/reader.js';
import { startServer } from '../../web/server.js';
import { ViewedTrace } from '../../web/viewed-trace.js';
import { parseCount, type TraceOptions, withTrace } from '../options.js';
import { print, printNote, report } from '../output.js';

interface ViewOptions extends TraceOptions {
  readonly host: string;
  readonly port?: number;
  readonly sourcepath?: string;
}

async function view(operands: (string | undefined)[], options: ViewOptions): Promise<void> {
  const { host, port = 0, sourcepath } = options;
  // To Node, no host means every address.
  if (!host) throw new UserError('--host needs an address, such as 127.0.0.1.');
  const names = [options.trace, ...operands].filter((name) => name !== undefined);
  if (names.length > 2) throw new UserError('Name one trace, or two to compare.');
  const paths = names.length > 0 ? names.map((name) => findTrace(name)) : [findTrace()];
  const traces = paths.map((path) => new ViewedTrace(TraceReader.open(path), sourcepath?.split(delimiter)));
  const onError = (error: unknown): void =>
    printNote(`trace: internal error; please report it.\n${error instanceof Error ? error.stack : String(error)}`);
  const url = await startServer(traces, { host, port, onError });
  await report(options, { url }, () => print(`Open ${url}\nShowing ${paths.join(' and ')}. Ctrl-C stops the server.`));
}

export function define(command: Command): void {
  withTrace(command)
    .argument('[trace]', 'by path or by name in ./traces (default: the last one recorded)')
    .argument('[other]', 'a second trace, to show how the two differ')
    .option('--port <n>', 'listen on this port (default: a free one)', parseCount)
    .option('--host <address>', 'listen on this address', '127.0.0.1')
    .option('--sourcepath <path>', 'where to look for sources that the trace does not hold')
    .action((first: string | undefined, other: string | undefined, options: ViewOptions) =>
      view([first, other], options),
    );
}
