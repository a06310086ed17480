import { describe, expect, it } from 'vitest';
import { traceJson } from '../support/cli.js';
import { compile, JDKS, realJava } from '../support/java.js';
import { expectSameResult, expectVerified, finish, program, record } from './support.js';

// Seed 0 is in test/apps/programs.test.ts.
describe.each(JDKS)('under other seeds on JDK $feature', (jdk) => {
  it.each([
    ['ThreadBasics', jdk.feature],
    ['ConcurrentLibrary', jdk.feature + 1],
    ['ConcurrentLibrary', jdk.feature + 2],
  ])('%s does what java does, with seed %d', async (name, seed) => {
    const args = ['-cp', compile('test/programs/threads', { jdk }), name];
    const ours = await finish(['run', '--no-trace', '--jdk', jdk.home, '--seed', String(seed), ...args]);
    expectSameResult(ours, realJava(args, { jdk }));
  });
});

describe('a deadlock', () => {
  async function reportOf(kind: string): Promise<string> {
    const { status, stderr } = await finish(['run', '--no-trace', ...program('Stuck', kind)]);
    expect(status, stderr).toBe(1);
    return stderr;
  }

  /** `left` waits for what `right` holds, and the other way round. */
  function expectCycle(report: string, verb: string, type: string): void {
    const part = (name: string, other: string): string[] => {
      const lock = `${type} \\(id=(\\d+)\\)`;
      const pattern = new RegExp(`"${name}" ${verb} ${lock}, held by "${other}"\n  holds ${lock}`);
      expect(report).toMatch(pattern);
      return pattern.exec(report)!.slice(1);
    };
    expect(part('left', 'right')).toEqual(part('right', 'left').reverse());
  }

  it('of monitors is reported, and leaves a complete trace', async () => {
    const { path, status, stderr } = await record(program('Stuck', 'monitors'));
    expect(status).toBe(1);
    expectCycle(stderr, 'waits to lock', 'Stuck');
    expect(stderr).toContain('\tat Stuck.take(Stuck.java:17)\n\tat Stuck.give(Stuck.java:14)');
    expect(stderr).toContain('"main" waits for the end of "right"');
    expect(traceJson(['info', '-t', path])).toMatchObject({ complete: true });
    const { frames } = traceJson<{ frames: { class: string }[] }>(['state', '-t', path]);
    expect(frames[0].class).toBe('Stuck');
    await expectVerified(path);
  });

  it('of ReentrantLocks is reported', async () =>
    expectCycle(await reportOf('locks'), 'is parked for', '\\S+ReentrantLock\\S+'));

  it('on a lock that was never released names the thread that took it', async () => {
    expect(await reportOf('forgotten')).toMatch(/"main" is parked for .*, held by "right", which has ended/);
  });

  it('of class initialisers is reported', async () =>
    expectCycle(await reportOf('classes'), 'waits for the initialisation of', 'class \\S+'));

  it('is reported though another thread polls for ever', async () =>
    expectCycle(await reportOf('polled'), 'waits to lock', 'Stuck'));

  it('among many threads shows those on the cycle', async () => {
    const report = await reportOf('crowd');
    expectCycle(report, 'waits to lock', 'Stuck');
    expect(report).toContain('... and 82 more threads');
  });

  it('is not what a sleeping cleaner is', async () => {
    expect((await finish(['run', '--no-trace', ...program('Stuck', 'cleaner')])).status).toBe(0);
  });
});
