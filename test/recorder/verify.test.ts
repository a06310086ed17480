import { copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Input } from '../../src/trace/model.js';
import { bytesOf, compress, rowOf, decode, encode } from '../../src/trace/rows.js';
import type { Header, Row, Table } from '../../src/trace/schema.js';
import { Sqlite } from '../../src/trace/sqlite.js';
import { recordTrace, trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { program, stateAt, summaryOf, withReplay } from './support.js';

/** A copy in which every row of a table has gone through `change`, and has a valid checksum. */
function forged(original: string, table: Table, change: (bytes: Buffer, id: number) => Uint8Array | void): string {
  const path = join(tempFolder(), 'forged.trace');
  copyFileSync(original, path);
  const db = new Sqlite(path);
  for (const stored of db.prepare(`SELECT * FROM ${table}`).all() as Row[]) {
    const bytes = Buffer.from(bytesOf({ ...stored, table }));
    const { id, checksum, data } = rowOf(table, stored.id, compress(change(bytes, stored.id) ?? bytes));
    db.prepare(`REPLACE INTO ${table} VALUES (?, ?, ?)`).run(id, checksum, data);
  }
  db.close();
  return path;
}

function verify(path: string): { status: number | null; first: { step: number; reason: string } } {
  const { status, stdout } = trace(['verify', '--json', '-t', path]);
  return { status, first: JSON.parse(stdout).first };
}

it('two runs of a program that reads nothing have one digest', () => {
  const digestOf = (rounds: string): string => summaryOf(recordTrace(program('Counter', 'sum', rounds))).digest;
  const digest = digestOf('20');
  expect(digestOf('20')).toBe(digest);
  expect(digestOf('21')).not.toBe(digest);
});

it('verify passes once the input files are gone, and writes nothing', () => {
  const cwd = tempFolder({ 'in.txt': 'text' });
  const path = recordTrace(program('Counter', 'copy', 'in.txt', 'out.txt'), { cwd });
  expect(readFileSync(join(cwd, 'out.txt'), 'utf8')).toBe('TEXT');
  for (const name of readdirSync(cwd)) rmSync(join(cwd, name));
  const before = readFileSync(path);
  expect(trace(['verify', '-t', path], { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Verified/),
  });
  expect(readdirSync(cwd)).toEqual([]);
  expect(readFileSync(path).equals(before)).toBe(true);
});

describe('verify fails', () => {
  let path: string;
  beforeAll(
    () => void (path = recordTrace(['--chunk-steps', '2000', ...program('Counter', 'echo')], { input: 'needle\n' })),
  );

  it('on an altered input, at the step that read it', () => {
    const { status, first } = verify(
      forged(
        path,
        'inputs',
        (bytes) => void (bytes.includes('needle') && bytes.write('noodle', bytes.indexOf('needle'))),
      ),
    );
    expect([status, first.reason]).toEqual([1, expect.stringContaining('a logged input was altered')]);
    expect(stateAt(path, first.step).frames.map((frame) => frame.class)).toContain('java.io.FileInputStream');
  });

  it('on an input that was added and never asked for', () => {
    const last = withReplay(path, ({ trace }) => [...trace.inputRows()].length - 1);
    const extra = { call: 'read', result: 1 };
    const copy = forged(path, 'inputs', (bytes, id) =>
      id === last ? encode([...(decode(bytes) as Input[]), extra]) : bytes,
    );
    expect(verify(copy)).toEqual({ status: 1, first: { step: null, reason: 'a logged input was altered' } });
  });

  it('on an altered decision, at its very step', () => {
    const expected = withReplay(path, (replay) => {
      replay.seek(replay.trace.chunk(2).start);
      for (;;) {
        const { step, opcode } = replay.takeStep();
        if (/^(if|invoke|instanceof)/.test(opcode)) return step;
      }
    });
    const copy = forged(path, 'streams', (bytes, id) => void (id === 6 && (bytes[0] ^= 1)));
    expect(verify(copy)).toMatchObject({ status: 1, first: { step: expected } });
  });

  it('on damage that only replay would meet', () => {
    const copy = forged(path, 'pages', () => {});
    new Sqlite(copy).exec('DELETE FROM pages WHERE id = (SELECT max(id) FROM pages)').close();
    expect(verify(copy)).toMatchObject({ status: 1, first: { reason: expect.stringMatching(/damaged.*"pages"/) } });
  });

  it.each<[string, (header: Header) => Header, RegExp]>([
    ['build', (header) => ({ ...header, vmBuild: 'other' }), /another build of jvmtrace/],
    [
      'JDK',
      ({ spec, ...rest }) => ({ ...rest, spec: { ...spec, jdk: { ...spec.jdk!, identity: 'other' } } }),
      /has changed/,
    ],
  ])('to start for another %s, whose trace still replays', (_, change, message) => {
    const copy = forged(path, 'meta', (bytes, id) => (id === 0 ? encode(change(decode(bytes) as Header)) : bytes));
    expect(trace(['verify', '-t', copy])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(stateAt(copy, 100)).toEqual(stateAt(path, 100));
  });
});
