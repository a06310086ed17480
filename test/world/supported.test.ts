// Keeps docs/supported.md true.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/folders.js';
import { compile, JDKS } from '../support/java.js';
import { record } from './support.js';

const PAGE = readFileSync(join(ROOT, 'docs', 'supported.md'), 'utf8');
const ROWS = [...PAGE.matchAll(/^\| `([^`]+)` +\| `([^`]+)`/gm)].map(([, code, result]) => ({ code, result }));

/** An expression that throws may have no value, so it becomes a statement. */
function sourceOf({ code, result }: (typeof ROWS)[number]): string {
  const statement = /^\w+(Exception|Error)\b/.test(result) ? `${code}; return "done";` : `return ${code};`;
  return `show(() -> { ${statement} });`;
}

const SOURCE = `
  import java.net.*; import java.nio.channels.*; import java.nio.file.*; import java.util.*;
  public class Page {
    static void show(java.util.concurrent.Callable<?> work) {
      try { System.out.println(work.call()); }
      catch (Throwable e) { System.out.println(e.getClass().getSimpleName() + ": " + e.getMessage()); }
    }
    public static void main(String[] args) { ${ROWS.map(sourceOf).join('\n')} }
  }`;

it.each(JDKS)('each expression has the result that the page gives, on JDK $feature', async (jdk) => {
  const { stdout } = await record(['--jdk', jdk.home, '-cp', compile({ 'Page.java': SOURCE }), 'Page']);
  const lines = stdout.split('\n');
  expect(ROWS.length).toBeGreaterThan(10);
  // Where the page gives no message, any will do.
  const results = ROWS.map(({ code, result }, index) => ({
    code,
    result: result.includes(': ') ? lines[index] : lines[index].split(': ')[0],
  }));
  expect(results).toEqual(ROWS);
});

it('links to tests that exist, and to every test program or its folder', () => {
  const links = [...PAGE.matchAll(/\]\(\.\.\/(test\/[^)]+)\)/g)].map(([, path]) => path);
  expect(links.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
  const groups = readdirSync(join(ROOT, 'test', 'programs')).map((name) => `test/programs/${name}`);
  const programs = groups
    .filter((group) => !links.includes(group))
    .flatMap((group) => readdirSync(join(ROOT, group)).map((name) => `${group}/${name}`));
  expect(programs.filter((path) => path.endsWith('.java') && !links.includes(path))).toEqual([]);
});
