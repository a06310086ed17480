import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { GROUPS, usageOf } from '../../src/cli/prompt/commands.js';
import { trace } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { JDK, runProcess } from '../support/java.js';

/** With UPDATE_DOCS=1, these tests rewrite what they check. Run prettier afterwards. */
function expectCurrent(name: string, current: (text: string) => string, essence: (text: string) => string): void {
  const path = join(ROOT, 'docs', name);
  const text = readFileSync(path, 'utf8');
  if (process.env.UPDATE_DOCS) writeFileSync(path, current(text));
  else expect(essence(text), `docs/${name} is stale: run this test with UPDATE_DOCS=1`).toBe(essence(current(text)));
}

function projectWithExamples(): string {
  const cwd = tempFolder();
  cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
  return cwd;
}

it("lists the prompt's commands as they are", () => {
  const code = (text: string): string => `\`${text.replaceAll('|', '\\|')}\``;
  const tables = GROUPS.map(({ title, commands }) => {
    const rows = commands.map(
      (each) => `| ${code(usageOf(each))} | ${each.names.slice(1).map(code).join(', ')} | ${each.summary} |`,
    );
    return [`### ${title}\n`, '| Command | Also | What it does |', '| - | - | - |', ...rows].join('\n');
  });
  expectCurrent(
    'debugging.md',
    (text) => `${text.slice(0, text.indexOf('### '))}${tables.join('\n\n')}\n`,
    (text) => text.replace(/([ -])\1+/g, '$1'),
  );
});

it('has a walk-through whose commands print what it shows', () => {
  const cwd = projectWithExamples();
  const run = (session: string): string => {
    const [command, ...lines] = session.split('\n');
    const args = [...command.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word).slice(2);
    const input = lines.flatMap((line) => /^main\[\d+\] (.*)/.exec(line)?.[1] ?? []).join('\n');
    const { stdout, stderr } = trace(input ? [...args, '--echo'] : args, { cwd, input });
    return `${command}\n${stdout}${stderr}`;
  };
  expectCurrent(
    'walkthrough.md',
    (text) => text.replace(/^\$ trace [^]*?(?=^\$ |^```)/gm, run),
    // Steps and sizes depend on the JDK.
    (text) => text.replace(/(?<=^│ |step[ =]|Recorded |\(|the )[\d,.]+/gm, 'N').replace(/([ ─])\1+/g, '$1'),
  );
});

it('has an example of the library that prints what its comments say', () => {
  const cwd = projectWithExamples();
  const [, script] = /```js\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/library.md'), 'utf8'))!;
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/jvmtrace'));
  writeFileSync(join(cwd, 'example.mjs'), script);
  const stdout = [...script.matchAll(/^console\.log.*\/\/ (.*)/gm)].map(([, comment]) => `${comment}\n`).join('');
  expect(runProcess(process.execPath, ['example.mjs'], { cwd, env: { JAVA_HOME: JDK.home } })).toEqual({
    status: 0,
    stdout,
    stderr: '',
  });
});
