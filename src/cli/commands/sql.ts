import type { Command } from 'commander';
import { querySql } from '../../analysis/sql.js';
import { TABLES } from '../../analysis/tables.js';
import { Replay } from '../../replay/replay.js';
import type { Stream } from '../../replay/task.js';
import { printListing } from '../listing.js';
import { type JsonOptions, tracePath, type TraceOptions, withTrace } from '../options.js';
import { printJson, printLines, type TableCell } from '../output.js';

/** Without a query, lists the tables and their columns. */
async function printSql(replay: Replay, query: string | undefined, options: JsonOptions): Promise<void> {
  if (query === undefined) {
    const schema = Object.entries(TABLES).map(([table, { columns }]) => ({ table, columns }));
    if (options.json) printJson(schema);
    else printLines(schema, ({ table, columns }) => `${table}(${columns.join(', ')})`);
    return;
  }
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

export function define(command: Command): void {
  withTrace(command)
    .argument('[query]', "a SELECT in SQLite's dialect; without one, the tables are listed")
    .action((query: string | undefined, options: TraceOptions) =>
      printSql(Replay.open(tracePath(options)), query, options),
    );
}
