import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { recordTrace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile, JDK_25 } from '../support/java.js';
import { Editor, program, PROGRAMS } from './support.js';

const TEXT = program('Shop');
const lineOf = (text: string): number => TEXT.split('\n').findIndex((line) => line.includes(text)) + 1;
const [FIRST, STOCK, SELL, PRINT] = ['new Shop()', 'stock -=', 'sell(i)', '"sold "'].map(lineOf);

let trace: string;
let source: { path: string };

beforeAll(() => {
  const cwd = tempFolder({ 'Shop.java': TEXT });
  source = { path: join(cwd, 'Shop.java') };
  trace = recordTrace(['-cp', compile(PROGRAMS), '--sourcepath', cwd, 'Shop'], { cwd });
});

/** Stopped at a breakpoint, which is then cleared. */
async function at(breakpoint: Dap.SourceBreakpoint, configuration: object = {}): Promise<Editor> {
  const editor = await new Editor().open({ trace, ...configuration });
  await editor.breakAt(source, breakpoint);
  await editor.go('configurationDone');
  await editor.breakAt(source);
  return editor;
}

/** An expression's value at each stop, up to the edge of the trace. */
async function valuesAtStops(editor: Editor, command: string, expression: string): Promise<string[]> {
  const values = [];
  while ((await editor.go(command)).hitBreakpointIds) values.push(await editor.value(expression));
  return values;
}

/** From the start to the end, and back. */
async function expectStops(editor: Editor, expression: string, values: string[]): Promise<void> {
  await editor.go('evaluate', { expression: 'goto start' });
  expect(await valuesAtStops(editor, 'continue', expression)).toEqual(values);
  expect(await valuesAtStops(editor, 'reverseContinue', expression)).toEqual(values.toReversed());
}

describe('moving', () => {
  it('steps over, into and out in both directions', async () => {
    const editor = await at({ line: SELL });
    expect(editor.stopped).toMatchObject({ reason: 'breakpoint', line: SELL, frame: { source, name: 'Shop.main' } });
    expect(await editor.go('next')).toMatchObject({ reason: 'step', line: PRINT });
    expect(await editor.value('shop.stock')).toBe('9');
    expect((await editor.go('stepBack')).line).toBe(SELL);
    expect(await editor.value('shop.stock')).toBe('10');
    expect((await editor.go('stepIn')).line).toBe(STOCK);
    expect((await editor.go('stepOut')).line).toBe(SELL);
    expect((await editor.go('evaluate', { expression: 'back into' })).line).toBe(lineOf('return stock'));
    expect((await editor.go('evaluate', { expression: 'back out' })).line).toBe(SELL);
    expect(await editor.value('shop.stock')).toBe('10');
  });

  it('steps by instructions, shows the operands, and stops at a disassembled address', async () => {
    const editor = await at({ line: SELL });
    const memoryReference = editor.stopped.frame.instructionPointerReference!;
    const listing = async (instructionOffset: number, instructionCount: number) =>
      (await editor.disassembleRequest({ memoryReference, instructionOffset, instructionCount })).body!.instructions;
    const code = await listing(0, 5);
    const opcodes = code.map(({ instruction }) => instruction.split(' ')[1]);
    expect(opcodes).toEqual(['iload', 'aload_1', 'iload', 'invokevirtual', 'iadd']);
    expect(code[0]).toMatchObject({ address: memoryReference, line: SELL, location: source });
    const wide = await listing(-200, 400);
    expect(wide[200]).toEqual(code[0]);
    expect([wide[0].presentationHint, wide[399].presentationHint]).toEqual(['invalid', 'invalid']);
    expect(wide.slice(1).every(({ address }, index) => Number(address) > Number(wide[index].address))).toBe(true);

    const step = async (command: string) =>
      (await editor.go(command, { granularity: 'instruction' })).frame.instructionPointerReference;
    for (const { address } of code.slice(1)) expect(await step('next')).toBe(address);
    expect(await editor.shown(await editor.scope('Operand stack'))).toEqual(['[0]=0', '[1]=9']);
    expect(await step('stepBack')).toBe(code[3].address);

    const offset = Number(code[4].address) - Number(memoryReference);
    await editor.send('setInstructionBreakpoints', {
      breakpoints: [{ instructionReference: memoryReference, offset }],
    });
    await expectStops(editor, 'total', ['0', '9', '16', '20']);
  });

  it('prints output as it passes, stays at the end, and comes back', async () => {
    const editor = await at({ line: SELL, condition: 'i == 3' });
    expect(editor.printed('stdout')).toBe('sold 1\nsold 2\n');
    expect(await editor.go('continue')).toMatchObject({
      reason: 'end',
      description: expect.stringMatching(/status 1/),
    });
    expect((await editor.go('continue')).reason).toBe('end');
    expect(editor.printed('stderr')).toMatch(/^no number\nException in thread "main" java.lang.NullPointerException/);
    expect((await editor.go('stepBack')).line).toBe(lineOf('+= price'));
    expect(await editor.go('reverseContinue')).toMatchObject({ reason: 'entry', line: FIRST });
    expect(editor.printed('stdout')).toBe('sold 1\nsold 2\nsold 3\nsold 4\n');
  });

  it('restarts a frame, jumps to a line, and restarts with the same breakpoints', async () => {
    const editor = await at({ line: lineOf('return stock'), condition: 'amount == 2' });
    const frameId = editor.stopped.frame.id;
    expect(await editor.go('restartFrame', { frameId })).toMatchObject({ reason: 'restart', line: STOCK });
    expect(await editor.value('stock')).toBe('9');
    const { targets } = (await editor.gotoTargetsRequest({ source, line: PRINT })).body;
    for (const [index, i] of ['2', '1'].entries()) {
      expect(await editor.go('goto', { targetId: targets[index].id })).toMatchObject({ reason: 'goto', line: PRINT });
      expect(await editor.value('i')).toBe(i);
    }
    await editor.breakAt(source, { line: FIRST });
    expect(await editor.go('restart')).toMatchObject({ reason: 'breakpoint', line: FIRST });
    expect((await editor.go('restart', { arguments: { trace, stopOnEntry: true } })).reason).toBe('entry');
  });

  it('follows threads, and steps into the JDK when asked to', async () => {
    const editor = await at({ line: lineOf('sell(0)') }, { justMyCode: false });
    const threads = async () => (await editor.threadsRequest()).body.threads;
    expect(await threads()).toContainEqual({ id: editor.stopped.threadId, name: 'clerk' });
    const threadId = (await threads()).find(({ name }) => name === 'main')!.id;
    const all = (await editor.stackTraceRequest({ threadId })).body.stackFrames;
    const page = (await editor.stackTraceRequest({ threadId, startFrame: all.length - 1, levels: 5 })).body;
    expect(page).toMatchObject({ totalFrames: all.length, stackFrames: [{ name: 'Shop.main' }] });
    await editor.breakAt(source, { line: lineOf('parseInt') });
    await editor.go('reverseContinue');
    expect((await threads()).map(({ name }) => name)).not.toContain('clerk');
    expect((await editor.go('stepIn')).frame.name).toBe('Integer.parseInt');
    expect(editor.stopped.frame.presentationHint).toBe('normal');
  });

  it('steps from the frame that the editor shows when the JDK throws', async () => {
    const editor = await at({ line: FIRST });
    await editor.setExceptionBreakpointsRequest({ filters: ['caught'] });
    expect((await editor.go('continue')).frame).toMatchObject({ name: 'Integer.parseInt', presentationHint: 'subtle' });
    expect((await editor.go('stepBack')).frame).toMatchObject({ name: 'Shop.main', line: lineOf('parseInt') });
    await editor.go('continue');
    expect((await editor.go('stepBack', { granularity: 'instruction' })).frame.name).toBe('Integer.parseInt');
  });

  it.skipIf(!JDK_25)("dims the JDK's sources, and steps on in them from a breakpoint there", async () => {
    const editor = await new Editor().open({ program: source.path, jdk: JDK_25?.home, cwd: tempFolder() });
    const breakpoint = { name: 'java.lang.Integer.parseInt(String)', condition: 's.equals("many")' };
    await editor.setFunctionBreakpointsRequest({ breakpoints: [breakpoint] });
    const { frame } = await editor.go('configurationDone');
    expect(frame.source).toMatchObject({ name: 'Integer.java', presentationHint: 'deemphasize' });
    await editor.go('stepIn');
    expect(await editor.value('radix')).toBe('10');
  });

  it('says that the program runs before a move that the client cannot foresee', async () => {
    const editor = await at({ line: SELL });
    const events: string[] = [];
    for (const name of ['continued', 'stopped']) editor.on(name, () => events.push(name));
    await editor.value('total');
    await editor.go('next');
    await editor.go('evaluate', { expression: 'goto start' });
    expect(events).toEqual(['stopped', 'continued', 'stopped']);
  });
});

describe('breakpoints', () => {
  it('stop at the same hits in both directions', async () => {
    const editor = await at({ line: FIRST });
    const cases: [Partial<Dap.SourceBreakpoint>, string][] = [
      [{}, '1234'],
      [{ condition: 'i % 2 == 1' }, '13'],
      [{ hitCondition: '3' }, '3'],
      [{ hitCondition: '>= 3' }, '34'],
      [{ hitCondition: '> 3' }, '4'],
      [{ hitCondition: '< 3' }, '12'],
      [{ hitCondition: '<= 3' }, '123'],
      [{ hitCondition: '% 2' }, '24'],
      [{ hitCondition: '9' }, ''],
      [{ hitCondition: '2', condition: 'i > 1' }, '3'],
    ];
    for (const [modifiers, values] of cases) {
      await editor.breakAt(source, { line: SELL, ...modifiers });
      await expectStops(editor, 'i', [...values]);
    }
    await editor.breakAt(source);
    await editor.setFunctionBreakpointsRequest({ breakpoints: [{ name: 'Shop.sell', condition: 'amount != 2' }] });
    await expectStops(editor, 'amount', ['1', '3', '4', '0']);
  });

  it('log between the lines of output, and do not stop', async () => {
    const editor = await at({ line: FIRST });
    await editor.breakAt(source, { line: SELL, logMessage: 'total {total}', condition: 'i < 3' });
    editor.outputs.length = 0;
    await expectStops(editor, 'i', []);
    const text = editor.outputs.map(({ output }) => output).join('');
    expect(text).toMatch(/^total 0\nsold 1\ntotal 9\nsold 2\n[^]*\ntotal 9\ntotal 0\n/);
  });

  it('watch locals, fields, statics and elements', async () => {
    const editor = await at({ line: SELL });
    const idOf = async (name: string, parent?: { variablesReference: number }) => {
      if (parent) await editor.children(parent);
      const args = { name, variablesReference: parent?.variablesReference, frameId: editor.stopped.frame.id };
      return (await editor.dataBreakpointInfoRequest(args)).body.dataId!;
    };
    const locals = await editor.scope('Locals');
    const shop = (await editor.children(locals)).find(({ name }) => name === 'shop');
    const cases: [Dap.DataBreakpoint, string, string[]][] = [
      [{ dataId: await idOf('total', locals), condition: '$new > 9' }, 'total', ['9', '16', '20']],
      [{ dataId: await idOf('stock', shop) }, 'stock', ['0', '10', '9', '7', '4', '0']],
      [{ dataId: await idOf('stock', shop), accessType: 'read', hitCondition: '<= 3' }, 'stock', ['10', '9', '9']],
      [{ dataId: await idOf('sales', await editor.scope('Static fields')) }, 'sales', ['0', '1', '2', '3', '4']],
      [{ dataId: await idOf('shelves[1200]') }, 'shelves[1200]', ['0']],
    ];
    expect(await idOf('total + 1')).toBeNull();
    for (const [breakpoint, expression, values] of cases) {
      await editor.setDataBreakpointsRequest({ breakpoints: [breakpoint] });
      await expectStops(editor, expression, values);
    }
    expect(editor.stopped.reason).toBe('entry');
    expect(editor.printed('console')).toContain('stock is 9, and will be 7.');
    const changed = once(editor, 'breakpoint');
    await editor.go('restart');
    expect((await changed)[0].body.breakpoint).toMatchObject({
      verified: false,
      message: expect.stringMatching(/earlier recording/),
    });
  });

  it('stop at exceptions, which are described and explained', async () => {
    const editor = await at({ line: FIRST });
    const name = '$exception.getClass().getSimpleName()';
    await editor.setExceptionBreakpointsRequest({ filters: ['caught', 'uncaught'] });
    await expectStops(editor, name, ['"NumberFormatException"', '"NullPointerException"']);
    const filterOptions = [{ filterId: 'caught', condition: '$exception instanceof Error' }];
    await editor.setExceptionBreakpointsRequest({ filters: ['uncaught'], filterOptions });
    const { reason, line, threadId } = await editor.go('continue');
    expect([reason, line]).toEqual(['exception', lineOf('+= price')]);
    expect((await editor.exceptionInfoRequest({ threadId: threadId! })).body).toMatchObject({
      exceptionId: 'java.lang.NullPointerException',
      breakMode: 'unhandled',
      description: expect.stringContaining('"price" is null'),
    });
    expect(await editor.value('why')).toContain(`Shop.main:${lineOf('"coffee"')}`);
  });

  it('say where they can be, and what is wrong with them', async () => {
    const editor = await at({ line: FIRST });
    const { body } = await editor.send('breakpointLocations', { source, line: STOCK - 2, endLine: STOCK + 1 });
    expect(body.breakpoints).toEqual([{ line: STOCK }, { line: STOCK + 1 }]);
    const bad = [{ line: 1 }, { line: SELL, condition: 'i >' }, { line: SELL, hitCondition: 'often' }];
    expect(await editor.breakAt(source, ...bad)).toMatchObject([
      { verified: false, message: expect.stringContaining('no code at line 1') },
      { verified: false, message: expect.stringContaining('i >') },
      { verified: false, message: expect.stringContaining('no hit count') },
    ]);
    expect(await editor.breakAt({ path: '/src/Other.java' }, { line: 3 })).toMatchObject([{ verified: false }]);
    await editor.breakAt(source, { line: SELL, condition: 'totl > 0' });
    expect((await editor.go('continue')).description).toMatch(/condition failed[^]*total/);
  });
});

describe('looking', () => {
  it('opens objects and pages long arrays', async () => {
    const editor = await at({ line: SELL, hitCondition: '2' });
    const locals = await editor.children(await editor.scope('Locals'));
    expect(locals.map(({ name }) => name)).toEqual(['args', 'shop', 'shelves', 'prices', 'total', 'i']);
    const [, shop, shelves, prices] = locals;
    expect(await editor.children(shop)).toMatchObject([{ value: '9', type: 'int', evaluateName: 'shop.stock' }]);
    expect(await editor.shown(prices)).toEqual(['"tea"=3']);
    expect(shelves.indexedVariables).toBe(2500);
    expect(await editor.shown(shelves, { filter: 'indexed', start: 1199, count: 2 })).toEqual(['[1199]=0', '[1200]=7']);
    expect(await editor.shown(shelves, { filter: 'named' })).toEqual([]);
    const parts = await editor.children(shelves);
    expect(parts.map(({ name }) => name)).toEqual(['[0..999]', '[1000..1999]', '[2000..2499]']);
    expect((await editor.shown(parts[1]))[200]).toBe('[1200]=7');
    await editor.go('stepBack');
    await expect(editor.children(shop)).rejects.toThrow(/no variablesReference/);
  });

  it('evaluates, completes and answers history and why without changing the state', async () => {
    const editor = await at({ line: SELL, hitCondition: '3' });
    const evaluate = async (expression: string) =>
      (await editor.evaluateRequest({ expression, context: 'hover' })).body;
    const made = await evaluate('new int[] { shop.sell(5), total }');
    const other = await evaluate('new int[] { 8, 8 }');
    const values = (await editor.value('history total')).split('\n').map((line) => line.split(' ')[2]);
    expect(values).toEqual(['0', '9', '16', '20', '20']);
    expect(await editor.value('why total')).toContain(`Shop.main:${SELL}`);
    expect([await editor.shown(made), await editor.shown(other)]).toEqual([
      ['[0]=2', '[1]=16'],
      ['[0]=8', '[1]=8'],
    ]);
    expect(await editor.value('shop.stock')).toBe('7');
    await expect(editor.value('totl')).rejects.toThrow(/total/);
    const watched = editor.evaluateRequest({ expression: 'totl', context: 'watch' });
    await expect(watched).rejects.toThrow(/^There is no variable totl.*$/);
    const { targets } = (await editor.completionsRequest({ text: '1 + shop.st', column: 12 })).body;
    expect(targets).toEqual([{ label: 'stock', type: 'field' }]);
  });

  it('shows the recorded text of a file that has changed, and keeps its unchanged lines', async () => {
    onTestFinished(() => writeFileSync(source.path, TEXT));
    writeFileSync(source.path, `// one\n// two\n${TEXT.replace('"sold "', '"gave "')}`);
    const editor = await new Editor().open({ trace });
    expect(await editor.breakAt(source, { line: SELL + 2 }, { line: PRINT + 2 })).toMatchObject([
      { verified: true, line: SELL + 2 },
      { verified: false, message: expect.stringContaining('changed') },
    ]);
    const { line, frame } = await editor.go('configurationDone');
    expect([line, frame.source?.path]).toEqual([SELL, undefined]);
    expect((await editor.sourceRequest({ sourceReference: frame.source!.sourceReference! })).body.content).toBe(TEXT);
    await editor.breakAt(frame.source!, { line: PRINT });
    expect((await editor.go('continue')).line).toBe(PRINT);
    await editor.breakAt(source);
    expect((await editor.go('restart')).line).toBe(PRINT);
  });

  it('uses a moved file, whatever its line ends, and counts lines from 0 if asked to', async () => {
    const path = join(tempFolder({ 'Shop.java': `\ufeff${TEXT.replaceAll('\n', '\r\n')}` }), 'Shop.java');
    const editor = await new Editor().open({ trace }, { linesStartAt1: false, columnsStartAt1: false });
    await editor.breakAt({ path }, { line: STOCK - 1 });
    const { frame } = await editor.go('configurationDone');
    expect(frame).toMatchObject({ name: 'Shop.sell', line: STOCK - 1, column: 0, source: { path } });
  });
});
