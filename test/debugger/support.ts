import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Jdk } from '../../src/classpath/jdk.js';
import { Debugger } from '../../src/debugger/debugger.js';
import { resolveLocation } from '../../src/debugger/locations.js';
import { Replay } from '../../src/replay/replay.js';
import { recordHere } from '../replay/support.js';
import { ROOT } from '../support/folders.js';
import { compile, JDK } from '../support/java.js';

export const PROGRAMS = 'test/debugger/programs';

/** The number of the first line of a test program that has this text. */
export function lineOf(main: string, text: string): number {
  const lines = readFileSync(join(ROOT, PROGRAMS, `${main}.java`), 'utf8').split('\n');
  const index = lines.findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`${main}.java has no ${text}`);
  return index + 1;
}

/** Records in small chunks, so that searches cross many borders, and opens the trace at its start. */
export async function debug(main: string, classPath = compile(PROGRAMS), jdk: Jdk = JDK): Promise<Debugger> {
  const { path } = await recordHere({ main, classPath, jdk: jdk.home, chunkSteps: 5_000 });
  return new Debugger(Replay.open(path));
}

/** Goes to the first time that the run reaches a place. */
export async function runTo(session: Debugger, place: string): Promise<void> {
  const request = { kind: 'breakpoint', ...resolveLocation(session.replay.classes, place) } as const;
  session.goto(0);
  session.requests.add(request);
  const { reason } = await session.resume({ direction: 'forward', inclusive: true });
  session.requests.remove(request);
  if (reason !== 'event') throw new Error(`The run never reaches ${place}`);
}
