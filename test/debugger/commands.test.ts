import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { complete } from '../../src/cli/prompt/completion.js';
import { Prompt } from '../../src/cli/prompt/prompt.js';
import { Session } from '../../src/debugger/session.js';
import { open, type State } from '../../src/index.js';
import { recordTrace, startTrace, trace, traceJson } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile } from '../support/java.js';
import { lineOf, PROGRAMS } from './support.js';

const recorded: Record<string, string> = {};

/** A copy, so that it has a session of its own. */
function copyOf(main: string): string {
  const path = join(tempFolder(), `${main}.trace`);
  copyFileSync(recorded[main], path);
  return path;
}

/** What each of the commands answers at the prompt. */
function answers(path: string, commands: string[]): string[] {
  const { stdout, status } = trace(['debug', path, '--echo'], { input: commands.join('\n') });
  expect(status).toBe(0);
  return stdout.split(/^(?:\w+\[\d+\]|>) .*\n/m).slice(1);
}

function expectDialogue(path: string, dialogue: [command: string, answer?: RegExp][]): void {
  const found = answers(
    path,
    dialogue.map(([command]) => command),
  );
  expect(dialogue.map(([command], at) => [command, found[at]])).toEqual(
    dialogue.map(([command, answer]) => [command, expect.stringMatching(answer ?? /^/)]),
  );
}

beforeAll(() => {
  for (const main of ['Tour', 'Pair', 'Scopes', 'Masks'])
    recorded[main] = recordTrace(['-cp', compile(PROGRAMS), main]);
});

describe('the one-shot commands', () => {
  it('keep the cursor, breakpoints and bookmarks, and leave the trace as it is', () => {
    const path = copyOf('Tour');
    const ask = <T = State>(command: string, ...args: string[]): T => traceJson<T>([command, '-t', path, ...args]);
    const last = ask('state');
    expect(last.frames[0]).toMatchObject({ method: 'main', opcode: 'return' });
    ask('bookmark', 'last');
    ask('break', 'Tour.fib', '--if', 'n == 3');
    ask('break', 'main');
    expect(ask('continue-back')).toMatchObject({
      events: [{ breakpoint: 0 }],
      frames: [{ locals: [{ value: '3' }] }, {}, {}],
    });
    expect(ask('print', '--frame', '2', 'n * 2L')).toMatchObject({ type: 'long', value: '8' });
    const ahead = ask('step', '40');
    expect(ask('step-back', '--by', 'out').frames.length).toBe(ahead.frames.length - 1);
    expect(ask('undo')).toEqual(ahead);
    ask('goto', 'start');
    expect([ask('continue'), ask('continue')].map(({ frames }) => frames[0].method)).toEqual(['main', 'fib']);
    expect(ask('goto', 'last')).toEqual(last);
    expect(readFileSync(path).equals(readFileSync(recorded.Tour))).toBe(true);

    copyFileSync(recorded.Scopes, path);
    expect(ask('break')).toEqual([]);
  });

  it('start from a new cursor after the page has saved a bookmark elsewhere', () => {
    const path = copyOf('Tour');
    const session = Session.open(path, { at: 5 });
    session.addBookmark('early');
    session.saveLists();
    expect(traceJson<State>(['state', '-t', path]).step).toBe(session.replay.startingPoint());
    expect(traceJson(['bookmark', '-t', path])).toEqual([{ name: 'early', step: 5 }]);
  });

  it('keep them in the cache if they cannot be beside the trace, and survive damage', () => {
    const path = copyOf('Tour');
    writeFileSync(`${path}-session`, '{"position": "x"');
    expect(traceJson<State>(['state', '-t', path]).frames[0].method).toBe('main');

    // Unlike a folder's permissions, this also stops root.
    const blocked = copyOf('Tour');
    mkdirSync(`${blocked}-session`);
    trace(['goto', '-t', blocked, '7']);
    expect(traceJson(['state', '-t', blocked]).step).toBe(7);
    expect(readdirSync(dirname(blocked))).toHaveLength(2);
  });

  it('list hits with values', () => {
    const { stdout } = trace([
      'hits',
      '-t',
      recorded.Tour,
      '--json',
      'Tour.fib',
      '--if',
      'n > 1',
      '--print',
      '12 / (n - 3)',
    ]);
    const hits = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line) as { print?: { value: string }; error?: string });
    expect(hits.map(({ print, error }) => print?.value ?? error)).toEqual([
      '12',
      expect.stringContaining('/ by zero'),
      '-12',
      '-12',
    ]);
  });

  it.each([
    [['hits', 'Tour.fib', '--print', 'm'], /no variable m .* The locals are n/],
    [['break', 'Tuor:5'], /Did you mean Tour\?/],
    [['break', 'Tour.add(long)'], /Choose from Tour.add\(int\); Tour.add\(java.lang.String\)/],
    [['break', 'Tour:13'], /nearest are 12 and 15/],
    [['goto', 'edn'], /Did you mean end\?/],
    [['history', 'result + 1'], /computed, not stored/],
  ])('refuse %j with a hint', ([command, ...args], hint) => {
    expect(trace([command, '-t', recorded.Tour, ...args])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(hint),
    });
  });
});

describe('the prompt', () => {
  it('sets, lists and clears breakpoints, and moves both ways', () => {
    const script = join(tempFolder({ script: '\ufeffstop in Tour.<init>\r\n# a comment\r\nrun\r\n' }), 'script');
    expectDialogue(copyOf('Tour'), [
      [`read ${script}`, /Breakpoint hit: "thread=main", Tour.<init>\(\), line=10 bci=0/],
      ['break add(String):1', /Set breakpoint Tour.add\(java.lang.String\):1 \(number 1\)/],
      ['break halve log halving {n}'],
      ['stop at Tour.java:15'],
      ['clear 0 3', /^Removed: .*<init>\nRemoved: .*:15\n$/],
      ['break', /^Breakpoints set:\n {2}1 .*\n {2}2 .* log halving \{n\}\n$/],
      ['monitor print digits'],
      ['cont', /^halving 12\nhalving 6\n[^]*Breakpoint hit: .* bci=1 [^]*digits = "5"\n$/],
      ['!!', /digits = "x"/],
      ['unmonitor 1'],
      ['stepi', /=> +2: invokestatic .*parseInt/],
      ['stack', /stack0 = "x" \(java.lang.String\)\nstack1 = Tour#\d+\{total=7\}/],
      ['catch NumberFormatException'],
      ['cont', /NumberFormatException \(to be caught at: Tour.main\(\)/],
      ['print this.total', /this.total = 7/],
      ['2 reverse-continue', /bci=1 [^]*bci=1 /],
      ['pop', new RegExp(`Tour.main\\(\\), line=${lineOf('Tour', 'add("5")')}`)],
      ['undo', /Tour.add\(\)/],
      ['clear all'],
      ['trace go methods'],
      [
        'step up',
        /^Method entered: .*\nMethod exited: return value = <void value>: .*\nMethod exited.*\nStep completed/,
      ],
      ['untrace'],
      ['watch all second.total'],
      ['cont-back', /second.total is 2, will be 7/],
      ['cont-back', /Field \(Tour.total\) access encountered/],
      ['set result = 1', /makes no sense on a recording.*trace resume/],
      ['nxet', /Did you mean next\?/],
    ]);
  });

  it('watches a local that is not in scope yet, and lists its history', () => {
    expectDialogue(copyOf('Tour'), [
      ['stop in fib'],
      ['run'],
      ['clear all'],
      ['history left', /Tour.fib:19 +│ 2 +│\n└/],
      ['watch left'],
      ['cont', /^left will be 2: /],
      ['cont', /exited/],
    ]);
  });

  it('shows threads and their locks', () => {
    expectDialogue(copyOf('Pair'), [
      ['why', /IllegalStateException at Pair.main/],
      ['stop other in Pair.work'],
      ['run', /"thread=other"/],
      ['next 3', /"thread=other"/],
      ['threads main', /^Group main:\n.* main .*\n.* other +running \(runs the next step\)\n$/],
      ['until 9'],
      ['lock LOCK', /Owned by: \w+, entry count: 1/],
      ['threadlocks', /Owned monitor: Object#\d+/],
      ['thread main', /Object.wait/],
      ['print Thread.currentThread().getName()', /"main"/],
      ['clear all'],
      ['cont', /IllegalStateException \(uncaught\)/],
      ['cont', /exited with status 1/],
    ]);
  });

  it("reads the JDK's objects whatever subclasses declare, and the exceptions that the VM makes", () => {
    expectDialogue(copyOf('Masks'), [
      ['break Worker.wait'],
      ['run', /"thread=worker"/],
      ['threads main', /Worker\)\d+ +worker /],
      ['state', /unit .* DAYS .*\n.*count .* 3 .*\n.*list .* \[1\] /],
      ['calls Worker.wait', /unit=DAYS, count=3L/],
      ['catch IndexOutOfBoundsException if $exception.getMessage() != null'],
      ['finish 2', /^This thread runs no later[^]*"thread=worker"/],
      ['cont', /ArrayIndexOutOfBoundsException .*"arraycopy: last source index 1/],
      ['cont', /NullPointerException \(uncaught\) .*because .*missing.* is null/],
      ['exceptions', /because "missing" is null/],
      ['cont'],
      ['next', /^The application exited/],
    ]);
  });

  it('steps past an initialiser that the use of a static runs, as jdb does', () => {
    const line = lineOf('Scopes', 'Late.value');
    expectDialogue(copyOf('Scopes'), [
      [`break Scopes:${line}`],
      ['run Scopes other', /runs as it was recorded/],
      ['run Scopes', /^Breakpoint hit/],
      ['step', new RegExp(`Scopes.main\\(\\), line=${line + 1} `)],
      ['step-back', new RegExp(`Scopes.main\\(\\), line=${line} `)],
      ['break Late.<clinit>'],
      ['step', /^Breakpoint hit.*<clinit>/],
    ]);
  });

  it('knows outer and captured names, and never passes on a control sequence', () => {
    expectDialogue(copyOf('Scopes'), [
      [`stop at Scopes:${lineOf('Scopes', '// inside')}`],
      ['hits IntSupplier.getAsInt print captured', /Scopes\$1.getAsInt.* 2 /],
      ['run', /Scopes\$1.getAsInt/],
      ['print outer + captured + Scopes.this.outer', /= 4\n/],
      ['print Late.value', /not initialised yet/],
      ['history Late.value', /<clinit>.* 7 /],
      ['up 2'],
      ['print named', /named = "named"/],
      ['locals', /alarm = "\\u001b\[2J"/],
      ['cont', /^\\u001b\[2J7\n/],
    ]);
  });

  it('works without debug information, and finds sources that the trace lacks', () => {
    const classesOnly = (flags: string[]): string => {
      const folder = tempFolder({
        'a/b/c/d/e/Tour.class': readFileSync(join(compile(PROGRAMS, { flags }), 'Tour.class')),
      });
      return recordTrace(['-cp', join(folder, 'a/b/c/d/e'), 'Tour']);
    };
    expectDialogue(classesOnly(['-g:none']), [
      ['stop at Tour:15', /no line numbers/],
      ['break fib:9 if local0 == 1'],
      ['run', /line=-1 bci=9 .*\n=> +9: iconst_2/],
      ['locals', /local0 = 1/],
      ['next', /bci=10/],
      ['print stack1 < stack0', /true/],
      ['list', /=> +10: if_icmpge/],
    ]);
    expectDialogue(classesOnly(['-g']), [
      ['list', /Source file not found: Tour.java/],
      [`use ${join(ROOT, PROGRAMS)}`],
      ['list fib', /15 => +calls\+\+/],
    ]);
  });

  it.each([
    '999999999 print 6 * 7',
    'sql WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL SELECT i + 1 FROM n) SELECT 42 FROM n WHERE i < 200',
  ])('cancels "%s" on Ctrl-C, and goes on', async (command) => {
    const running = startTrace(['debug', copyOf('Tour')]);
    running.child.stdin.write(`${command}\n`);
    await running.printed(/ 42/);
    running.child.kill('SIGINT');
    await running.printed(/Cancelled/);
    running.child.stdin.write('print calls\nquit\n');
    expect(await running.ended).toMatchObject({ status: 0, stdout: expect.stringMatching(/calls = 7\n$/) });
  });

  it.each([
    ['reverse-fi', ['reverse-finish']],
    ['stop in Tour.h', ['Tour.halve']],
    ['print 1 + res', ['result']],
    ['print first.t', ['first.total']],
    ['break fib if cal', ['calls']],
  ])('completes "%s"', (line, words) => {
    const session = Session.open(recorded.Tour, { isFresh: true });
    session.goto(session.replay.position - 1);
    session.cursor.select(undefined, session.cursor.thread!.frames().length - 1);
    expect(complete(new Prompt(session, false), line)[0]).toEqual(words);
    session.replay.close();
  });
});

it('has a library that steps, seeks and logs', async () => {
  const run = open(recorded.Tour);
  const start = run.seek(0);
  expect((await run.step({ by: 'line' })).frames.map(({ method }) => method)).toEqual(['fib', 'main']);
  expect([...run.log({ to: 2 })].map(({ opcode }) => opcode)).toEqual(['iconst_4', 'invokestatic']);
  expect(await run.stepBack({ count: 2 })).toEqual(start);
  const number = await run.setBreakpoint('Tour.halve');
  expect((await run.continue())?.frames[0].locals).toMatchObject([{ name: 'n', value: '12' }]);
  run.clearBreakpoint(number);
  expect([await run.continueBack(), run.position]).toEqual([undefined, 0]);
  expect(() => run.seek(run.steps + 1)).toThrow(/There is no step/);
  await expect(run.step({ count: -1 })).rejects.toThrow(/whole number/);
  const motion = run.step();
  expect(() => run.state()).toThrow(/Await/);
  await motion;
  run.close();
});
