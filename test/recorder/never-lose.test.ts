import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { record } from '../../src/recorder/record.js';
import { LAUNCHER, startTrace, trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { JDK, runProcess } from '../support/java.js';
import { outputOf, program, stateAt, summaryOf } from './support.js';

const newPath = (): string => join(tempFolder(), 'a.trace');
const spin = (path: string, ...options: string[]): string[] => [
  'run',
  '-o',
  path,
  ...options,
  ...program('Counter', 'spin'),
];

async function recorded(path: string, steps: number): Promise<void> {
  while (!existsSync(path) || summaryOf(path).steps < steps) await setTimeout(5);
}

function expectReplays(path: string): void {
  const { steps, complete } = summaryOf(path);
  expect(complete).toBe(false);
  expect(stateAt(path).frames.at(-1)).toMatchObject({ class: 'Counter', method: 'main' });
  if (steps > 0) expect(stateAt(path, steps - 1).step).toBe(steps - 1);
}

it.each([0, 100_000, 1_000_000, 1_500_000, 3_000_000])(
  'a recorder killed after %i steps leaves a trace',
  async (steps) => {
    const path = newPath();
    // Small chunks keep it in a transaction for much of the time.
    const { child, ended } = startTrace(spin(path, '--chunk-steps', '20000'));
    await recorded(path, steps);
    child.kill('SIGKILL');
    await ended;
    expect(summaryOf(path).outcome).toBeUndefined();
    expect(summaryOf(path).steps).toBeGreaterThanOrEqual(steps);
    expectReplays(path);
    if (steps === 1_000_000) expect(trace(['verify', '-t', path]).status).toBe(0);
  },
);

it('Ctrl-C in an endless loop loses no step, and leaves one file', async () => {
  const path = newPath();
  const { child, ended, printed } = startTrace(spin(path, '--json'));
  await printed(/spinning/);
  child.kill('SIGINT');
  const { status, stderr } = await ended;
  expect(status).toBe(130);
  expect(summaryOf(path).outcome).toEqual(JSON.parse(stderr).outcome);
  expect(outputOf(path)).toBe('spinning\n');
  expect(readdirSync(dirname(path))).toEqual(['a.trace']);
  expectReplays(path);
});

it('Ctrl-C in a blocked read loses nothing, and the read is resumed', async () => {
  const path = newPath();
  const { child, ended, printed } = startTrace(['run', '-o', path, ...program('Counter', 'echo')]);
  await printed(/ready/);
  child.stdin.write('one\n');
  await printed(/1 one/);
  await setTimeout(100);
  child.kill('SIGINT');
  expect((await ended).status).toBe(130);
  expect(outputOf(path)).toBe('ready\n1 one\n');
  expectReplays(path);
  expect(trace(['verify', '-t', path]).stdout).toMatch(/^Verified/);
  expect(trace(['resume', '-t', path], { input: 'two\n' })).toMatchObject({ status: 0, stdout: '2 two\n' });
  expect(trace(['verify', '-t', path]).stdout).toMatch(/^Verified/);
});

it('so does Ctrl-C in a read of a named pipe', async () => {
  const path = newPath();
  const [pipe, copy] = ['pipe', 'copy'].map((name) => join(dirname(path), name));
  runProcess('mkfifo', [pipe]);
  const first = startTrace(['run', '-o', path, ...program('Counter', 'copy', pipe, copy)]);
  const silentWriter = await open(pipe, 'w');
  first.child.kill('SIGINT');
  expect((await first.ended).status).toBe(130);
  await silentWriter.close();
  expectReplays(path);

  const second = startTrace(['resume', '-t', path]);
  const writer = await open(pipe, 'w');
  await writer.writeFile('late');
  await writer.close();
  expect((await second.ended).status).toBe(0);
  expect(readFileSync(copy, 'utf8')).toBe('LATE');
  expect(trace(['verify', '-t', path]).stdout).toMatch(/^Verified/);
});

it('an endless program stops at the size limit, which names --last', () => {
  const path = newPath();
  expect(trace(spin(path, '--max-size', '4m'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/size limit.*--last/),
  });
  expect(statSync(path).size).toBeLessThanOrEqual(4 << 20);
  expect(summaryOf(path).outcome?.reason).toBe('size-limit');
  expectReplays(path);

  const maxSteps = summaryOf(path).steps * 2;
  const resumed = trace(['resume', '-t', path, '--max-size', '4m', '--last', '1000', '--max-steps', String(maxSteps)]);
  expect([resumed.status, summaryOf(path).steps]).toEqual([0, maxSteps]);
});

it.skipIf(process.platform === 'win32')(
  'a write that the system refuses, as on a full disk, ends the trace cleanly',
  () => {
    const path = newPath();
    const { status, stderr } = runProcess('bash', [
      '-c',
      'ulimit -f 4000; exec "$@"',
      '-',
      process.execPath,
      LAUNCHER,
      ...spin(path, '--jdk', JDK.home),
    ]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/Cannot go on writing .*the disk is full/)]);
    expect(summaryOf(path).steps).toBeGreaterThan(0);
    expectReplays(path);
  },
);

it('a fault in the VM leaves the steps before it', async () => {
  const [, classPath, main] = program('Counter');
  const onOutput = (): never => {
    throw new TypeError('broken');
  };
  const { path, outcome } = await record({ main, classPath, args: ['spin'], jdk: JDK.home, out: newPath(), onOutput });
  expect(outcome).toMatchObject({ reason: 'fault', message: expect.stringContaining('broken') });
  expect(summaryOf(path).steps).toBe(outcome.steps);
  expectReplays(path);
});

it('recordings at once, to one name and with a cold boot cache, are all whole', async () => {
  const [path, cwd, env] = [newPath(), tempFolder(), { JVMTRACE_CACHE: tempFolder() }];
  const runs = [0, 1].map(() => startTrace(['run', '-o', path, ...program('Counter', 'echo')], { cwd, env }));
  await Promise.all(runs.map(({ printed }) => printed(/ready/)));
  runs.forEach(({ child }, index) => child.stdin.end(`run ${index}\n`));
  const results = await Promise.all(runs.map(({ ended }) => ended));
  const paths = results.map(({ stderr }) => /steps to (\S+)/.exec(stderr)![1]);
  expect(paths.map(outputOf)).toEqual(['ready\n1 run 0\n', 'ready\n1 run 1\n']);
  expect(trace(['verify', '-t', paths[1]], { env }).status).toBe(0);
  expect(readdirSync(dirname(path)).sort()).toEqual(['a-2.trace', 'a.trace']);
});
