import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect, it, vi } from 'vitest';
import { CONFIGURATION } from '../../src/dap/launch.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile } from '../support/java.js';
import { DEBUGGER, Editor, program, PROGRAMS } from './support.js';

const ECHO = { args: `a "b c"`, vmArgs: ['-Dcolour=red'], env: { SHADE: 'dish' } };
const ECHOED = 'Content-Length: 5\r\n\r\na|b c\nreddish\n';

const spinning = (cwd: string): Promise<void> =>
  vi.waitFor(() => expect(existsSync(join(cwd, 'spinning'))).toBe(true), { timeout: 60_000 });

it('records a class with its arguments, environment and input', async () => {
  const cwd = tempFolder({ 'in.txt': 'thé' });
  const configuration = { ...ECHO, mainClass: 'Echo', classPaths: [compile(PROGRAMS)], cwd, stdin: 'in.txt', seed: 4 };
  const editor = await new Editor().open({ ...configuration, stopOnEntry: true });
  expect(await editor.go('configurationDone')).toMatchObject({ reason: 'entry', frame: { name: 'Echo.main' } });
  expect(editor.printed('stdout')).toBe('');
  expect((await editor.go('continue')).description).toContain('status 3');
  expect(editor.printed('stdout')).toBe(`${ECHOED}thé`);
  expect((await editor.go('stepBack')).frame.name).toBe('Echo.main');
  expect(existsSync(join(cwd, 'traces/Echo.trace'))).toBe(true);
  await editor.disconnectRequest();
  expect(await editor.ended).toEqual([0, null]);
});

it('runs a jar to its end without debugging, on empty input', async () => {
  const jar = zipSync({
    'META-INF/MANIFEST.MF': Buffer.from('Main-Class: Echo\n'),
    'Echo.class': readFileSync(join(compile(PROGRAMS), 'Echo.class')),
  });
  const editor = new Editor();
  const events = Promise.all([once(editor, 'exited'), once(editor, 'terminated')]);
  await editor.open({ ...ECHO, jar: 'app.jar', cwd: tempFolder({ 'app.jar': jar }), noDebug: true });
  expect((await events)[0]).toMatchObject([{ body: { exitCode: 3 } }]);
  expect(editor.printed('stdout')).toBe(ECHOED);
});

it('records a source file again at a restart', async () => {
  const path = join(tempFolder({ 'Echo.java': program('Echo') }), 'Echo.java');
  const editor = await new Editor().open({ ...ECHO, program: path });
  await editor.breakAt({ path }, { line: 5 });
  expect((await editor.go('configurationDone')).frame).toMatchObject({ line: 5, source: { path } });
  writeFileSync(path, program('Echo').replace('"|"', '"+"'));
  expect((await editor.go('restart')).frame).toMatchObject({ line: 5, source: { path } });
  expect(editor.printed('stdout')).toMatch(/a\+b c\n$/);
});

it('prints what the compiler says, and ends the session if that was a restart', async () => {
  const path = join(tempFolder({ 'Echo.java': program('Echo') }), 'Echo.java');
  const running = await new Editor().open({ ...ECHO, program: path, stopOnEntry: true });
  await running.go('configurationDone');
  writeFileSync(path, 'class Echo {\n  oops\n}');
  await Promise.all([once(running, 'continued'), once(running, 'terminated'), running.send('restart')]);
  const fresh = new Editor();
  await expect(fresh.open({ program: path })).rejects.toThrow(/does not compile/);
  for (const editor of [running, fresh]) expect(editor.printed('stderr')).toContain(`\n${path}:2: error:`);
});

it('names the causes of an exception', async () => {
  const thrown = 'new Error("top", new RuntimeException("middle", new Exception()))';
  const cwd = tempFolder({ 'Chain.java': `class Chain { public static void main(String[] a) { throw ${thrown}; } }` });
  const editor = await new Editor().open({ program: 'Chain.java', cwd });
  await editor.setExceptionBreakpointsRequest({ filters: ['uncaught'] });
  const { threadId } = await editor.go('configurationDone');
  expect((await editor.exceptionInfoRequest({ threadId: threadId! })).body.details?.stackTrace).toBe(
    'Caused by: java.lang.RuntimeException: middle\nCaused by: java.lang.Exception',
  );
});

it('keeps a cancelled recording, and pauses or cancels a long search', async () => {
  const cwd = tempFolder({ 'Spin.java': program('Spin') });
  const editor = new Editor();
  const progress = once(editor, 'progressStart');
  const configuration = { mainClass: 'Spin', classPath: compile(PROGRAMS), sourcePath: cwd, cwd, stopOnEntry: true };
  const opened = editor.open(configuration, { supportsProgressReporting: true });
  await spinning(cwd);
  await editor.send('cancel', { progressId: (await progress)[0].body.progressId });
  await opened;
  expect((await editor.go('configurationDone')).line).toBe(3);

  await editor.breakAt({ path: join(cwd, 'Spin.java') }, { line: 5, condition: 'Long.toString(turn).isEmpty()' });
  const { threadId } = editor.stopped;
  const { request_seq: requestId } = await editor.continueRequest({ threadId: threadId! });
  expect(await editor.go('cancel', { requestId })).toMatchObject({ reason: 'pause', line: 3 });
  await editor.continueRequest({ threadId: threadId! });
  expect((await editor.threadsRequest()).body.threads).toContainEqual({ id: threadId, name: 'main' });
  expect(await editor.go('pause')).toMatchObject({ reason: 'pause', line: 3 });
});

it('ends the recording when the client leaves', async () => {
  const cwd = tempFolder();
  const editor = new Editor();
  void editor.launchRequest({ mainClass: 'Spin', classPaths: compile(PROGRAMS), cwd } as object);
  await spinning(cwd);
  editor.adapter.stdin.end();
  expect(await editor.ended).toEqual([0, null]);
  expect(existsSync(join(cwd, 'traces/Spin.trace'))).toBe(true);
});

it('names what is wrong with a request, and goes on', async () => {
  const editor = new Editor();
  const cases: [string, object | undefined, RegExp][] = [
    ['launch', undefined, /names nothing to debug/],
    ['launch', { mainClass: 'A', trace: 'b' }, /has "mainClass" and "trace"/],
    ['launch', { mainClass: 'A', seed: 'x' }, /"seed" must be a whole number, but is "x"/],
    ['launch', { mainClass: 'A', cwd: 'nowhere' }, /nowhere, which is no folder/],
    ['launch', { mainClass: 'A', stdin: 'gone.txt' }, /gone.txt cannot be read/],
    ['launch', { mainClass: 'A', vmArgs: '--sede 3' }, /unknown option '--sede'/],
    ['launch', { mainClass: 'Missing' }, /Missing/],
    ['launch', { trace: 'gone.trace' }, /gone.trace/],
    ['attach', { port: 5005 }, /"trace" must be a string/],
    ['stackTrace', { threadId: 1 }, /No trace is open/],
    ['variables', {}, /"variablesReference" must be a whole number, but is missing/],
    ['setVariable', {}, /not supported/],
  ];
  for (const [command, args, message] of cases) await expect(editor.send(command, args)).rejects.toThrow(message);
  expect((await editor.initializeRequest()).body?.supportsStepBack).toBe(true);
});

it('describes every launch argument in the manifest and the manual', () => {
  const names = Object.keys(CONFIGURATION).filter((name) => name !== 'noDebug');
  expect(Object.keys(DEBUGGER.configurationAttributes.launch.properties).sort()).toEqual(names.toSorted());
  const manual = readFileSync(join(ROOT, 'docs/editors.md'), 'utf8');
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
