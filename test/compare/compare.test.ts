import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { compare, type CompareOptions, type Comparison } from '../../src/analysis/compare/compare.js';
import { parseInputs, readInputs } from '../../src/analysis/compare/inputs.js';
import type { Diff } from '../../src/analysis/diff/diff.js';
import { trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile, JDK } from '../support/java.js';

/** All have one class name. */
const spec = (...bytecode: unknown[]): string => JSON.stringify({ classname: 'Max', methodDesc: '(II)I', bytecode });

const cwd = tempFolder({
  'max.json': spec('iload_1', 'iload_2', 'if_icmplt', 0, 7, 'iload_1', 'ireturn', 'iload_2', 'ireturn'),
  'specs/broken.json': '{',
  'specs/divides.json': spec('iload_1', 'iload_2', 'idiv', 'ireturn'),
  'specs/endless.json': spec('goto', 0, 0),
  'specs/first.json': spec('iload_1', 'ireturn'),
  'specs/first-too.json': spec('nop', 'iload_1', 'ireturn'),
  'specs/ill-typed.json': spec('fconst_0', 'ireturn'),
  'specs/longer.json': JSON.stringify({ methodDesc: '(III)I', bytecode: ['iload_1', 'ireturn'] }),
  'specs/turned.json': spec('iload_2', 'iload_1', 'if_icmpge', 0, 7, 'iload_1', 'ireturn', 'iload_2', 'ireturn'),
  'specs/inputs.json': '[[1, 0], [3, 4]]',
});
const ARGUMENTS = ['compare', 'specs', '--inputs', 'specs/inputs.json', '--against', 'max.json', '--max-steps', '1000'];

const run = (...more: string[]): ReturnType<typeof trace> =>
  trace([...ARGUMENTS, ...more], { cwd, env: { JAVA_HOME: undefined, PATH: '' } });
const json = (...more: string[]): Comparison => JSON.parse(run('--json', ...more).stdout) as Comparison;

describe('specs', () => {
  const whole = json('--keep', 'kept');
  const named = (name: string): Comparison['candidates'][number] =>
    whole.candidates.find((each) => each.name === `specs/${name}.json`)!;

  it('are grouped by behaviour, and a bad or endless one is a row', () => {
    expect(
      whole.groups.map(({ members, agrees }) => [members.join(' ').replace(/specs\/|\.json/g, ''), agrees]),
    ).toEqual([
      ['max turned', 2],
      ['first-too first', 1],
      ['divides', 0],
      ['endless', 0],
    ]);
    expect(named('divides').runs).toEqual([
      { outcome: 'threw', exception: 'java.lang.ArithmeticException: / by zero', steps: 3 },
      { outcome: 'returned', result: '0', steps: 4 },
    ]);
    expect(named('endless').runs[1]).toEqual({ outcome: 'step-limit', steps: 1000 });
    expect(['broken', 'ill-typed', 'longer'].map((name) => [named(name).status, named(name).error])).toEqual([
      ['invalid', expect.stringContaining('not valid JSON')],
      ['invalid', expect.stringContaining('VerifyError')],
      ['invalid', expect.stringContaining('index 0: int solve(int, int, int) takes 3 arguments, not 2')],
    ]);
  });

  it('diverge where diff says that their kept traces do', () => {
    const { input, divergence } = whole.groups[2].first!;
    const paths = [whole.reference, named('divides')].map(({ traces }) => traces![input]);
    const { first } = JSON.parse(trace(['diff', '--json', ...paths]).stdout) as Diff;
    expect(divergence?.reason).toBe('different instruction: A runs if_icmplt, and B runs idiv');
    expect(first).toMatchObject(divergence!);
    expect(existsSync(join(cwd, 'kept/specs_first-1.trace'))).toBe(true);
  });

  it('are split among shards that agree on the groups', () => {
    const shards = ['1/2', '2/2'].map((shard) => json('--shard', shard));
    const hashes = ({ candidates, groups }: Comparison): string[] =>
      candidates.map(({ name, group }) => `${name} ${group && groups[group - 1].hash}`);
    expect(shards.flatMap(hashes).sort()).toEqual(hashes(whole).sort());
    expect(run('--shard', '0/2')).toMatchObject({ status: 2, stderr: expect.stringContaining('from 1 to n') });
  });

  it('are shown as a table and as CSV', () => {
    expect(run()).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('1 same, 4 different, 3 invalid; 4 groups'),
    });
    const lines = run('--csv').stdout.trim().split('\n');
    expect(lines).toContain('specs/first.json,different,2,1,"[3, 4]",false,returned,3,,,,,2,,,');
    expect(trace(['compare', 'max.json', 'specs/turned.json', '-i', 'specs/inputs.json'], { cwd }).status).toBe(0);
  });

  it('go on after one that takes too long', async () => {
    const at = (name: string): string => join(cwd, `specs/${name}.json`);
    // Time passes only during the second candidate, so that no load can make another one late.
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    let done = 0;
    const comparison = compare({
      candidates: ['first', 'endless', 'first-too'].map(at),
      inputs: at('inputs'),
      ...{ maxSteps: 1e15, timeout: 3, jobs: 1 },
      onProgress: (count) => (done = count),
    });
    for (; done < 2; await setTimeout(20)) if (done === 1) vi.advanceTimersByTime(1000);
    const { candidates } = await comparison;
    expect(candidates.map(({ status }) => status)).toEqual(['same', 'timeout', 'same']);
  });
});

describe('classes', () => {
  const sorter = (body: string, fields = ''): string => `{ ${fields} public static void sort(int[] a) { ${body} } }`;
  const sources = {
    Library: sorter('java.util.Arrays.sort(a);'),
    Insertion: sorter(
      'for (int i = 1; i < a.length; i++) for (int j = i; j > 0 && a[j] < a[j - 1]; j--) { int t = a[j]; a[j] = a[j - 1]; a[j - 1] = t; }',
    ),
    Short: sorter(
      'for (int i = 1; i < a.length; i++) for (int j = i; j > 1 && a[j] < a[j - 1]; j--) { int t = a[j]; a[j] = a[j - 1]; a[j - 1] = t; }',
    ),
    Once: sorter('if (calls++ == 0) java.util.Arrays.sort(a);', 'static int calls;'),
    Noisy: sorter('java.util.Arrays.sort(a); System.out.println("done");'),
    Helper: '{ static void help() {} }',
  };
  const folder = compile(
    Object.fromEntries(Object.entries(sources).map(([name, text]) => [`${name}.java`, `public class ${name} ${text}`])),
  );

  it('are judged by what they leave in arrays and print, each input on fresh statics', async () => {
    const inputs = join(tempFolder({ 'in.txt': '[1, 3, 2]\n[3, 1, 2]' }), 'in.txt');
    const options: CompareOptions = {
      candidates: [folder],
      against: join(folder, 'Insertion.class'),
      inputs,
      jdk: JDK.home,
    };
    const { groups, candidates } = await compare(options);
    expect(groups.map(({ members }) => members.map((path) => /(\w+)\.class/.exec(path)![1]))).toEqual([
      ['Insertion', 'Library', 'Once'],
      ['Noisy'],
      ['Short'],
    ]);
    expect(candidates.at(-1)?.runs[1].changed).toBeUndefined();
    expect(candidates.at(-2)?.runs[1].changed).toEqual(['[1, 2, 3]']);
    expect(groups[2].first).toMatchObject({ input: 1, divergence: { kind: 'instruction', b: { opcode: 'iconst_1' } } });
  });
});

describe('an input file', () => {
  const argumentsOf = (text: string, name: string): unknown => parseInputs(text, name).map(({ forms }) => forms[0]);

  it.each([
    ['in.txt', '# a and b\n3 [1, 2]\n\n9007199254740993,\t[]\n'],
    ['in.json', '[\n  [3, [1, 2]],\n  [9007199254740993, []]\n]'],
    ['in.json', '{"Inputs": [[3, [1, 2]], [9007199254740993, []]]}'],
    ['in.jsonl', '[3, [1, 2]]\n[9007199254740993, []]'],
    ['in.csv', '3,"[1, 2]"\n9007199254740993,[]\n,\n'],
    ['in.csv', 'sep=;\n3;[1, 2];\n9007199254740993;[];'],
    ['in.tsv', '3\t[1, 2]\n9007199254740993\t[]'],
  ])('reads the same as %s: %j', (name, text) => {
    expect(argumentsOf(text, name)).toEqual([
      ['3', '[1, 2]'],
      ['9007199254740993', '[]'],
    ]);
  });

  it('reads the same with a byte-order mark, in UTF-16 and with CRLF', () => {
    const text = '\ufeff1 "é x"\r\n2 b\r\n';
    const folder = tempFolder({ 'a.txt': text, 'b.txt': Buffer.from(text, 'utf16le') });
    for (const name of ['a.txt', 'b.txt']) {
      expect(readInputs(join(folder, name)).map(({ forms }) => forms)).toEqual([[['1', '"é x"']], [['2', 'b']]]);
    }
  });

  it('may have line ends and tabs in the cells of a table, and is named by line', () => {
    const inputs = parseInputs('1,"two\nlines"\n\n2,a\tb\n', 'in.csv');
    expect(inputs).toMatchObject([
      { forms: [['1', 'two\nlines']] },
      { forms: [['2', 'a\tb']], where: 'in.csv, line 4' },
    ]);
  });

  it('loses no row of a table that looks like a comment', () => {
    expect(argumentsOf('#DIV/0!,1\n//a,2\n', 'in.csv')).toEqual([
      ['#DIV/0!', '1'],
      ['//a', '2'],
    ]);
  });

  it('is not read in a guessed code page', () => {
    const folder = tempFolder({ 'in.txt': Buffer.from('café', 'latin1') });
    expect(() => readInputs(join(folder, 'in.txt'))).toThrow('Save it as UTF-8');
  });

  it('is refused if it is empty, or JSON that was cut short', () => {
    expect(() => parseInputs('\n# nothing\n', 'in.txt')).toThrow('in.txt has no inputs');
    expect(() => parseInputs('[[1, 2], [3', 'in.json')).toThrow('in.json must be an array');
  });
});
