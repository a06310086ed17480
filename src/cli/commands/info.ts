import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { formatCount, formatSize } from '../../support/text.js';
import type { Outcome } from '../../trace/model.js';
import { TraceReader } from '../../trace/reader.js';
import { tracePath, type TraceOptions, withTrace } from '../options.js';
import { printTable, report } from '../output.js';

const ENDINGS: Readonly<Record<Exclude<Outcome['reason'], 'exit'>, string>> = {
  deadlock: 'deadlock',
  'max-steps': 'incomplete: stopped by --max-steps',
  interrupted: 'incomplete: interrupted',
  'size-limit': 'incomplete: reached the size limit',
  fault: 'incomplete: the VM failed',
};

/** The table names this many threads. */
const SHOWN_THREADS = 8;

function ending(outcome: Outcome | undefined): string {
  if (!outcome) return 'incomplete: still being recorded, or its recorder was killed';
  return outcome.reason === 'exit' ? `exit status ${outcome.exitCode}` : ENDINGS[outcome.reason];
}

async function show(trace: TraceReader, options: TraceOptions): Promise<void> {
  const { path, format, steps, firstStep, complete, digest, spec, outcome, recordedAt } = trace;
  const events = trace.threadEvents();
  const ends = new Map(events.filter(({ kind }) => kind === 'end').map(({ thread, step }) => [thread, step]));
  const threads = events
    .filter(({ kind }) => kind === 'start')
    .map(({ thread: id, name, system, step }) => ({ id, name, system, start: step, end: ends.get(id) ?? null }));
  const layouts = trace.layouts().filter(({ kind }) => kind === 'class');
  const info = {
    path,
    format,
    program: spec.name,
    args: spec.args,
    steps,
    firstStep,
    complete,
    exitCode: outcome?.exitCode ?? null,
    reason: outcome?.reason ?? null,
    message: outcome?.message ?? null,
    uncaught: outcome?.uncaught ?? [],
    digest,
    threads,
    classes: layouts.length,
    ownClasses: layouts.filter(({ origin }) => origin === 'own').length,
    chunks: trace.lastChunk - trace.firstChunk + 1,
    bytes: statSync(path).size,
    jdk: spec.jdk?.version ?? null,
    seed: spec.seed,
    recordedAt,
  };
  const names = threads.filter(({ system }) => !system).map(({ name }) => name);
  const more = names.length > SHOWN_THREADS ? ` and ${formatCount(names.length - SHOWN_THREADS)} more` : '';
  await report(options, info, () =>
    printTable(
      [],
      [
        ['Trace', `${path} (format ${format}, ${formatSize(info.bytes)})`],
        ['Program', [spec.name, ...spec.args].join(' ')],
        ['Recorded', `${recordedAt}, ${spec.jdk ? `JDK ${spec.jdk.version}` : 'no JDK'}, seed ${spec.seed}`],
        ['Steps', formatCount(steps) + (firstStep > 0 ? `, kept from ${formatCount(firstStep)}` : '')],
        ['End', [ending(outcome), ...(info.message ? [info.message] : [])].join('\n')],
        ...info.uncaught.map(({ exception, step }) => ['Uncaught', `${exception}, at step ${formatCount(step)}`]),
        ['Threads', names.slice(0, SHOWN_THREADS).join(', ') + more],
        ['Classes', `${formatCount(info.classes)}, of which ${formatCount(info.ownClasses)} own`],
        ['Digest', digest],
      ],
    ),
  );
}

export function define(command: Command): void {
  withTrace(command).action((options: TraceOptions) => show(TraceReader.open(tracePath(options)), options));
}
