// Every program under test/programs must do what real java does, while recording. It is recorded with the compiler and
// verified without, so compiled code must also write the interpreter's very records.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, it } from 'vitest';
import type { Jdk } from '../../src/classpath/jdk.js';
import { startTrace } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile, realJava } from '../support/java.js';

const PROGRAMS = join(ROOT, 'test', 'programs');

function finish(args: string[], env: Record<string, string | undefined>) {
  const running = startTrace(args, { env });
  running.child.stdin.end();
  return running.ended;
}

/** A folder named for a release needs it. */
export const groupsFor = (jdk: Jdk): string[] =>
  readdirSync(PROGRAMS).filter((group) => !(Number(/^jdk(\d+)$/.exec(group)?.[1]) > jdk.feature));

export function compareWithJava(jdk: Jdk, group: string, compiler?: 'eager'): void {
  const names = readdirSync(join(PROGRAMS, group)).flatMap((file) => /^(.*)\.java$/.exec(file)?.[1] ?? []);

  describe.concurrent(`${group} on JDK ${jdk.feature}`, () => {
    let classes: string;
    beforeAll(() => {
      classes = compile(join(PROGRAMS, group), { jdk });
    });

    it.for(names)('%s', async (name, { expect }) => {
      const real = realJava(['-cp', classes, name], { jdk });
      const path = join(tempFolder(), 'run.trace');
      const env = { JAVA_HOME: jdk.home, JVMTRACE_COMPILER: compiler };
      const ours = await finish(['run', '-o', path, '-cp', classes, name], env);
      expect({ stdout: ours.stdout, status: ours.status }, ours.stderr).toEqual({
        stdout: real.stdout,
        status: real.status,
      });

      const verified = await finish(['verify', '-t', path], { ...env, JVMTRACE_COMPILER: 'off' });
      expect(verified.status, verified.stdout + verified.stderr).toBe(0);
    });
  });
}
