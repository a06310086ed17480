import { beforeAll, describe, expect, it } from 'vitest';
import { type CallFilter, calls } from '../../src/analysis/calls.js';
import { Replay } from '../../src/replay/replay.js';
import { OWN_CODE } from '../../src/replay/search.js';
import { items } from '../../src/replay/task.js';
import { recordTrace } from '../support/cli.js';
import { compile } from '../support/java.js';

interface Scanned {
  readonly step: number;
  readonly threadId: number;
  readonly depth: number;
  readonly level: number;
  end?: number;
}

let replay: Replay;
/** The calls of own code, from a look at each of its steps. */
const scanned: Scanned[] = [];

beforeAll(() => {
  const classPath = compile({
    'Tree.java': `public class Tree {
      static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
      static int dive(int n) { return n == 0 ? fib(9) / n : dive(n - 1); }
      static void work() {
        fib(16);
        try { dive(5); } catch (ArithmeticException e) { fib(10); }
      }
      public static void main(String[] args) throws Exception {
        Thread other = new Thread(Tree::work);
        other.start();
        work();
        other.join();
      }
    }`,
  });
  replay = Replay.open(recordTrace(['--chunk-steps', '5000', '-cp', classPath, 'Tree']));
  const stacks: Scanned[][] = [];
  for (const { step } of items(replay.search.all({ marks: OWN_CODE }))) {
    const { thread: threadId, depth, pc, instruction } = replay.runningFrame();
    const stack = (stacks[threadId] ??= []);
    if (pc === 0) stack.push(scanned[scanned.push({ step, threadId, depth, level: stack.length }) - 1]);
    const kept = replay.throwAt(step)?.handler?.depth ?? (/return$/.test(instruction.mnemonic) ? depth - 1 : depth);
    while (stack.length > 0 && stack[stack.length - 1].depth > kept) stack.pop()!.end = step;
  }
});

describe('the calls equal those of a plain scan, in order of beginning', () => {
  it.each<[string, Partial<CallFilter>, (call: Scanned, index: number) => boolean]>([
    ['all', {}, () => true],
    ['one level', { levels: 1 }, ({ level }) => level < 1],
    ['three levels', { levels: 3 }, ({ level }) => level < 3],
    ['one thread', { thread: 1 }, ({ threadId }) => threadId === 1],
    ['the first', { limit: 50 }, (_, index) => index < 50],
    ['a range', { to: 30_000 }, ({ step }) => step < 30_000],
  ])('%s', (_, filter, isWanted) => {
    const text = ({ step, end, level }: Pick<Scanned, 'step' | 'level'> & { end?: number | null }): string =>
      `${step} to ${end} at ${level}`;
    const found = items(calls(replay, { includes: ({ owner }) => owner.isOwn, ...filter }));
    expect(scanned.length).toBeGreaterThan(6_000);
    expect(Array.from(found, text)).toEqual(scanned.filter(isWanted).map(text));
  });
});
