// A trace opens in every later release. If a change fails this test, raise FORMAT_VERSION, go on reading the old
// format, and add a sample of the new one with released/make.ts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { exceptions } from '../../src/analysis/exceptions.js';
import { outputLines } from '../../src/analysis/output.js';
import { Replay } from '../../src/replay/replay.js';
import { ALL_CODE } from '../../src/replay/search.js';
import { items } from '../../src/replay/task.js';
import type { ObjectValue } from '../../src/replay/values.js';
import { UserError } from '../../src/support/errors.js';
import { bytesOf, compress, rowOf } from '../../src/trace/rows.js';
import { FORMAT_VERSION, type Row, TABLES } from '../../src/trace/schema.js';
import { type Database, Sqlite } from '../../src/trace/sqlite.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { Random } from '../support/random.js';

function unpack(format: number): string {
  const packed = readFileSync(join(ROOT, `test/replay/released/format-${format}.trace.gz`));
  return join(tempFolder({ 'sample.trace': gunzipSync(packed) }), 'sample.trace');
}

function rowsOf(db: Database): Row[] {
  return TABLES.flatMap((table) => db.prepare(`SELECT '${table}' AS "table", * FROM ${table}`).all() as Row[]);
}

describe.each(Array.from({ length: FORMAT_VERSION }, (_, index) => index + 1))('a trace of format %i', (format) => {
  it('has the state, events and source of its run', () => {
    const replay = Replay.open(unpack(format));
    const { classes, heap, trace } = replay;
    trace.checkAll();
    expect(trace.chunk(trace.lastChunk).keyframe).toBeGreaterThan(0);
    // From the first keyframe to the end, which checks every branch.
    while (replay.position < trace.steps) replay.seek(Math.min(replay.position + 10_000, trace.steps));

    const reopened = Replay.open(trace.path);
    reopened.seek(reopened.startingPoint());
    replay.seek(reopened.position);
    expect(replay.state()).toEqual(reopened.state());
    expect(replay.state().frames).toMatchObject([
      {
        method: 'run',
        opcode: 'lreturn',
        line: 40,
        stack: [{ type: 'long', value: '59999299993' }],
        locals: [
          { name: 'rounds', value: '600000' },
          { name: 'label', value: 'größe' },
          { name: 'shape', type: 'Sample$Square' },
          { name: 'area', value: '2.25' },
          { name: 'grid', type: 'short[][]', length: 2 },
          { name: 'copy', type: 'short[]', length: 3 },
          { name: 'sum', value: '59999299993' },
        ],
      },
    ]);
    const [, , shape, , , copy] = replay
      .runningFrame()
      .locals()
      .map(({ value }) => value as ObjectValue);
    const field = (name: string): unknown => heap.field(shape, shape.class.findField(name)!);
    expect([field('side'), field('made'), heap.element(copy, 2)]).toEqual([
      { kind: 'float', value: 1.5 },
      { kind: 'int', value: 101 },
      { kind: 'short', value: -7 },
    ]);
    expect([...items(exceptions(replay))]).toMatchObject([{ message: '/ by zero', line: 36, caught: { line: 37 } }]);
    expect([...outputLines(replay)]).toMatchObject([{ stream: 'stdout', text: '59999299993' }]);
    expect(classes.named('Sample')[0].source()?.text).toContain('static long mix(int rounds)');
  });

  it('holds nothing of a JDK, or of the machine that made it', () => {
    const path = unpack(format);
    const { spec } = Replay.open(path).trace;
    expect([spec.jdk, spec.platform, spec.classPath]).toEqual([undefined, {}, ['.']]);
    const content = Buffer.concat(rowsOf(new Sqlite(path)).map((row) => bytesOf(row))).toString('latin1');
    expect(content).not.toMatch(/java\/util\/|jdk\/internal|\/(home|tmp|usr|Users)\//);
  });
});

it('a trace with a changed byte and valid checksums replays, or is refused with a message', () => {
  const random = new Random(3);
  const path = unpack(FORMAT_VERSION);
  const db = new Sqlite(path).exec('PRAGMA synchronous = OFF');
  const put = ({ table, id, checksum, data }: Row): unknown =>
    db.prepare(`REPLACE INTO ${table} VALUES (?, ?, ?)`).run(id, checksum, data);
  const rows = rowsOf(db).filter((row) => row.table !== 'inputs' && bytesOf(row).length > 0);
  const tables = [...new Set(rows.map(({ table }) => table)), 'streams', 'streams', 'pages', 'pages', 'files'];
  let refused = 0;
  for (let round = 0; round < 150; round++) {
    const table = random.pick(tables);
    const row = random.pick(rows.filter((each) => each.table === table));
    const bytes = bytesOf(row);
    // A page is mostly zeros that nothing reads.
    const used = [...bytes.keys()].filter((at) => bytes[at] !== 0);
    put(rowOf(row.table, row.id, compress(random.mutate(bytes, used.length > 0 ? random.pick(used) : 0, 1))));
    let replay: Replay | undefined;
    try {
      replay = Replay.open(path);
      const { steps } = replay.trace;
      for (const range of [{ to: 120 }, { from: steps - 30 }]) {
        for (const { step } of items(replay.steps({ marks: ALL_CODE, ...range }))) if (step % 8 === 0) replay.state();
      }
      Array.from(exceptions(replay));
    } catch (error) {
      if (!(error instanceof UserError)) throw new Error(`Round ${round}, in ${table}`, { cause: error });
      refused++;
    } finally {
      replay?.close();
      put(row);
    }
  }
  expect(refused).toBeGreaterThan(15);
});
