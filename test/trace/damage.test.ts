import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { UserError } from '../../src/support/errors.js';
import { TraceReader } from '../../src/trace/reader.js';
import { bytesOf, compress, rowOf } from '../../src/trace/rows.js';
import { TABLES, type Row } from '../../src/trace/schema.js';
import { Sqlite } from '../../src/trace/sqlite.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { Random } from '../support/random.js';
import { contentOf, expectedContent, hashOfFile, writeSample } from './samples.js';

let original: string;
beforeAll(async () => void (original = (await writeSample(7)).path));

function altered(sql: string): string {
  const path = join(tempFolder(), 'a.trace');
  copyFileSync(original, path);
  new Sqlite(path).exec(sql).close();
  return path;
}

function readAll(path: string): unknown {
  const reader = TraceReader.open(path);
  try {
    return contentOf(reader);
  } finally {
    reader.close();
  }
}

/** Undefined if it is refused with a message. */
function readOrRefuse(path: string): unknown {
  try {
    return readAll(path);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return undefined;
  }
}

describe('what is not a usable trace is named', () => {
  it('missing, empty, text, a folder or another database', () => {
    const folder = tempFolder({ empty: '', text: 'class Foo {}\n'.repeat(50) });
    expect(() => readAll(join(folder, 'none'))).toThrow(/There is no trace .*none/);
    for (const path of [join(folder, 'empty'), join(folder, 'text'), folder, altered('PRAGMA application_id = 1')]) {
      expect(() => readAll(path)).toThrow(`${path} is not a trace`);
    }
  });

  it('from a newer format', () => {
    expect(() => readAll(altered('PRAGMA user_version = 2'))).toThrow(/format 2, which is newer.*Upgrade/);
  });

  it('cut short', () => {
    const path = join(tempFolder({ cut: readFileSync(original).subarray(0, -16384) }), 'cut');
    expect(() => readAll(path)).toThrow(/cut is damaged: it is cut short/);
  });

  it.each([
    ["UPDATE inputs SET data = x'0090' WHERE id = 1", /row 1 of "inputs": its checksum/],
    ['DELETE FROM pages WHERE id >= 1 << 17', /row \d+ of "pages": it is missing/],
    ['DELETE FROM streams WHERE id = 3; UPDATE streams SET id = 3 WHERE id = 6', /row 3 of "streams": its checksum/],
    ['DELETE FROM chunks WHERE id = 7', /row 7 of "chunks": it is missing/],
    ['DELETE FROM classes WHERE id = 4', /row 4 of "classes": it is missing/],
    ['ALTER TABLE meta RENAME TO m; CREATE VIEW meta AS SELECT * FROM m', /the table "meta" is missing or altered/],
  ])('after %s', (sql, message) => {
    expect(() => readAll(altered(sql))).toThrow(message);
  });
});

describe('fuzzing', () => {
  it('a changed file is read as it was written, or refused', () => {
    const random = new Random(1);
    const bytes = readFileSync(original);
    const used = [...bytes.keys()].filter((at) => bytes[at] !== 0);
    const expected = readAll(original);
    const path = join(tempFolder(), 'a.trace');
    let refused = 0;
    for (let round = 0; round < 300; round++) {
      const changed = Buffer.from(bytes);
      // Half of the changes hit SQLite's own structures, at the start of its pages.
      const at =
        round % 2 ? random.pick(used) : random.below(bytes.length / 16384) * 16384 + random.below(round % 4 ? 20 : 120);
      changed[at] ^= 1 << random.below(8);
      writeFileSync(path, changed);
      const content = readOrRefuse(path);
      if (content === undefined) refused++;
      else expect(isDeepStrictEqual(content, expected), `byte ${at}`).toBe(true);
    }
    expect(refused).toBeGreaterThan(100);
  });

  it('a changed row with a valid checksum gives a result or a message', () => {
    const random = new Random(2);
    const path = altered('');
    const db = new Sqlite(path).exec('PRAGMA synchronous = OFF');
    const rows = TABLES.flatMap((table) => db.prepare(`SELECT '${table}' AS "table", * FROM ${table}`).all() as Row[]);
    const put = ({ table, id, checksum, data }: Row): unknown =>
      db.prepare(`REPLACE INTO ${table} VALUES (?, ?, ?)`).run(id, checksum, data);
    let refused = 0;
    for (let round = 0; round < 400; round++) {
      const row = random.pick(rows);
      if (bytesOf(row).length === 0) continue;
      put(rowOf(row.table, row.id, compress(random.mutate(bytesOf(row)))));
      if (readOrRefuse(path) === undefined) refused++;
      put(row);
    }
    expect(refused).toBeGreaterThan(50);
  });
});

it('a trace whose writer was killed in a transaction reads up to its last whole chunk, unchanged', async () => {
  const path = altered('');
  const script = `
    const db = new (require('better-sqlite3'))(process.argv[1]);
    db.exec("PRAGMA cache_size = 1; BEGIN; DELETE FROM meta; UPDATE streams SET data = zeroblob(200000)");
    process.kill(process.pid, 'SIGKILL');`;
  await once(spawn(process.execPath, ['-e', script, path], { cwd: ROOT }), 'exit');
  expect(existsSync(`${path}-journal`)).toBe(true);
  const before = hashOfFile(path);
  expect(before).not.toBe(hashOfFile(original));
  expect(readAll(path)).toEqual(expectedContent(1, 7));
  expect(hashOfFile(path)).toBe(before);

  await writeSample(2, { path });
  expect(readAll(path)).toEqual(expectedContent(1, 2));
  expect(readdirSync(dirname(path))).toEqual(['a.trace']);
});

it('a trace opens from a read-only folder, and nothing appears beside it', () => {
  const path = altered('');
  chmodSync(path, 0o444);
  chmodSync(dirname(path), 0o555);
  const reader = TraceReader.open(path);
  expect(contentOf(reader)).toEqual(expectedContent(1, 7));
  expect(readdirSync(dirname(path))).toEqual(['a.trace']);
  chmodSync(dirname(path), 0o755);
});
