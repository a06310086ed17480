import { describe, expect, it } from 'vitest';
import { Replay } from '../../src/replay/replay.js';
import type { ChunkStreams } from '../../src/trace/model.js';
import { compile } from '../support/java.js';
import { recordHere } from './support.js';

/** In the path, after the call of `run`. */
const FIRST_BRANCH = 4;

const withoutLast = (bytes: Uint8Array, count: number): Uint8Array => bytes.slice(0, -count);

const CASES: [string, (streams: ChunkStreams) => Partial<ChunkStreams>, RegExp][] = [
  [
    'a wrong branch',
    ({ path }) => ({ path: path.map((byte, at) => (at === FIRST_BRANCH ? byte ^ 1 : byte)) }),
    /branch contradicts/,
  ],
  ['a path that is too long', ({ path }) => ({ path: Uint8Array.from([...path, 0]) }), /do not end with its steps/],
  ['effects that are cut short', ({ effects }) => ({ effects: withoutLast(effects, 1) }), /effects are malformed/],
  ['a missing event', ({ events }) => ({ events: events.slice(4) }), /near step/],
  ["a write to the replayer's own memory", ({ effects }) => ({ effects: effects.slice().fill(0, 1, 5) }), /outside/],
];

describe('a chunk with good checksums', () => {
  const classPath = compile({
    'Tiny.java': `public class Tiny {
      public static void main(String[] args) { run(args.length); }
      static int run(int n) { int[] sums = new int[n > 2 ? 2 : 1]; while (n > 0) sums[0] += twice(n--); return sums[0]; }
      static int twice(int n) { return 2 * n; }
    }`,
  });

  it.each(CASES)('and %s is reported, and the steps before it still replay', async (_, change, message) => {
    const { path, steps } = await recordHere(
      { main: 'Tiny', args: ['a', 'b', 'c', 'd', 'e'], classPath },
      {
        tamper: (chunk) =>
          chunk.end > 0 ? { ...chunk, streams: { ...chunk.streams, ...change(chunk.streams) } } : chunk,
      },
    );
    const replay = Replay.open(path);
    expect(() => replay.seek(steps)).toThrow(/is damaged/);
    expect(() => replay.seek(steps)).toThrow(message);
    replay.seek(1);
    expect(replay.state().frames[0]).toMatchObject({ method: 'main', pc: 1, stack: [{ length: 5 }] });
  });
});
