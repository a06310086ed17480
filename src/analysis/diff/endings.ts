// What two runs came to: how they ended, and what they printed. Nothing is replayed.
import type { Replay } from '../../replay/replay.js';
import type { Outcome } from '../../trace/model.js';
import { type OutputLine, outputLines } from '../output.js';
import { both, type Names, type Pair } from './names.js';

export interface Ending {
  readonly reason: Outcome['reason'] | null;
  readonly exitCode: number | null;
  readonly uncaught: readonly string[];
  readonly steps: number;
}

export interface StreamDiff {
  readonly same: boolean;
  readonly lines: Pair<number>;
  /** How many lines differ from the one with the same number. */
  readonly differing: number;
  /** A side that has no such line is null. */
  readonly first: ({ readonly line: number } & Pair<OutputLine | null>) | null;
}

export function compareEndings(replays: Pair<Replay>, names: Names): Pair<Ending> & { same: boolean } {
  const endings = both((side): Ending => {
    const { outcome, steps } = replays[side].trace;
    const uncaught = outcome?.uncaught.map(({ exception }) => exception) ?? [];
    return { reason: outcome?.reason ?? null, exitCode: outcome?.exitCode ?? null, uncaught, steps };
  });
  const { a, b } = both((side) => {
    const { reason, exitCode, uncaught } = endings[side];
    return JSON.stringify([reason, exitCode, uncaught.map((text) => names.text(text))]);
  });
  return { same: a === b, ...endings };
}

export function compareStream(replays: Pair<Replay>, names: Names, stream: OutputLine['stream']): StreamDiff {
  const readers = both(function* (side): Generator<OutputLine, undefined> {
    for (const line of outputLines(replays[side])) if (line.stream === stream) yield line;
  });
  const lines = { a: 0, b: 0 };
  let differing = 0;
  let first: StreamDiff['first'] = null;
  for (let line = 1; ; line++) {
    const { a, b } = both((side) => readers[side].next().value ?? null);
    if (!a && !b) return { same: differing === 0, lines, differing, first };
    if (a) lines.a++;
    if (b) lines.b++;
    if (a && b && (a.text === b.text || names.text(a.text) === names.text(b.text))) continue;
    differing++;
    first ??= { line, a, b };
  }
}
