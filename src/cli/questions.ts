// Prints the answers about a whole run. Each leaves the replay anywhere.
import { type Call, type CallFilter, calls } from '../analysis/calls.js';
import { exceptions, type ThrowFilter, type Thrown } from '../analysis/exceptions.js';
import { type OutputFilter, type OutputLine, outputLines, printerOf } from '../analysis/output.js';
import type { SiteShape } from '../analysis/places.js';
import { type MethodProfile, type Profile, profile } from '../analysis/profile.js';
import type { Replay } from '../replay/replay.js';
import { codeText, valueText } from '../replay/shape-text.js';
import type { StepFilter } from '../replay/steps.js';
import { finish, items, perform, type Stream } from '../replay/task.js';
import { formatCount } from '../support/text.js';
import type { JsonOptions } from './options.js';
import { print, printJson, printLines, printNote, printShares, printTable, type TableCell } from './output.js';

export interface QuestionOptions extends JsonOptions {
  readonly signal?: AbortSignal;
}

/** cli-table3 takes time in the square of the rows, so a longer table is printed in parts. */
const TABLE_ROWS = 200;

/** Prints JSON Lines, or tables. */
export async function printListing<T>(
  stream: Stream<T>,
  options: QuestionOptions,
  listing: { head: readonly string[]; row: (item: T) => TableCell[]; none: string },
): Promise<void> {
  let isEmpty = true;
  for (let isDone = false; !isDone;) {
    const batch: T[] = [];
    isDone = await perform(fill(batch), options.signal).catch((error: unknown) => {
      // Lets the stream put the replay back.
      stream.return();
      throw error;
    });
    isEmpty &&= batch.length === 0;
    if (options.json) printLines(batch);
    else if (batch.length > 0) await printTable(listing.head, batch.map(listing.row));
  }
  if (isEmpty && !options.json) print(listing.none);

  function* fill(batch: T[]): Generator<undefined, boolean, void> {
    while (batch.length < TABLE_ROWS) {
      const { done, value } = stream.next();
      if (done) return true;
      if (value !== undefined) batch.push(value);
      yield;
    }
    return false;
  }
}

export function printOutput(
  replay: Replay,
  filter: OutputFilter & { pattern?: RegExp },
  options: JsonOptions,
): Promise<void> {
  function* lines(): Stream<OutputLine & { printer: SiteShape | null }> {
    for (const line of outputLines(replay, filter)) {
      const isWanted = filter.pattern?.test(line.text) ?? true;
      yield isWanted ? { ...line, printer: (yield* printerOf(replay, line)) ?? null } : undefined;
    }
  }
  return printListing(lines(), options, {
    head: ['Step', 'Thread', 'Printed by', 'Stream', 'Text'],
    row: ({ step, thread, printer, stream, text }) => [
      printer?.step ?? step,
      thread,
      printer && codeText(printer),
      stream,
      text,
    ],
    none: 'No output.',
  });
}

export function printExceptions(
  replay: Replay,
  filter: ThrowFilter & { all?: boolean },
  options: JsonOptions,
): Promise<void> {
  function* wanted(): Stream<Thrown> {
    for (const thrown of exceptions(replay, filter)) yield filter.all || thrown?.own ? thrown : undefined;
  }
  return printListing(wanted(), options, {
    head: ['Step', 'Thread', 'Exception', 'Thrown at', 'Caught at'],
    row: (thrown) => [
      thrown.step,
      thrown.thread,
      `${thrown.exception}#${thrown.id}${thrown.message === null ? '' : `: ${thrown.message}`}`,
      codeText(thrown),
      thrown.caught ? codeText(thrown.caught) : thrown.uncaught ? 'uncaught' : 'the VM',
    ],
    none: filter.all ? 'No exceptions.' : 'No exceptions in own code.',
  });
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
export function printCalls(replay: Replay, filter: CallFilter & { limit: number }, options: JsonOptions): void {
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

export const PROFILE_VIEWS = ['method', 'line', 'opcode'] as const;
export type ProfileView = (typeof PROFILE_VIEWS)[number];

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
export async function printProfile(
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

/** Without a query, lists the tables and their columns. */
export async function printSql(replay: Replay, query: string | undefined, options: JsonOptions): Promise<void> {
  if (query === undefined) {
    const { TABLES } = await import('../analysis/tables.js');
    const schema = Object.entries(TABLES).map(([table, { columns }]) => ({ table, columns }));
    if (options.json) printJson(schema);
    else printLines(schema, ({ table, columns }) => `${table}(${columns.join(', ')})`);
    return;
  }
  const { querySql } = await import('../analysis/sql.js');
  const { columns, rows } = querySql(replay, query);
  if (options.json) return printLines(jsonArray(columns, rows), String);
  function* stream(): Stream<TableCell[]> {
    yield* rows;
  }
  await printListing(stream(), options, { head: columns, row: (row) => row, none: 'No rows.' });
}

/** One row a line. A column name that repeats, as in a join, is numbered. */
function* jsonArray(columns: readonly string[], rows: Iterable<TableCell[]>): Generator<string, void, void> {
  const keys = columns.map((name, at) => {
    const earlier = columns.slice(0, at).filter((other) => other === name).length;
    return earlier > 0 ? `${name}:${earlier}` : name;
  });
  let previous: string | undefined;
  for (const row of rows) {
    if (previous !== undefined) yield `${previous},`;
    previous =
      (previous === undefined ? '[' : ' ') + JSON.stringify(Object.fromEntries(keys.map((key, at) => [key, row[at]])));
  }
  yield `${previous ?? '['}]`;
}
