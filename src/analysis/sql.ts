import type { Replay } from '../replay/replay.js';
import { items } from '../replay/task.js';
import { messageOf, UserError } from '../support/errors.js';
import { nearest } from '../support/spelling.js';
import { type Database, openDatabase, Sqlite } from '../trace/sqlite.js';
import { type Cell, type Condition, Conditions, Numeral, type Row } from './conditions.js';
import { findTableUses } from './push-down.js';
import { is, type Token, tokenize } from './sql-tokens.js';
import { type Selection, type Table, TABLE_NAMES, TABLES } from './tables.js';

export interface SqlResult {
  readonly columns: readonly string[];
  /** Computed as they are taken. They leave the replay anywhere. */
  readonly rows: Iterable<Cell[]>;
}

const tables = new Map<string, Table>(Object.entries(TABLES));

/** Runs one SELECT over the trace's tables, in a database of its own that has no file. */
export function querySql(replay: Replay, sql: string): SqlResult {
  const db = openDatabase(':memory:');
  try {
    db.pragma('query_only = ON');
    const tokens = tokenize(sql);
    if (!is(tokens[0], 'select', 'with', 'values')) throw notAQuery();
    const needs = neededColumns(tokens);
    for (const [name, table] of tables) define(db, replay, name, table, { conditions: new Conditions([]), needs });

    // Errors and column names are those of the query as it was typed.
    const typed = db.prepare(sql);
    if (!typed.reader || !typed.readonly) throw notAQuery();
    const columns = typed.columns().map(({ name }) => name);

    // Each mention of a table becomes a table of its own, which knows what is asked of it.
    const uses = findTableUses(tokens, (name) => tables.get(name)?.columns);
    const edits = uses.flatMap(({ name, aliasAt, conditions }) => {
      const own = `${name.text}@${name.start}`;
      const table = tables.get(name.text);
      if (table) define(db, replay, own, table, { conditions: new Conditions(conditions), needs });
      const alias = aliasAt === undefined ? [] : [{ start: aliasAt, end: aliasAt, text: ` AS ${name.text} ` }];
      return [{ start: name.start, end: name.end, text: `"${own}"` }, ...alias];
    });
    edits.sort((a, b) => b.start - a.start);
    const narrowed = edits.reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), sql);
    return { columns, rows: run(db, narrowed) };
  } catch (error) {
    db.close();
    throw explain(error);
  }
}

function notAQuery(): UserError {
  return new UserError(`A trace can only be read: give one SELECT over ${TABLE_NAMES.join(', ')}.`);
}

/** A column is needed if its name appears anywhere, or something stands for all of them. */
function neededColumns(tokens: readonly Token[]): (column: string) => boolean {
  const isStar = (token: Token, at: number): boolean =>
    is(token, '*') && is(tokens[at - 1], 'select', 'distinct', 'all', ',', '.');
  if (tokens.some((token, at) => isStar(token, at) || is(token, 'natural'))) return () => true;
  // SQLite takes a string for a name where no string can stand.
  const names = tokens.filter(({ kind }) => kind !== 'symbol' && kind !== 'number');
  const named = new Set(names.map(({ text }) => text.toLowerCase()));
  // Every table has this one, and SQLite takes none without any.
  return (column) => column === 'step' || named.has(column);
}

/** `steps(a, b)` has only the rows from step a up to b, which may come from another table of a join. */
function define(db: Database, replay: Replay, name: string, table: Table, { conditions, needs }: Selection): void {
  db.table(name, {
    columns: table.columns.filter(needs),
    parameters: ['from_step', 'to_step'],
    *rows(from, to) {
      const bounds: Condition[] = [];
      if (typeof from === 'number') bounds.push({ column: 'step', operator: '>=', value: from });
      if (typeof to === 'number') bounds.push({ column: 'step', operator: '<', value: to });
      for (const row of items(table.rows(replay, { conditions: conditions.and(...bounds), needs })))
        yield bindable(row);
    },
  });
}

/** better-sqlite3 makes a REAL of every number, and `step / 10` should divide integers. */
export function bindable(row: Row): (Cell | bigint)[] {
  return row.map((cell) => (typeof cell === 'number' ? BigInt(cell) : cell instanceof Numeral ? cell.value : cell));
}

function* run(db: Database, sql: string): Generator<Cell[], void, void> {
  try {
    for (const row of db.prepare<[], unknown[]>(sql).raw().safeIntegers().iterate()) yield row.map(resultCell);
  } catch (error) {
    throw explain(error);
  } finally {
    db.close();
  }
}

/** A number that JSON cannot hold is given as text, and a blob in hex. */
function resultCell(value: unknown): Cell {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value === Infinity || value === -Infinity) return String(value);
  return Buffer.isBuffer(value) ? value.toString('hex') : (value as Cell);
}

function explain(error: unknown): unknown {
  const isInQuery = error instanceof Sqlite.SqliteError || /SQL string|parameter/.test(messageOf(error));
  if (error instanceof UserError || !isInQuery) return error;
  const message = messageOf(error);
  const [, kind, name] = /^no such (table|column): (?:\w+\.)?"?(\w+)/.exec(message) ?? [];
  const columns = new Set([...tables.values()].flatMap((table) => table.columns));
  const similar = kind === 'column' ? nearest(name, columns) : undefined;
  let hint = '';
  if (kind === 'table') hint = ` The tables are ${TABLE_NAMES.join(', ')}.`;
  else if (similar && similar !== name) hint = ` Did you mean ${similar}?`;
  else if (kind === 'column') hint = ' "trace sql" alone lists the columns.';
  return new UserError(`The query is wrong: ${message.replace(/[.?]$/, '')}.${hint}`);
}
