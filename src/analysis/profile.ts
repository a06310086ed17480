import { OPCODES } from '../classfile/opcodes.js';
import type { Replay } from '../replay/replay.js';
import type { StepFilter } from '../replay/steps.js';
import type { Task } from '../replay/task.js';
import { countSteps } from './counts.js';

interface Counted {
  steps: number;
}

export interface MethodProfile extends Counted {
  readonly class: string;
  readonly method: string;
  readonly descriptor: string;
  readonly own: boolean;
}

export interface LineProfile extends MethodProfile {
  /** Null without a LineNumberTable. */
  readonly line: number | null;
}

export interface OpcodeProfile extends Counted {
  readonly opcode: string;
  readonly family: string;
}

/** Exact counts of the steps that ran in each place, not in what it called. Each list has the greatest first. */
export interface Profile {
  readonly steps: number;
  readonly methods: readonly MethodProfile[];
  readonly lines: readonly LineProfile[];
  readonly opcodes: readonly OpcodeProfile[];
}

function add<K, T extends Counted>(totals: Map<K, T>, key: K, entry: T): void {
  const known = totals.get(key);
  if (known) known.steps += entry.steps;
  else totals.set(key, entry);
}

const sum = (entries: readonly Counted[]): number => entries.reduce((total, { steps }) => total + steps, 0);
const ranked = <T extends Counted>(entries: Iterable<T>): T[] => [...entries].sort((a, b) => b.steps - a.steps);

/** Counts all code unless the filter has marks. It leaves the replay anywhere. */
export function* profile(replay: Replay, filter: StepFilter = {}): Task<Profile> {
  const counts = yield* countSteps(replay, filter);
  const methods: MethodProfile[] = [];
  const lines: LineProfile[] = [];
  const opcodes = new Map<string, OpcodeProfile>();
  for (const [method, byPc] of [...counts].sort(([a], [b]) => a.id - b.id)) {
    const { owner, name, descriptor } = method;
    const names = { class: owner.name, method: name, descriptor, own: owner.isOwn };
    const byLine = new Map<number | null, LineProfile>();
    for (const { pc, op, mnemonic } of method.instructions) {
      const steps = byPc[pc];
      if (steps === 0) continue;
      const line = method.lineAt(pc) ?? null;
      add(byLine, line, { ...names, line, steps });
      add(opcodes, mnemonic, { opcode: mnemonic, family: OPCODES[op].family, steps });
    }
    lines.push(...byLine.values());
    if (byLine.size > 0) methods.push({ ...names, steps: sum([...byLine.values()]) });
  }
  return { steps: sum(methods), methods: ranked(methods), lines: ranked(lines), opcodes: ranked(opcodes.values()) };
}
