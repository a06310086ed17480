import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { csvCell } from '../../src/analysis/export.js';
import { Sqlite } from '../../src/trace/sqlite.js';
import { recordTrace, startTrace, trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile } from '../support/java.js';

let path: string;
let recorded: Buffer;

beforeAll(() => {
  path = recordTrace(['-cp', compile('test/analysis/programs'), 'Shop']);
  recorded = readFileSync(path);
});

function ask(...args: string[]): string {
  const { status, stdout, stderr } = trace([...args, '-t', path]);
  if (status !== 0) throw new Error(stderr);
  return stdout;
}

const json = (...args: string[]) => JSON.parse(ask(...args, '--json'));
const jsonLines = (...args: string[]) =>
  JSON.parse(
    `[${ask(...args, '--json')
      .trimEnd()
      .replaceAll('\n', ',')}]`,
  );

describe('the answers', () => {
  it('of info and state lead to the uncaught exception', () => {
    const { uncaught, ...info } = json('info');
    expect(info).toMatchObject({ format: 1, complete: true, exitCode: 1, digest: expect.stringMatching(/^\w{64}$/) });
    expect(json('state')).toMatchObject({
      step: uncaught[0].step,
      thread: 'main',
      frames: [{ opcode: 'idiv', line: 28, stack: [{ type: 'java.io.PrintStream' }, { value: '1' }, { value: '0' }] }],
    });
  });

  it('of log are whole steps, from one up to another', () => {
    const [{ step }] = jsonLines('calls', 'factorial');
    expect(jsonLines('log', '--from', String(step), '--to', String(step + 3))).toMatchObject([
      { step, depth: 2, class: 'Shop', method: 'factorial', descriptor: '(I)J', pc: 0, line: 8, opcode: 'iload_0' },
      { opcode: 'iconst_1', popped: [], pushed: [{ type: 'int', value: '1' }], writes: [] },
      { opcode: 'if_icmpgt', popped: [{ value: '3' }, { value: '1' }] },
    ]);
  });

  it('of output name the statement that printed', () => {
    expect(jsonLines('output').slice(0, 3)).toMatchObject([
      { stream: 'stdout', text: '=1+1', printer: { method: 'main', line: 20, opcode: 'invokevirtual' } },
      { stream: 'stderr', text: 'warn \x1b]0;title\x07 \x9b31m' },
      { text: '5', printer: { line: 27 } },
    ]);
  });

  it('of exceptions pair each throw with its catch', () => {
    expect(jsonLines('exceptions')).toMatchObject([
      { exception: 'java.lang.NumberFormatException', method: 'parseInt', caught: { method: 'parse', line: 14 } },
      { exception: 'java.lang.ArithmeticException', message: '/ by zero', caught: null, uncaught: true },
    ]);
  });

  it('of calls are a tree with arguments and results', () => {
    expect(
      ask('calls', '--thread', 'main')
        .replace(/^ *\d+ {2}|#\d+/gm, '')
        .split('\n'),
    ).toEqual([
      'Shop.main(args=String[0]) throws ArithmeticException',
      '  Shop.factorial(n=3) = 6L',
      '    Shop.factorial(n=2) = 2L',
      '      Shop.factorial(n=1) = 1L',
      '  Shop.parse(text="x\\u001b[2J") = -1',
      '',
    ]);
  });

  it('of profile add up to the steps', () => {
    expect(json('profile').steps).toBe(json('info').steps);
    const own = json('profile', '--own');
    expect(own.steps).toBe(jsonLines('log').length);
    expect(own.opcodes).toContainEqual(expect.objectContaining({ opcode: 'lmul', steps: 2 }));
  });

  it('of sql compare written numbers as numbers', () => {
    const query = "SELECT name, value FROM writes WHERE own AND kind = 'static' AND (value > 10 OR value < 0)";
    expect(json('sql', `${query} AND type != 'java.lang.String'`)).toEqual([
      { name: 'price', value: -2.5 },
      { name: 'sold', value: 11 },
      { name: 'sold', value: 12 },
    ]);
  });
});

describe('export', () => {
  it.each([
    ['=1+1', "'=1+1"],
    [' @x', "' @x"],
    ['-2+3', "'-2+3"],
    ['\t=1', `"'\t=1"`],
    ['-1.5E-7', '-1.5E-7'],
    ['a;=1', '"a;=1"'],
    ['a,"b"\nc', '"a,""b""\nc"'],
    [null, ''],
  ])('writes %j in CSV as %j', (cell, text) => expect(csvCell(cell)).toBe(text));

  it('chooses CSV by the name of the file', () => {
    const out = join(tempFolder(), 'writes.csv');
    ask('export', '--table', 'writes', '-o', out);
    expect(readFileSync(out, 'utf8')).toMatch(/^step,thread,[^]*,"'@a,""b""\nc",[^]*,double,-2\.5,/);
  });

  it('has in JSON Lines and SQLite the steps of log', () => {
    const steps = jsonLines('log');
    expect(jsonLines('export')).toMatchObject(steps);
    const out = join(tempFolder(), 'run.db');
    ask('export', '-o', out);
    const db = new Sqlite(out);
    expect(steps).toMatchObject(db.prepare('SELECT step, thread, opcode FROM steps').all());
    expect(db.prepare("SELECT max(value) FROM writes WHERE name = 'sold'").pluck().get()).toBe(12);
    db.close();
  });

  it.each([
    ['run.jsonl', 'SIGINT', 130],
    ['run.db', 'SIGINT', 130],
    ['run.csv', 'SIGTERM', 143],
  ] as const)('leaves only the earlier %s when %s stops it', async (name, signal, status) => {
    const spin = tempFolder({ 'spin.json': '{"bytecode": ["goto", 0, 0]}' });
    const long = recordTrace(['--max-steps', '1e8', join(spin, 'spin.json')]);
    const folder = tempFolder({ [name]: 'earlier' });
    const { child, ended } = startTrace(['export', '-t', long, '-o', join(folder, name)]);
    await expect.poll(() => readdirSync(folder), { timeout: 60_000 }).toHaveLength(2);
    child.kill(signal);
    expect(await ended).toMatchObject({ status, stderr: '' });
    expect(readdirSync(folder)).toEqual([name]);
    expect(readFileSync(join(folder, name), 'utf8')).toBe('earlier');
  });

  it('nests the slices of each named thread for Perfetto', () => {
    const events: { ph: string; tid: number; name: string; ts: number; dur: number }[] = JSON.parse(
      ask('export', '--format', 'perfetto'),
    ).traceEvents;
    const named = events.filter(({ name }) => name === 'thread_name').map(({ tid }) => tid);
    const slices = events.filter(({ ph }) => ph === 'X');
    expect(named).toEqual(expect.arrayContaining(slices.map(({ tid }) => tid)));
    const [main, ...inner] = slices.filter(({ name }) => /main$|factorial/.test(name));
    expect(inner).toHaveLength(3);
    [main, ...inner].reduce((outer, slice) => {
      expect([outer.ts < slice.ts, slice.ts + slice.dur < outer.ts + outer.dur]).toEqual([true, true]);
      return slice;
    });
  });
});

describe('on a terminal', () => {
  it.each([
    ['info'],
    ['log'],
    ['output'],
    ['output', '--json'],
    ['exceptions'],
    ['sql', 'SELECT thread, char(27) FROM calls WHERE own'],
    ['export', '--format', 'csv', '--table', 'output'],
  ])("%s shows the program's control characters as text", (...args) => {
    const shown = ask(...args);
    expect(shown).toContain('\\u001b');
    expect(shown.replaceAll(/[\n\t]/g, '')).not.toMatch(/\p{Cc}/u);
  });

  it.each([['log'], ['export'], ['sql', 'SELECT * FROM steps']])(
    '%s ends quietly when its pipe closes',
    async (...args) => {
      const { child, ended, printed } = startTrace([...args, '-t', path, ...(args[0] === 'sql' ? [] : ['--all'])]);
      await printed(/main/);
      child.stdout.destroy();
      expect(await ended).toMatchObject({ status: 0, stderr: '' });
    },
  );

  it.each<[string[], RegExp]>([
    [['calls', 'factoral'], /Did you mean factorial/],
    [['log', '--from', '1e9'], /no step 1,000,000,000 .* from 0 to/],
    [['log', '--thread', 'nobody'], /Choose from 1 \(main\)/],
    [['export', '--format', 'sqlite'], /needs a file/],
  ])('%j says what is wrong', (args, message) => {
    expect(trace([...args, '-t', path])).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('nothing changes the trace, not even an export to its name', () => {
    expect(trace(['export', '-t', path, '-o', path]).stderr).toMatch(/is the trace itself/);
    expect(readFileSync(path).equals(recorded)).toBe(true);
  });
});
