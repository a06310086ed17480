// A trace in the formats of other tools. All are written as they are replayed, in constant memory.
import type { Replay } from '../replay/replay.js';
import { valuesText, valueText } from '../replay/shape-text.js';
import { forEach, map, type Stream } from '../replay/task.js';
import { openDatabase } from '../trace/sqlite.js';
import type { Conditions, Row } from './conditions.js';
import { bindable } from './sql.js';
import { type Selection, type TableName, TABLES } from './tables.js';

type Lines = Stream<string>;

const whole = (conditions: Conditions): Selection => ({ conditions, needs: () => true });

export function jsonLines(replay: Replay, table: TableName, conditions: Conditions): Lines {
  return map<object, string>(TABLES[table].records(replay, whole(conditions)), (record) => JSON.stringify(record));
}

/** RFC 4180. Text that a spreadsheet would run as a formula gets an apostrophe before it; a number does not. */
export function csvCell(cell: Row[number]): string {
  const text = String(cell ?? '');
  const isFormula = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) && !/^-\d+(\.\d+)?(E-?\d+)?$/.test(text);
  const safe = isFormula ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function* csvLines(replay: Replay, table: TableName, conditions: Conditions): Lines {
  yield TABLES[table].columns.join(',');
  yield* map(TABLES[table].rows(replay, whole(conditions)), (row) => row.map(csvCell).join(','));
}

/** Writes plain tables into a new database. */
export async function writeSqlite(
  replay: Replay,
  tables: readonly TableName[],
  conditions: Conditions,
  path: string,
  signal: AbortSignal,
): Promise<void> {
  const db = openDatabase(path);
  try {
    db.pragma('journal_mode = MEMORY');
    db.exec('BEGIN');
    for (const name of tables) {
      const { columns, rows } = TABLES[name];
      db.exec(`CREATE TABLE ${name} (${columns.map((column) => `"${column}"`).join(', ')})`);
      const insert = db.prepare(`INSERT INTO ${name} VALUES (${columns.map(() => '?').join(', ')})`);
      await forEach(rows(replay, whole(conditions)), (row) => insert.run(bindable(row)), signal);
      db.exec(`CREATE INDEX ${name}_by_step ON ${name} (step)`);
    }
    db.exec('COMMIT');
  } finally {
    db.close();
  }
}

/** The Trace Event format, which Perfetto and chrome://tracing open. One step is shown as one microsecond. */
export function* traceEventLines(replay: Replay, conditions: Conditions): Lines {
  const { spec, steps } = replay.trace;
  const event = (tid: number, fields: object): string => `,${JSON.stringify({ pid: 1, tid, ...fields })}`;
  const selection = { conditions, needs: () => false };

  yield '{"traceEvents":[';
  yield JSON.stringify({ pid: 1, ph: 'M', name: 'process_name', args: { name: spec.name } });
  for (const { id, name } of replay.threads.lives().values()) {
    yield event(id, { ph: 'M', name: 'thread_name', args: { name } });
  }
  yield* map(TABLES.calls.records(replay, selection), (call) => {
    const { step, end, args, result, thrown } = call;
    return event(call.threadId, {
      ph: 'X',
      cat: 'call',
      name: `${call.class}.${call.method}`,
      ts: step,
      dur: (end === null ? steps : end + 1) - step,
      args: { step, arguments: valuesText(args), result: result && valueText(result), thrown: thrown?.type },
    });
  });
  yield* map(TABLES.exceptions.records(replay, selection), ({ threadId, step, exception, message }) =>
    event(threadId, { ph: 'i', s: 't', cat: 'exception', name: exception, ts: step, args: { step, message } }),
  );
  yield* map(TABLES.output.records(replay, selection), ({ threadId, step, stream, text }) =>
    event(threadId, { ph: 'i', s: 't', cat: 'output', name: stream, ts: step, args: { step, text } }),
  );
  yield ']}';
}
