import { join } from 'node:path';
import { expect } from 'vitest';
import { startTrace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile, type ProcessOptions, type ProcessResult } from '../support/java.js';

/** The arguments of `java` for a class in programs/. */
export function program(name: string, ...args: string[]): string[] {
  return ['-cp', compile('test/world/programs'), name, ...args];
}

/** Does not block, so that tests can run side by side. */
export function finish(args: readonly string[], options?: ProcessOptions): Promise<ProcessResult> {
  const { child, ended } = startTrace(args, options);
  // The command may end without reading its input.
  child.stdin.on('error', () => {}).end(options?.input);
  return ended;
}

export async function record(
  args: readonly string[],
  options?: ProcessOptions,
): Promise<ProcessResult & { path: string }> {
  const path = join(tempFolder(), 'run.trace');
  return { ...(await finish(['run', '-o', path, ...args], options)), path };
}

export async function expectVerified(path: string, options?: ProcessOptions): Promise<void> {
  const { status, stdout, stderr } = await finish(['verify', '-t', path], options);
  expect(status, stdout + stderr).toBe(0);
}

export function expectSameResult(ours: ProcessResult, real: ProcessResult): void {
  expect({ stdout: ours.stdout, status: ours.status }, ours.stderr).toEqual({
    stdout: real.stdout,
    status: real.status,
  });
}
