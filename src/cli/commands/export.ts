import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { type Condition, Conditions } from '../../analysis/conditions.js';
import { csvLines, jsonLines, traceEventLines, writeSqlite } from '../../analysis/export.js';
import { TABLE_NAMES, type TableName } from '../../analysis/tables.js';
import type { StepFilter } from '../../replay/steps.js';
import { forEach, items, type Stream } from '../../replay/task.js';
import { codeOf, reasonOf, UserError } from '../../support/errors.js';
import { statOf, writeFully } from '../../support/files.js';
import { formatSize } from '../../support/text.js';
import { LineBatch, printLines, printNote, report } from '../output.js';
import { openSteps, type StepsOptions, withSteps } from '../steps-options.js';
import { TerminalRun } from '../terminal-run.js';

const FORMAT_NAMES = { jsonl: 'JSON Lines', csv: 'CSV', sqlite: 'SQLite tables', perfetto: 'events for Perfetto' };
type Format = keyof typeof FORMAT_NAMES;

const EXTENSIONS: Readonly<Record<string, Format | undefined>> = {
  '.csv': 'csv',
  '.db': 'sqlite',
  '.sqlite': 'sqlite',
  '.sqlite3': 'sqlite',
  '.json': 'perfetto',
};

interface Options extends StepsOptions {
  readonly format?: Format;
  readonly table?: TableName;
  readonly out?: string;
}

function conditionsOf({ from, to, thread }: StepFilter, all: boolean | undefined): Conditions {
  const conditions: Condition[] = all ? [] : [{ column: 'own', operator: 'in', values: [1] }];
  if (from !== undefined) conditions.push({ column: 'step', operator: '>=', value: from });
  if (to !== undefined) conditions.push({ column: 'step', operator: '<', value: to });
  if (thread !== undefined) conditions.push({ column: 'thread_id', operator: 'in', values: [thread] });
  return new Conditions(conditions);
}

/** An export that fails or is stopped leaves an earlier file as it was, and nothing else. */
async function replaceFile(path: string, write: (draft: string, signal: AbortSignal) => Promise<void>): Promise<void> {
  const draft = `${path}.${process.pid}.part`;
  const terminal = new TerminalRun();
  try {
    await terminal.during(async () => {
      writeFileSync(draft, '', { flag: 'wx' });
      try {
        await write(draft, terminal.signal);
        renameSync(draft, path);
      } finally {
        rmSync(draft, { force: true });
      }
    });
  } catch (error) {
    if (terminal.signal.aborted) process.exit(terminal.interruptedStatus);
    throw codeOf(error) ? new UserError(`Cannot write ${path}: ${reasonOf(error)}. Choose another with -o.`) : error;
  }
}

async function writeLines(lines: Stream<string>, path: string, signal: AbortSignal): Promise<void> {
  const fd = openSync(path, 'w');
  const batch = new LineBatch((text) => writeFully(fd, Buffer.from(`${text}\n`)));
  try {
    await forEach(lines, (line) => batch.add(line), signal);
    batch.flush();
  } finally {
    closeSync(fd);
  }
}

async function run(options: Options): Promise<void> {
  const { out, table } = options;
  const format = options.format ?? EXTENSIONS[extname(out ?? '').toLowerCase()] ?? 'jsonl';
  if (format === 'perfetto' && table) throw new UserError('The perfetto format has no tables. Leave out --table.');
  if (format === 'sqlite' && out === undefined) throw new UserError('A database needs a file. Name one with -o.');
  const { replay, filter } = openSteps(options);
  const conditions = conditionsOf(filter, options.all);
  const lines =
    format === 'perfetto'
      ? traceEventLines(replay, conditions)
      : (format === 'csv' ? csvLines : jsonLines)(replay, table ?? 'steps', conditions);
  if (out === undefined) return printLines(items(lines), String);

  const [existing, trace] = [statOf(out), statOf(replay.trace.path)];
  if (existing && (!existing.isFile() || (existing.ino === trace?.ino && existing.dev === trace.dev))) {
    throw new UserError(`${out} is ${existing.isFile() ? 'the trace itself' : 'not a file'}. Choose another with -o.`);
  }
  await replaceFile(out, (draft, signal) =>
    format === 'sqlite'
      ? writeSqlite(replay, table ? [table] : TABLE_NAMES, conditions, draft, signal)
      : writeLines(lines, draft, signal),
  );
  const bytes = statOf(out)?.size ?? 0;
  await report(options, { path: out, format, bytes }, () =>
    printNote(`Exported ${formatSize(bytes)} of ${FORMAT_NAMES[format]} to ${out}`),
  );
}

export function define(command: Command): void {
  withSteps(command)
    .option('-o, --out <file>', 'where to write (default: stdout)')
    .addOption(
      new Option('--format <format>', "default: by the file's extension, else jsonl").choices(
        Object.keys(FORMAT_NAMES),
      ),
    )
    .addOption(new Option('--table <table>', 'default: steps, and all of them for sqlite').choices(TABLE_NAMES))
    .action(run);
}
