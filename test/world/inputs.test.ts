import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { TraceReader } from '../../src/trace/reader.js';
import { startTrace } from '../support/cli.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { realJava } from '../support/java.js';
import { expectSameResult, expectVerified, program, record } from './support.js';

describe('a run that reads and writes files', () => {
  let cwd: string;
  let path: string;
  beforeAll(async () => {
    cwd = tempFolder({
      'whole.txt': 'seen in whole',
      'part.txt': 'seen in part, then an unasked rest',
      'unread.txt': 'unasked file',
      'victim.txt': '',
    });
    const env = { WANTED: 'seen variable', UNWANTED: 'unasked variable' };
    const run = await record(program('Inputs', 'files'), { cwd, env });
    expect(run.stdout, run.stderr).toMatch(/^13 13\n12 -?\d+\n$/);
    expect(readFileSync(join(cwd, 'made', 'out.txt'), 'utf8')).toBe('written');
    path = run.path;
  });

  it('stores what the program read, and nothing else', () => {
    const trace = TraceReader.open(path);
    const asText = (result: unknown): string =>
      result instanceof Uint8Array ? Buffer.from(result).toString('latin1') : inspect(result, { maxArrayLength: null });
    const held = [trace.spec, ...[...trace.inputRows()].flat().map(({ result }) => result)].map(asText).join('\n');
    trace.close();
    for (const text of ['seen in whole', 'seen in part', 'seen variable']) expect(held).toContain(text);
    expect(held).not.toMatch(/unasked|UNWANTED/);
  });

  it('verifies once its files are gone, and changes none', async () => {
    for (const name of readdirSync(cwd)) rmSync(join(cwd, name), { recursive: true });
    writeFiles(cwd, { 'victim.txt': '' });
    await expectVerified(path, { cwd, env: { WANTED: 'other' } });
    expect(readdirSync(cwd)).toEqual(['victim.txt']);
  });
});

describe('standard input', () => {
  it('gives what java gives, and is not read again by verify', async () => {
    const input = `\ufeffgrüß\r\n\n日本\n${'many lines\n'.repeat(10_000)}no line end`;
    const run = await record(program('Inputs', 'lines'), { input });
    expectSameResult(run, realJava(program('Inputs', 'lines'), { input }));
    await expectVerified(run.path, { input: 'something else' });
  });

  it('shows a prompt before it blocks, and lets other threads run meanwhile', async () => {
    const path = join(tempFolder(), 'run.trace');
    const running = startTrace(['run', '-o', path, ...program('Inputs', 'dialogue')]);
    await running.printed(/first\? $/);
    running.child.stdin.write('one\n');
    await running.printed(/still running/);
    running.child.stdin.end('two\n');
    expect((await running.ended).stdout).toBe('first? got one\nstill running\ngot two\ngot null\n');
    await expectVerified(path);
  });
});

it.each([
  { TZ: 'Asia/Kathmandu', LC_ALL: 'C.UTF-8' },
  { TZ: 'XYZ-3', LC_ALL: 'C' },
])('takes the time zone and the encoding from the environment: $TZ, $LC_ALL', async (settings) => {
  const env = { ...settings, WORD: 'grüß' };
  expectSameResult(await record(program('Inputs', 'locale'), { env }), realJava(program('Inputs', 'locale'), { env }));
});

describe('the clock', () => {
  const times = (stdout: string): number[] => stdout.split(' ').map(Number);

  it('starts at the time given, and skips a sleep of a day', async () => {
    const [time, day] = ['2001-02-03T04:05:06Z', 86_400_000];
    const [start, end] = times((await record(['--clock', time, ...program('Inputs', 'clocks', String(day))])).stdout);
    expect(start - Date.parse(time)).toBeOneOf([...Array(100).keys()]);
    expect(end - start - day).toBeOneOf([20, 21]);
  });

  it('can be the real one, whose readings verify', async () => {
    const before = Date.now();
    const run = await record(['--clock', 'real', ...program('Inputs', 'clocks', '300')]);
    const [start, end] = times(run.stdout);
    expect(start).toBeGreaterThanOrEqual(before);
    expect(end).toBeGreaterThanOrEqual(start + 319);
    expect(end).toBeLessThanOrEqual(Date.now());
    await expectVerified(run.path);
  });
});
