import { Replay } from '../../replay/replay.js';
import { finish } from '../../replay/task.js';
import { diff } from '../diff/diff.js';
import { both, type Pair } from '../diff/names.js';
import type { Level } from '../diff/probes.js';
import type { Parting } from './behaviour.js';

/** The first divergence of the traces at two paths, in brief. */
export function partingOfTraces(paths: Pair<string>, by: Level): Parting | null {
  const replays = both((side) => Replay.open(paths[side]));
  try {
    const { first } = finish(diff(replays.a, replays.b, { by, context: 0, limit: 0 }));
    if (!first) return null;
    const places = both((side) => {
      if (!first[side]) return null;
      const { step, class: owner, method, descriptor, pc, line, opcode } = first[side];
      return { step, class: owner, method, descriptor, pc, line, opcode };
    });
    return { kind: first.kind, reason: first.reason, ...places };
  } finally {
    replays.a.close();
    replays.b.close();
  }
}
