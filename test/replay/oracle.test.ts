import { describe, expect, it } from 'vitest';
import { Replay } from '../../src/replay/replay.js';
import { OWN_CODE } from '../../src/replay/search.js';
import { finish, items } from '../../src/replay/task.js';
import { compile, realJava } from '../support/java.js';
import { recordHere } from './support.js';

/** As StepOracle prints a step. */
function describeStep(replay: Replay): string {
  const [frame] = replay.state().frames;
  const locals = frame.locals
    .filter(({ name, type }) => name !== undefined && (type === 'int' || type === 'long'))
    .sort((a, b) => (a.name! < b.name! ? -1 : 1));
  return [`${frame.class}.${frame.method}:${frame.pc}`, ...locals.map(({ name, value }) => `${name}=${value}`)].join(
    ' ',
  );
}

describe('own steps and locals', () => {
  it("equal those that HotSpot's debugger sees, in both directions", async () => {
    const classPath = compile('test/replay/programs');
    const oracle = realJava([
      '-cp',
      compile('test/support/StepOracle.java'),
      'StepOracle',
      'launch',
      classPath,
      'Stepped',
    ]);
    const expected = oracle.stdout.trimEnd().split('\n');
    expect(expected.length).toBeGreaterThan(400);

    const replay = Replay.open((await recordHere({ main: 'Stepped', classPath, chunkSteps: 97 })).path);
    const query = { marks: OWN_CODE };
    expect(Array.from(items(replay.search.all(query)), () => describeStep(replay))).toEqual(expected);

    const backward: string[] = [];
    replay.seek(replay.trace.steps);
    for (let hit; (hit = finish(replay.search.last(query, { to: replay.position })));) {
      replay.seek(hit.step);
      backward.push(describeStep(replay));
    }
    expect(backward.reverse()).toEqual(expected);
  });
});
