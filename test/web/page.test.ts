import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { CHROMIUM } from '../../scripts/chromium.js';
import { recordTrace, trace, traceJson } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { eventually, ViewPage } from './view-page.js';
import { classes, record, serve } from './viewing.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const BREAK_AT = 'Break at Class:line or Class.method';

describe.skipIf(!CHROMIUM)('the page', () => {
  let path: string;
  let url: string;
  /** The steps at which `total += square(i)` begins. */
  let rounds: number[];

  beforeAll(async () => {
    path = record('3');
    url = await serve(path);
    const { stdout } = trace(['hits', '--json', '-t', path, 'Shown:16']);
    rounds = Array.from(stdout.matchAll(/"step":(\d+)/g), ([, step]) => Number(step));
    expect(rounds).toHaveLength(3);
  });

  async function openAt(step: number, base = url): Promise<ViewPage> {
    const view = await ViewPage.open(`${base}#step=${step}`);
    await view.isAtStep(step);
    return view;
  }

  it('steps both ways by buttons and keys, and shows what changed', async () => {
    const view = await openAt(rounds[1]);
    await view.click('Step into');
    await view.isAtLine(9);
    await eventually(() => view.rows('Call stack')).toEqual([
      'Shown.square line 9',
      'Shown.sum line 16',
      'Shown.main line 67',
    ]);
    await view.press(']');
    await view.isAtLine(16);
    expect(await view.value('total').textContent()).toBe('1');
    await view.click('Step back into');
    await view.isAtStep(rounds[1]);

    await view.press('ArrowDown');
    await view.isAtLine(17);
    expect(await view.panel('Variables').locator('.changed').allTextContents()).toEqual(['total5int', 'calls2int']);
    await view.press('Shift+ArrowLeft');
    await eventually(() => view.rows('Operand stack')).toEqual(['1 4 popped', '5 int pushed']);
    expect(await view.panel('Bytecode').locator('[aria-current=true] code').textContent()).toBe('istore_1 ');
    await view.press('Shift+ArrowRight', 'ArrowUp');
    await view.isAtStep(rounds[1]);
    await view.press('ArrowRight', 'ArrowRight', 'Shift+ArrowDown');
    await eventually(() => view.rows('Operand stack')).toEqual(['2 popped', '4 int pushed', '1 int']);

    await view.press('Home', 'ArrowLeft');
    await view.says('nothing earlier');
    await view.press('?');
    expect(await view.page.getByRole('dialog').textContent()).toContain('Step over');
  });

  it('plays in both directions, until it is paused or the thread ends', async () => {
    const view = await openAt(rounds[0]);
    await view.control('Speed').selectOption('3 instructions/s');
    await view.press('Space');
    await eventually(() => view.step()).toBeGreaterThan(rounds[0] + 1);
    await view.click('Pause');
    await view.control('Play').waitFor();
    await view.control('Speed').selectOption('50 lines/s');
    await view.click('Play backward');
    await view.says('nothing earlier');
    await view.isAtStep(0);
    expect(await view.control('Pause').count()).toBe(0);
  });

  it('keeps the step in the URL, and lets Back undo a jump', async () => {
    const view = await openAt(rounds[0]);
    await view.press('Shift+ArrowRight');
    await eventually(() => view.page.url()).toBe(`${url}#step=${rounds[0] + 1}`);
    await view.enter('Step', rounds[2].toLocaleString('en'));
    await eventually(() => view.page.url()).toBe(`${url}#step=${rounds[2]}`);
    await view.page.reload();
    await view.isAtStep(rounds[2]);
    await view.page.goBack();
    await view.isAtStep(rounds[0] + 1);
    await view.enter('Step', '1e12');
    await view.says('Give a step from 0 to');
  });

  it('sets breakpoints in the gutters, and shares them with the command line', async () => {
    const copy = join(tempFolder(), 'copy.trace');
    copyFileSync(path, copy);
    for (const command of ['goto 5', 'bookmark early', 'break Shown:24']) trace([...command.split(' '), '-t', copy]);
    const view = await openAt(rounds[0], await serve(copy));
    await eventually(() => view.control('Breakpoint at line 24').getAttribute('aria-pressed')).toBe('true');
    expect(await view.page.locator('.flag').allTextContents()).toEqual(['early']);

    await view.click('Breakpoint at line 16');
    await eventually(() => view.marks('hit')).toBe(4);
    await view.click('Continue');
    await view.isAtStep(rounds[1]);
    await view.press('c', 'c');
    await view.isAtLine(24);
    await view.tab('Breakpoints');
    await view.enter('Condition of Shown.java:16', 'i == 2');
    await eventually(() => view.marks('hit')).toBe(2);
    await view.press('Shift+C');
    await view.isAtStep(rounds[1]);

    await view.click('Breakpoint at line 16');
    await eventually(() => view.marks('hit')).toBe(1);
    await view.click('Breakpoint at pc 10');
    await eventually(() => view.marks('hit')).toBe(4);
    await view.press('c');
    await view.isAtStep(rounds[1] + 1);
    const saved = traceJson<{ target: string }[]>(['break', '-t', copy]);
    expect(saved.map(({ target }) => target)).toEqual(['Shown:24', 'Shown.sum:10']);
    expect(traceJson(['state', '-t', copy]).step).toBe(5);
  });

  it("shows a value's history and origin, and why an exception was thrown", async () => {
    const view = await openAt(rounds[2]);
    await view.value('total').click();
    await eventually(() => view.rows('History', 'code')).toEqual(['0', '1', '5', '14']);
    expect(await view.panel('History').locator('[aria-current=true] code').textContent()).toBe('5');
    await eventually(() => view.rows('Origin', '.what')).toEqual(['stored in total', 'computed by iadd from 1, 4']);
    await view.panel('History').getByText('14', { exact: true }).click();
    await eventually(() => view.rows('Operand stack')).toContain('14 int pushed');

    await view.page.locator('.badge').click();
    await view.says('ArithmeticException is thrown here and never caught');
    await view.page.getByText('Why?').click();
    await eventually(() => view.rows('Origin', '.what')).toContain('computed by isub from 14, 14');
    await view.tab('Exceptions');
    await eventually(() => view.rows('Exceptions', 'code')).toEqual(['ArithmeticException at Shown.sum:25 / by zero']);
    expect(await view.marks('exception')).toBe(1);
  });

  it('jumps to what printed a line, and keeps program text as text', async () => {
    const view = await openAt(0);
    await view.panel('Output').getByText('5', { exact: true }).click();
    await view.isAtLine(17);
    expect(await view.value('i').textContent()).toBe('2');
    await view.panel('Output').getByText(MARKUP).click();
    await view.isAtLine(23);
    expect(await view.value('words').textContent()).toBe(`["${MARKUP}"]`);
    await view.says('<i>main</i>');
    await view.enter('Watch an expression', 'words.get(0) + total');
    await eventually(() => view.value('words.get(0) + total').textContent()).toBe(`"${MARKUP}14"`);
    expect(await view.panel('Source').textContent()).toContain('// <script>alert(2)</script>');
    expect(await view.page.locator('main :is(img, script), i').count()).toBe(0);
  });

  it('opens a huge array by ranges, and each object that a watch makes', async () => {
    const view = await ViewPage.open(url);
    for (const text of ['words.get(0).split(" ")', 'java.util.List.of(7, 8)'])
      await view.enter('Watch an expression', text);
    await view.panel('Variables').locator('[data-name^="words.get"] .twisty').click();
    await eventually(() => view.value('[1]').textContent()).toBe('"src=x"');
    for (const name of ['big', '[990,000 … 999,999]', '[999,900 … 999,999]']) await view.click(`Open ${name}`);
    await view.value('[999999]').click();
    await eventually(() => view.rows('History', 'code, .where')).toEqual(['0 default', '14 sum:20']);
    expect((await view.rows('Variables')).length).toBeLessThan(320);
  });

  it('shows how two traces differ, and goes to either', async () => {
    const view = await ViewPage.open(await serve(path, record('4')));
    const first = view.panel('First divergence');
    expect(await first.locator('header').textContent()).toContain('"3" in A and "4" in B');
    expect(await view.rows('Results', 'code')).toEqual(expect.arrayContaining([MARKUP, '30']));
    await first.locator('[data-side=b] [aria-current=true]').click();
    await eventually(() => view.value('args').textContent()).toBe('["4"]');
    await eventually(() => view.page.url()).toMatch(/#step=2&trace=B$/);
    await view.page.goBack();
    await first.locator('[data-side=a] [aria-current=true]').click();
    await eventually(() => view.value('args').textContent()).toBe('["3"]');
  });

  it('shows classes without debug information', async () => {
    const view = await ViewPage.open(await serve(recordTrace(['-cp', classes(['-g:none']), 'Shown', '3'])));
    await eventually(() => view.panel('Source').textContent()).toContain('Shown names no source file.');
    expect(await view.value('local 1').textContent()).toBe('14');
    const step = await view.step();
    await view.press('Shift+ArrowLeft');
    await view.isAtStep(step - 1);
  });

  it("shows a spec's trace", async () => {
    const spec = { classname: 'Add', methodDesc: '(II)I', bytecode: ['iload', 1, 'iload', 2, 'iadd', 'ireturn'] };
    const folder = tempFolder({ 'add.json': JSON.stringify(spec) });
    const view = await ViewPage.open(await serve(recordTrace([join(folder, 'add.json'), '3', '4'])));
    await eventually(() => view.rows('Operand stack')).toEqual(['3 4 popped', '7 int pushed']);
    await view.press('End');
    await view.isAtStep(4);
    await view.press('ArrowLeft');
    await eventually(() => view.step()).toBeLessThan(4);
  });

  it('shows who waits for whom in a deadlock', async () => {
    const view = await ViewPage.open(await serve(record('deadlock')));
    expect(await view.panel('Deadlock').textContent()).toContain('"main" waits to lock');
    await view.page.locator('.badge').click();
    await view.tab('Threads');
    await eventually(async () => (await view.rows('Threads')).slice(0, 2).join('\n')).toMatch(
      /^main blocked on Object#\d+, held by other\nother blocked on Object#\d+, held by main$/,
    );
    await view.panel('Threads').getByText('other', { exact: true }).click();
    await view.tab('Call stack');
    await eventually(() => view.rows('Call stack', 'code')).toContain('Thread.run');
    await view.isAtLine(50);
  });

  it('stays within a window of a run with thousands of threads', async () => {
    const window = record('crowd', '--last', '2000000');
    const { firstStep } = traceJson<{ firstStep: number }>(['info', '-t', window]);
    expect(firstStep).toBeGreaterThan(0);
    const view = await ViewPage.open(`${await serve(window)}#step=0`);
    await view.isAtStep(firstStep);
    await eventually(() => view.panel('Timeline').textContent()).toMatch(/1,\d{3} threads/);
    await view.tab('Breakpoints');
    await view.enter(BREAK_AT, 'Shown.lambda$crowd$0');
    await eventually(() => view.marks('hit')).toBeGreaterThan(0);
    await view.press('End', 'Shift+C');
    await eventually(() => view.page.locator('.lane[aria-current=true]').allTextContents()).toEqual(['worker-1999']);
    expect(await view.page.locator('.lane').count()).toBeLessThan(30);
    await view.value('calls').click();
    await eventually(async () => (await view.rows('History', 'code')).at(-1)).toBe('2000');
  });
});

describe.skipIf(!CHROMIUM)('the page, on more than 100 million steps', () => {
  let url: string;
  let steps: number;

  beforeAll(async () => {
    const path = record('spin');
    steps = traceJson<{ steps: number }>(['info', '-t', path]).steps;
    expect(steps).toBeGreaterThan(100e6);
    url = await serve(path);
  });

  it('fetches only what is in view while it scrubs and zooms', async () => {
    const calls: { name: string; args: Record<string, number>; text: string }[] = [];
    const view = await ViewPage.open(url, (page) =>
      page.on('requestfinished', async (request) => {
        const text = await request
          .response()
          .then((response) => response?.text())
          .catch(() => undefined);
        if (text && request.method() === 'POST')
          calls.push({ name: request.url().replace(/.*\//, ''), args: request.postDataJSON(), text });
      }),
    );
    const { mouse } = view.page;
    await eventually(() => calls.map(({ name }) => name)).toContain('ownCode');
    const { x, y, width } = (await view.page.locator('.ruler').boundingBox())!;
    const start = calls.length;
    await mouse.move(x + width * 0.9, y + 5);
    await mouse.down();
    await mouse.move(x + width / 2, y + 5, { steps: 20 });
    await mouse.up();
    await eventually(async () => Math.abs((await view.step()) / steps - 0.5)).toBeLessThan(0.002);
    await eventually(() => view.rows('Output', 'code')).toContain(await view.value('round').textContent());
    expect(calls.slice(start).map(({ name }) => name)).not.toContain('timeline');

    await mouse.wheel(0, -1600);
    await eventually(() => calls.findLast(({ name }) => name === 'timeline')?.args.from).toBeGreaterThan(0);
    const zoomed = calls.findLast(({ name }) => name === 'timeline')!;
    const { from, to } = zoomed.args;
    expect(to - from).toBeLessThan(steps / 100);
    expect(await view.panel('Timeline').textContent()).toContain(
      `${from.toLocaleString('en')} to ${to.toLocaleString('en')}`,
    );
    const [{ marks, runs }] = JSON.parse(zoomed.text).rows;
    expect(runs).toEqual([[from, to]]);
    expect(marks.length).toBeGreaterThan(0);
    for (const { step } of marks) expect(step >= from && step < to).toBe(true);

    for (const { name, text } of calls) {
      const { rows = [] } = JSON.parse(text);
      expect(rows.length, name).toBeLessThanOrEqual(24);
      // At most a mark of some 35 bytes for every two pixels.
      expect(text.length, name).toBeLessThan(width * 20);
    }
  });

  it('goes on answering during a long search, and cancels it', async () => {
    const view = await ViewPage.open(`${url}#step=1000`);
    await view.isAtStep(1000);
    await view.tab('Breakpoints');
    await view.enter(BREAK_AT, 'Shown:32');
    await view.enter('Condition of Shown:32', 'Integer.toString(i).isEmpty()');
    await view.page.locator('.gutter.conditional').first().waitFor();
    await view.press('c');
    await view.says('Searching');
    await view.tab('Threads');
    await eventually(() => view.rows('Threads')).toContain('main running');
    await view.status.getByText('Cancel').click();
    await view.press('Shift+ArrowRight');
    await view.isAtStep(1001);
  });
});
