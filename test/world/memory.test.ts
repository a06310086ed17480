import { expect, it } from 'vitest';
import { TraceReader } from '../../src/trace/reader.js';
import { JDKS, realJava } from '../support/java.js';
import { expectSameResult, expectVerified, program, record } from './support.js';

it.each(JDKS)('runs out of heap, direct memory and stack as java does, on JDK $feature', async (jdk) => {
  const args = ['-Xmx16m', '-Xss512k', ...program('Limits')];
  const run = await record(['--jdk', jdk.home, ...args]);
  expectSameResult(run, realJava(args, { jdk }));
  expect(run.stderr).toContain('Exception in thread "main" java.lang.OutOfMemoryError: Java heap space');
  await expectVerified(run.path);
});

// HotSpot's finalizers and cleaners race with the program, so it is no oracle for this.
it('lets finalizers and cleaners catch up before memory runs out, and reuses native memory', async () => {
  const run = await record(['-Xmx8m', ...program('Leftovers')]);
  expect(run.stdout, run.stderr).toBe('finalizers\ncleaners\ntrue\n');
  await expectVerified(run.path);
});

it('gives an object a new id though it has the address of a dead one', async () => {
  const trace = TraceReader.open((await record(program('Throwaway'))).path);
  const throws = [...Array(trace.lastChunk + 1).keys()].flatMap((chunk) => trace.throws(chunk));
  trace.close();
  expect(new Set(throws.map(({ address }) => address)).size).toBeLessThan(throws.length);
  expect(new Set(throws.map(({ objectId }) => objectId)).size).toBe(throws.length);
});
