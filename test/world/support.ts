import { join } from 'node:path';
import { expect } from 'vitest';
import { trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile, type ProcessOptions, type ProcessResult } from '../support/java.js';

/** The arguments of `java` for a class in programs/. */
export function program(name: string, ...args: string[]): string[] {
  return ['-cp', compile('test/world/programs'), name, ...args];
}

export function record(args: readonly string[], options?: ProcessOptions): ProcessResult & { path: string } {
  const path = join(tempFolder(), 'run.trace');
  return { ...trace(['run', '-o', path, ...args], options), path };
}

export function expectVerified(path: string, options?: ProcessOptions): void {
  const { status, stdout, stderr } = trace(['verify', '-t', path], options);
  expect(status, stdout + stderr).toBe(0);
}

export function expectSameResult(ours: ProcessResult, real: ProcessResult): void {
  expect({ stdout: ours.stdout, status: ours.status }, ours.stderr).toEqual({
    stdout: real.stdout,
    status: real.status,
  });
}
