import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { changesBetween } from '../../src/analysis/diff/changes.js';
import { type Diff, diff, type DiffOptions } from '../../src/analysis/diff/diff.js';
import { parseSpec } from '../../src/classfile/spec.js';
import type { RunOptions } from '../../src/recorder/run-options.js';
import { Replay } from '../../src/replay/replay.js';
import { marksIn } from '../../src/replay/search.js';
import type { StepShape } from '../../src/replay/shapes.js';
import { finish, items } from '../../src/replay/task.js';
import { link } from '../classfile/support.js';
import { recordHere } from '../replay/support.js';
import { trace } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile } from '../support/java.js';
import { randomSpecs } from '../support/random-specs.js';

const sourceOf = (name: string): string => readFileSync(join(ROOT, `test/compare/programs/${name}.java`), 'utf8');
const [SHOP, DEEP, RACE, CASES] = ['Shop', 'Deep', 'Race', 'Cases'].map(sourceOf);
const classPath = compile({
  'Shop.java': SHOP,
  'Deep.java': DEEP,
  'Race.java': RACE,
  'Cases.java': CASES,
  'other/Store.java': `package other;\n${SHOP.replaceAll('Shop', 'Store').replaceAll('tax', 'duty').replaceAll('price', 'cost')}`,
  'Changed.java': DEEP.replaceAll('Deep', 'Changed').replace('a + b', 'a - b'),
  'Edited.java': SHOP.replaceAll('Shop', 'Edited')
    .replace('    int n', '    // A new line.\n    int n')
    .replace('/ 20', '/ 2'),
});

const recordings = new Map<string, Promise<Replay>>();

function open(options: RunOptions): Promise<Replay> {
  const key = JSON.stringify(options);
  if (!recordings.has(key))
    recordings.set(
      key,
      recordHere({ classPath, ...options }).then(({ path }) => Replay.open(path)),
    );
  return recordings.get(key)!;
}

async function diffOf(a: RunOptions, b: RunOptions, options?: DiffOptions): Promise<Diff> {
  return finish(diff(await open(a), await open(b), options));
}

const shop = { main: 'Shop', args: ['6'] };
const method = (name: string, ...args: string[]): RunOptions => ({
  main: 'Cases',
  jdk: 'none',
  method: name,
  args,
  chunkSteps: 100,
});

function spec(methodDesc: string, bytecode: unknown[], ...args: string[]): RunOptions {
  const main = join(tempFolder({ 'spec.json': JSON.stringify({ methodDesc, bytecode }) }), 'spec.json');
  return { main, args, jdk: 'none' };
}

describe('the first divergence', () => {
  it('is at the first execution of one changed opcode, 50 million steps in', async () => {
    const changed = await open({ main: 'Changed' });
    const rare = changed.classes.named('Changed')[0].methods.find(({ name }) => name === 'rare')!;
    const { step } = finish(changed.search.first({ marks: marksIn(rare, [2]) }))!;
    expect(step).toBeGreaterThan(50e6);
    const { first, output } = await diffOf({ main: 'Deep' }, { main: 'Changed' });
    expect(first).toMatchObject({ kind: 'instruction', a: { opcode: 'iadd' }, b: { opcode: 'isub', step } });
    expect(output.stdout).toMatchObject({ same: false, differing: 1 });
  });

  it.each(['insn', 'line', 'call'] as const)(
    'is absent by %s under other names for classes and members',
    async (by) => {
      const found = await diffOf(shop, { ...shop, main: 'other.Store' }, { by });
      expect(found).toMatchObject({ same: true, first: null });
      expect(found.renamed).toContainEqual({ a: 'Shop$Item', b: 'other.Store$Item' });
      expect(found.threads).toMatchObject([{ a: { name: 'main' }, same: true }]);
    },
  );

  it('is the racing read, in a failing and a passing trace from hunt', () => {
    const cwd = tempFolder();
    trace(['hunt', '-cp', classPath, 'Race'], { cwd });
    const { status, stdout } = trace(['diff', '--json', 'Race-fail', 'Race-pass'], { cwd });
    const { first } = JSON.parse(stdout) as Diff;
    expect([status, first?.kind, first?.a?.instruction]).toEqual([1, 'value', 'getstatic Race.count']);
    expect(first?.context.a.source).toContain('count++');
    const writers = [first!.context.a, first!.context.b].map(({ origin }) =>
      origin.find(({ kind }) => kind === 'store'),
    );
    expect(writers.some((link) => link && 'thread' in link && link.thread !== first?.a?.thread)).toBe(true);
    expect(trace(['diff', 'Race-fail', 'Race-pass'], { cwd }).stdout).toMatch(
      /getstatic Race.count gives[^]*stored in Race.count/,
    );
    expect(trace(['diff', 'Race-pass', 'Race-pass'], { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('No difference'),
    });
  });

  it('is a string that came from outside, though no branch depends on it', async () => {
    const { first } = await diffOf(shop, { ...shop, args: ['06'] });
    expect(first).toMatchObject({
      kind: 'value',
      a: { opcode: 'aaload' },
      values: { a: { value: '6' }, b: { value: '06' } },
    });
  });

  it('is a value that differs only in its high half, just before an iinc', async () => {
    const { first } = await diffOf(method('beforeIncrement', '[1]'), method('beforeIncrement', '[4294967297]'));
    expect(first).toMatchObject({ kind: 'value', a: { opcode: 'laload' }, values: { b: { value: '4294967297' } } });
  });

  it('tells the zeros apart, but not one NaN from another', async () => {
    const quotient = (...args: string[]): RunOptions => spec('(D)D', ['dload_1', 'dreturn'], ...args);
    expect((await diffOf(quotient('0.0'), quotient('-0.0'))).first?.kind).toBe('value');
    expect((await diffOf(quotient('NaN'), quotient('-NaN'))).same).toBe(true);
  });

  it('is an object other than the counterpart, though all ids differ', async () => {
    const { first } = await diffOf(method('swapped', 'null', 'false'), method('swapped', '[1]', 'false'));
    expect(first).toBeNull();
    const swapped = await diffOf(method('swapped', 'null', 'false'), method('swapped', 'null', 'true'));
    expect(swapped.differences.at(-1)).toMatchObject({
      kind: 'value',
      reason: expect.stringContaining('not its counterpart'),
    });
  });

  it('is the first step that pops or pushes otherwise, for random specs on two inputs', async () => {
    const valid = randomSpecs(11, 80).filter(({ text }) => link(parseSpec(text, 'random').bytes).outcome === 'linked');
    const withoutIds = ({ pc, popped, pushed }: StepShape): string =>
      JSON.stringify([pc, popped, pushed], (key, value) => (key === 'id' ? undefined : value));
    let differing = 0;
    for (const [index, { text, args }] of valid.slice(0, 15).entries()) {
      const main = join(tempFolder({ 'spec.json': text }), 'spec.json');
      const [a, b] = [args, valid[index + 1].args].map((each) => ({ main, args: each, jdk: 'none' }));
      const [logA, logB] = [await open(a), await open(b)].map((replay) => [...items(replay.steps())].map(withoutIds));
      const expected = logA.findIndex((step, at) => step !== logB[at]);
      expect((await diffOf(a, b)).first?.a?.step ?? -1).toBe(expected);
      if (expected >= 0) differing++;
    }
    expect(differing).toBeGreaterThanOrEqual(5);
  });

  it('is where one trace stops', async () => {
    const cwd = tempFolder({ 'loop.json': '{"bytecode": ["goto", 0, 0]}' });
    for (const steps of ['10', '20']) trace(['run', '--max-steps', steps, '-o', steps, 'loop.json'], { cwd });
    const { first } = JSON.parse(trace(['diff', '--json', '10', '20'], { cwd }).stdout) as Diff;
    expect(first).toMatchObject({ kind: 'end', a: { step: 9 }, b: { step: 10 } });
  });
});

describe('after it, the runs meet again', () => {
  const paths = ({ differences }: Diff): unknown[] =>
    differences.flatMap(({ kind, only, count }) => (kind === 'value' ? [] : { only, count }));
  const extra = async (a: RunOptions, b: RunOptions): Promise<number> =>
    (await open(b)).trace.steps - (await open(a)).trace.steps;

  it('beyond extra turns of an inner loop', async () => {
    const [a, b] = [method('turns', '0'), method('turns', '40')];
    expect(paths(await diffOf(a, b))).toEqual([{ count: 1, only: { a: 0, b: await extra(a, b) } }]);
  });

  it('beyond each extra call', async () => {
    const [a, b] = [method('call', '[0,0,1,0,0]'), method('call', '[1,0,1,1,0]')];
    expect(paths(await diffOf(a, b))).toEqual([{ count: 2, only: { a: 0, b: await extra(a, b) } }]);
  });

  it('beyond inserted instructions', async () => {
    const found = await diffOf(
      spec('()I', ['iconst_1', 'ireturn']),
      spec('()I', ['iconst_1', 'nop', 'nop', 'ireturn']),
    );
    expect([paths(found), found.output.stdout.same]).toEqual([[{ count: 1, only: { a: 0, b: 2 } }], true]);
  });
});

describe('differently compiled code', () => {
  const old = { ...shop, classPath: compile({ 'Shop.java': SHOP }, { flags: ['--release', '8'] }) };

  it('differs by instruction, but not by line or call', async () => {
    const sames = [];
    for (const by of ['insn', 'line', 'call'] as const) sames.push((await diffOf(shop, old, { by })).same);
    expect(sames).toEqual([false, true, true]);
  });

  it.each(['line', 'call'] as const)('shows a changed result by %s, though its lines have moved', async (by) => {
    const { first } = await diffOf(old, { ...shop, main: 'Edited' }, { by });
    expect(first).toMatchObject({
      kind: 'value',
      a: { method: 'tax' },
      values: { a: { value: '6' }, b: { value: '64' } },
    });
  });
});

describe('between two steps', () => {
  it('are the changed locals, fields and elements, and a frame that was replaced by another call', async () => {
    const early = await open(method('heap', '3'));
    const late = Replay.open(early.trace.path);
    const returns = [...items(early.steps())].filter((step) => step.method === 'fill' && step.opcode === 'ireturn');
    early.seek(returns[0].step);
    late.seek(returns[2].step);
    const { frames, heap, created } = finish(changesBetween(early, late));
    expect(frames.map(({ kind }) => kind)).toEqual(['changed', 'returned', 'entered']);
    expect(frames[0].locals).toMatchObject([{ name: 'i', before: { value: '0' }, after: { value: '2' } }]);
    const texts = heap.map(({ path, before, after }) => `${path} ${before?.value} ${after?.value}`);
    expect([texts.sort(), created]).toEqual([['box.value 1 6', 'squares[1] 0 1'], []]);
  });

  it('are new objects and statics, from the command line', async () => {
    const { path } = (await open(shop)).trace;
    const { status, stdout } = trace(['diff', '-t', path, '--at', '0', 'end']);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/Shop.total: 0 -> 1479[^]*Shop\$Kind.FOOD = /)]);
    expect(trace(['diff', '-t', path, '--at', '5', '5']).status).toBe(0);
    expect(trace(['diff', '-t', path, '--at', '5', '1e9'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no step'),
    });
  });
});
