import { expect, it } from 'vitest';
import { Session } from '../../src/debugger/session.js';
import type { StepShape, ValueShape } from '../../src/replay/shapes.js';
import { items } from '../../src/replay/task.js';
import type { ValueRow } from '../../src/web/protocol.js';
import { stateAt } from '../../src/web/state.js';
import { recordTrace } from '../support/cli.js';
import { compile } from '../support/java.js';

/** A primitive's value or an object's id. */
const ofShape = ({ id, value }: ValueShape) => String(id ?? value);
const ofRow = ({ type, text }: ValueRow) => /#(\d+)$/.exec(type ?? '')?.[1] ?? text;

it("shows as popped and pushed what the log has for the frame's last step", async () => {
  const session = Session.open(recordTrace(['-cp', compile('test/web/programs/Operands.java'), 'Operands']));
  const steps = [...items(session.replay.steps())];
  const lastAtDepth = new Map<number, StepShape>();
  const seen = new Set<string>();
  for (const step of steps) {
    const args = { at: { step: step.step }, showsJdk: false, open: [], watches: [] };
    const { rows, last } = (await stateAt(session, args, new AbortController().signal)).operands;
    const before = lastAtDepth.get(step.depth);
    if (step.opcode.endsWith('return')) lastAtDepth.delete(step.depth);
    else lastAtDepth.set(step.depth, step);

    const where = `step ${step.step}, after ${before?.opcode}`;
    const [popped, pushed] = [last?.popped ?? [], rows.filter(({ isPushed }) => isPushed).reverse()].map((each) =>
      each.map(ofRow),
    );
    expect(last?.pc, where).toBe(before?.pc);
    if (before?.thrown) expect([popped, pushed], where).toEqual([['5', '7', '0'], [ofShape(before.thrown)]]);
    else {
      const returned = steps.findLast((each) => each.step < step.step && each.depth === step.depth + 1);
      const results = before?.opcode === 'invokestatic' ? returned?.popped : before?.pushed;
      expect([popped, pushed], where).toEqual([before?.popped.map(ofShape) ?? [], results?.map(ofShape) ?? []]);
    }
    seen.add(before?.thrown ? 'throw' : `${before?.opcode}${step.pc === 0 ? ' to 0' : ''}`);
  }
  expect([...seen]).toEqual(expect.arrayContaining(['throw', 'dup2_x2', 'goto to 0', 'undefined to 0']));
});
