import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { Replay } from '../../src/replay/replay.js';
import { TraceReader } from '../../src/trace/reader.js';
import { trace, traceJson } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile } from '../support/java.js';

/** The arguments of `trace run` for a class in programs/. */
export function program(name: 'Counter' | 'Races', ...args: string[]): string[] {
  return ['-cp', compile('test/recorder/programs'), name, ...args];
}

export function summaryOf(path: string): Pick<TraceReader, 'firstStep' | 'steps' | 'digest' | 'complete' | 'outcome'> {
  const trace = TraceReader.open(path);
  trace.close();
  const { firstStep, steps, digest, complete, outcome } = trace;
  return { firstStep, steps, digest, complete, outcome };
}

export function withReplay<T>(path: string, use: (replay: Replay) => T): T {
  const replay = Replay.open(path);
  try {
    return use(replay);
  } finally {
    replay.close();
  }
}

export function stateAt(path: string, position?: number): ReturnType<Replay['state']> {
  return withReplay(path, (replay) => {
    replay.seek(position ?? replay.trace.steps);
    return replay.state();
  });
}

export function outputOf(path: string): string {
  return withReplay(path, (replay) => Buffer.concat([...replay.output()].map(({ bytes }) => bytes)).toString());
}

/** Within 200 seeds, for a case of Races. The seed that it prints must fail in the same way again. */
export function expectHuntFinds(name: string, failure: RegExp): void {
  const cwd = tempFolder();
  const { status, stdout } = trace(['hunt', '--tries', '200', ...program('Races', name)], { cwd });
  expect([status, stdout]).toEqual([1, expect.stringMatching(failure)]);
  const [failing, passing] = ['fail', 'pass'].map((kind) => summaryOf(join(cwd, `traces/Races-${kind}.trace`)));
  expect(passing.outcome).toMatchObject({ exitCode: 0, uncaught: [] });
  expect(traceJson(['info'], { cwd }).digest).toBe(failing.digest);
  const env = { JVMTRACE_COMPILER: 'eager' };
  trace(['run', '--seed', /^Seed (\d+)/.exec(stdout)![1], ...program('Races', name)], { cwd, env });
  expect(summaryOf(join(cwd, 'traces/Races.trace'))).toEqual(failing);
}

export function expectHuntFindsNothing(name: string, tries: number): void {
  const cwd = tempFolder();
  const result = traceJson(['hunt', '--tries', String(tries), ...program('Races', name, 'fixed')], { cwd });
  expect(result).toMatchObject({ found: false, tried: tries, unfinished: [], unrepeatable: [] });
  expect(existsSync(join(cwd, 'traces'))).toBe(false);
}
