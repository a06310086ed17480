import type { Command } from 'commander';
import { verify } from '../../recorder/verify.js';
import { formatCount } from '../../support/text.js';
import { TraceReader } from '../../trace/reader.js';
import { EXIT_FOUND } from '../exit-status.js';
import { tracePath, withTrace, type TraceOptions } from '../options.js';
import { print, report } from '../output.js';
import { TerminalRun } from '../terminal-run.js';

async function run(options: TraceOptions): Promise<void> {
  const trace = TraceReader.open(tracePath(options));
  const { path, steps, digest, complete } = trace;
  const terminal = new TerminalRun();
  const onProgress = (done: number): void => terminal.show(() => `${formatCount(done)} of ${formatCount(steps)} steps`);
  const difference = await verify(trace, { onProgress }).finally(() => terminal.clear());
  const first = difference ? { step: difference.step ?? null, reason: difference.reason } : null;
  await report(options, { ok: !difference, steps, complete, digest, first }, () => {
    if (!difference) return print(`Verified ${formatCount(steps)} steps of ${path}: they all repeat.`);
    const where = difference.step === undefined ? '' : ` at step ${difference.step}`;
    print(`${path} does not verify${where}: ${difference.reason.replace(/\.$/, '')}.`);
  });
  if (difference) process.exitCode = EXIT_FOUND;
}

export function define(command: Command): void {
  withTrace(command).action(run);
}
