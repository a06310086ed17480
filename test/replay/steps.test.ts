import { beforeAll, expect, it } from 'vitest';
import { Replay } from '../../src/replay/replay.js';
import { recordTrace } from '../support/cli.js';
import { compile } from '../support/java.js';
import { Audit } from './audit.js';

const STEPS = 60_000;

let replay: Replay;
/** The step at which `arraycopy` throws: method handles come before it, and threads after. */
let failedCopy: number;

beforeAll(() => {
  replay = Replay.open(recordTrace(['--seed', '4', '-cp', compile('test/replay/programs'), 'Busy', 'indirect']));
  const [type] = replay.classes.named('java.lang.ArrayStoreException');
  failedCopy = [...replay.throws()].find(({ classId }) => classId === type.id)!.step;
});

it.each([
  ['method handles', () => failedCopy - STEPS + 1_000],
  ['threads', () => replay.trace.steps - STEPS],
])('with %s, every step pops and reads what earlier steps pushed and wrote', (_, start) => {
  const audit = new Audit(replay);
  replay.seek(start());
  for (let count = 0; count < STEPS; count++) audit.takeStep();
  expect(audit.problems).toEqual([]);
  expect(audit.compared).toBeGreaterThan(STEPS / 2);
});

it('a native method that fails half way has its writes in one step, and throws in the next', () => {
  replay.seek(failedCopy - 1);
  expect(replay.takeStep()).toMatchObject({
    opcode: 'invokestatic',
    writes: [{ kind: 'element', array: { type: 'java.lang.Number[]' }, index: 0 }],
  });
  expect(replay.takeStep()).toMatchObject({ thrown: { type: 'java.lang.ArrayStoreException' }, writes: [] });
});

it('every exception exists before the step that throws it', () => {
  for (const { step, address, objectId } of replay.throws()) {
    replay.seek(step);
    expect(replay.memory.objectId(address)).toBe(objectId);
  }
});
