// The page as a user sees it.
import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, afterEach, expect } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';

const PATIENCE = { timeout: 60_000, interval: 100 };

let browser: Promise<Browser> | undefined;
const opened: ViewPage[] = [];

afterEach(async () => {
  const pages = opened.splice(0);
  for (const { page } of pages) await page.close();
  expect(pages.flatMap(({ faults }) => faults)).toEqual([]);
});

afterAll(async () => (await browser)?.close());

export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, PATIENCE);

export class ViewPage {
  /** Script errors, alerts, server errors, and requests to anywhere else. Any fails the test. */
  readonly faults: string[] = [];

  /** `prepare` gets the page before it loads. */
  static async open(url: string, prepare?: (page: Page) => void): Promise<ViewPage> {
    const page = await (await (browser ??= launchChromium())).newPage({ viewport: { width: 1400, height: 900 } });
    const view = new ViewPage(page, url.split('#')[0]);
    opened.push(view);
    prepare?.(page);
    await page.goto(url);
    return view;
  }

  private constructor(
    readonly page: Page,
    base: string,
  ) {
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on('pageerror', (error) => this.faults.push(String(error)));
    page.on('dialog', (dialog) => this.faults.push(`alert ${dialog.message()}`));
    page.on('request', (request) => request.url().startsWith(base) || this.faults.push(request.url()));
    page.on('response', (response) => response.status() < 500 || this.faults.push(`500 ${response.url()}`));
  }

  get status(): Locator {
    return this.page.locator('[role=status]');
  }

  panel(name: string): Locator {
    return this.page.locator(`section[aria-label="${name}"]`);
  }

  /** The text of each row of a panel, with a space between its parts. */
  rows(panel: string, parts = '*'): Promise<string[]> {
    const read = (rows: Element[], wanted: string): string[] =>
      rows.map((row) =>
        Array.from(row.querySelectorAll(`:scope > :is(${wanted})`), (part) => part.textContent)
          .filter(Boolean)
          .join(' '),
      );
    return this.panel(panel).locator('.row').evaluateAll(read, parts);
  }

  value(name: string): Locator {
    return this.panel('Variables').locator(`[data-name="${name}"] .datum`);
  }

  /** The step whose state is shown. */
  async step(): Promise<number> {
    return Number((await this.status.getAttribute('data-step')) ?? NaN);
  }

  async isAtStep(step: number): Promise<void> {
    await eventually(() => this.step()).toBe(step);
  }

  async isAtLine(line: number): Promise<void> {
    await eventually(() => this.panel('Source').locator('[aria-current=true] .gutter').allTextContents()).toEqual([
      String(line),
    ]);
  }

  async says(text: string): Promise<void> {
    await eventually(() => this.status.textContent()).toContain(text);
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  control(label: string): Locator {
    return this.page.locator(`[aria-label="${label}"]`);
  }

  click(label: string): Promise<void> {
    return this.control(label).click();
  }

  tab(name: string): Promise<void> {
    return this.page.locator('[role=tab]', { hasText: name }).click();
  }

  async enter(label: string, text: string): Promise<void> {
    await this.control(label).fill(text);
    await this.press('Enter');
    await this.control(label).blur();
  }

  /** How many marks of a kind the timeline draws. */
  async marks(kind: string): Promise<number> {
    const paths = await this.page
      .locator(`.mark.${kind}`)
      .evaluateAll((all) => all.map((each) => each.getAttribute('d')));
    return paths.join('').split('M').length - 1;
  }
}
