// Every program under test/programs must do what real java does, while recording, on each JDK. It is recorded with the
// compiler at its most eager and verified with none, so compiled code must also write the interpreter's very records.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, it } from 'vitest';
import { startTrace } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile, JDKS, realJava } from '../support/java.js';

const PROGRAMS = join(ROOT, 'test', 'programs');

function finish(args: string[], env: Record<string, string>) {
  const running = startTrace(args, { env });
  running.child.stdin.end();
  return running.ended;
}

for (const jdk of JDKS) {
  for (const group of readdirSync(PROGRAMS)) {
    // A folder named for a release needs it.
    if (Number(/^jdk(\d+)$/.exec(group)?.[1]) > jdk.feature) continue;
    const names = readdirSync(join(PROGRAMS, group)).flatMap((file) => /^(.*)\.java$/.exec(file)?.[1] ?? []);

    describe.concurrent(`${group} on JDK ${jdk.feature}`, () => {
      let classes: string;
      beforeAll(() => {
        classes = compile(join(PROGRAMS, group), { jdk });
      });

      it.for(names)('%s', async (name, { expect }) => {
        const real = realJava(['-cp', classes, name], { jdk });
        const path = join(tempFolder(), 'run.trace');
        const ours = await finish(['run', '-o', path, '-cp', classes, name], {
          JAVA_HOME: jdk.home,
          JVMTRACE_COMPILER: 'eager',
        });
        expect({ stdout: ours.stdout, status: ours.status }, ours.stderr).toEqual({
          stdout: real.stdout,
          status: real.status,
        });

        const verified = await finish(['verify', '-t', path], { JAVA_HOME: jdk.home, JVMTRACE_COMPILER: 'off' });
        expect(verified.status, verified.stdout + verified.stderr).toBe(0);
      });
    });
  }
}
