import { beforeAll, describe, expect, it, vi } from 'vitest';
import { findTableUses } from '../../src/analysis/push-down.js';
import { tokenize } from '../../src/analysis/sql-tokens.js';
import { querySql } from '../../src/analysis/sql.js';
import { Replay } from '../../src/replay/replay.js';
import { recordLeads } from './support.js';

describe('the conditions taken from a query', () => {
  const pushed = (sql: string): string[] =>
    findTableUses(tokenize(sql), (table) => (table === 'steps' ? ['step', 'method', 'own'] : undefined)).map((use) =>
      use.conditions.map((c) => `${c.column} ${c.operator} ${'value' in c ? c.value : c.values.join('|')}`).join(', '),
    );

  it.each([
    ['SELECT * FROM steps WHERE step BETWEEN 5 AND 9 AND own', ['step >= 5, step <= 9, own in 1']],
    [`select 1 from STEPS s where (10 > s.step and "Method" = 'it''s') order by 1`, ["step < 10, method in it's"]],
    ["SELECT 1 FROM steps WHERE method IN ('a', 'B') -- AND step < 3", ['method in a|B']],
    ['SELECT 1 FROM steps a LEFT JOIN steps AS b ON b.step = 1 WHERE a.step = 2', ['step in 2', '']],
    ['SELECT (SELECT 1 FROM steps WHERE step = 1) FROM steps WHERE step = 2', ['step in 2', 'step in 1']],
    ['SELECT 1 FROM steps WHERE step = 1 UNION SELECT 1 FROM steps', ['step in 1', '']],
    ['SELECT 1 FROM steps WHERE step < 5 AND own OR pc = 0', ['']],
    ['SELECT 1 FROM steps WHERE NOT step < 5 AND step NOT IN (1) AND step NOT BETWEEN 1 AND 2', ['']],
    ['SELECT 1 FROM steps WHERE step < 5 + pc AND step BETWEEN 1 AND 2 * 9 AND step IN (1, pc)', ['']],
    ['SELECT 1 FROM steps WHERE pc BETWEEN 0 AND step > 5 AND (step < 5) = 0', ['']],
    ['SELECT 1 FROM steps WHERE CASE WHEN pc AND step < 5 AND pc THEN 0 ELSE 1 END', ['']],
    ["SELECT 1 FROM steps WHERE method = 'A' COLLATE NOCASE AND step < 0x10", ['']],
    ['SELECT 1 FROM steps GROUP BY pc HAVING step < 5', ['']],
    ['WITH steps AS (SELECT 1 AS step) SELECT 1 FROM steps WHERE step = 1', []],
  ])('%s', (sql, expected) => expect(pushed(sql)).toEqual(expected));
});

describe('SQL over a trace', () => {
  let replay: Replay;
  const rows = (sql: string): unknown[][] => [...querySql(replay, sql).rows];

  beforeAll(async () => {
    replay = Replay.open(await recordLeads());
  });

  it('has a row for every step, numbered by integers', () => {
    const { steps } = replay.trace;
    expect(rows('SELECT count(*), max(step), typeof(step) FROM steps')).toEqual([[steps, steps - 1, 'integer']]);
  });

  it.each([
    ['steps', 'step, depth', "step BETWEEN 1990 AND 4010 AND opcode = 'iload_1'"],
    ['steps', 'step', "class = 'Leads' AND method IN ('find', 'boxed') AND line > 30"],
    ['calls', 'step, end_step, depth, args, result, thrown', "method IN ('countDown', 'wrapped', 'get')"],
    ['calls', 'step, end_step, result, thrown', 'own AND step > 3000 AND step < 9000'],
    ['writes', 'step, target, value', "kind = 'field' AND thread_id = 1 AND step < 9000"],
    ['writes', 'step, target, value', "name IN ('value', 'key', 'size') AND step < 9000"],
    ['exceptions', 'step, exception', 'step > 5000'],
    ['output', 'step, text', 'step >= 5000'],
  ])('gives the same rows of %s whether or not it can skip: %s', (table, columns, condition) => {
    const query = (where: string): unknown[][] => rows(`SELECT ${columns} FROM ${table} WHERE ${where} ORDER BY step`);
    const skipping = query(condition);
    expect(skipping.length).toBeGreaterThan(0);
    expect(skipping).toEqual(query(`(${condition}) OR 0`));
  });

  it('reads only the chunks in which a method runs', () => {
    const streams = vi.spyOn(replay.trace, 'streams');
    replay.seek(0);
    streams.mockClear();
    expect(rows("SELECT count(*) FROM steps WHERE class = 'Leads' AND method = 'copied'")[0][0]).toBeGreaterThan(30);
    expect(streams.mock.calls.length).toBeLessThan(replay.trace.lastChunk / 4);
  });

  it('joins a table to the steps that another names', () => {
    const sql = "SELECT s.opcode FROM exceptions e, steps(e.step, e.step + 1) s WHERE e.class = 'Leads' LIMIT 3";
    expect(rows(sql)).toEqual([['iaload'], ['ldiv'], ['checkcast']]);
  });

  it.each([
    ['DELETE FROM steps', /can only be read/],
    ["ATTACH 'other.db' AS other", /can only be read/],
    ['SELECT 1; SELECT 2', /more than one statement/],
    ['SELECT opcod FROM steps', /Did you mean opcode/],
    ['SELECT * FROM step', /The tables are steps, calls/],
  ])('refuses %s', (sql, message) => expect(() => rows(sql)).toThrow(message));
});
