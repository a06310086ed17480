import { type Change, history } from '../analysis/history.js';
import type { Variable } from '../analysis/places.js';
import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import { valueText } from '../replay/shape-text.js';
import type { Stream } from '../replay/task.js';
import type { Value } from '../replay/values.js';
import { display } from './display.js';

export type DisplayedChange = Change & { readonly text: string };

const VALUE_WIDTH = 60;

/** The history, with each object as it displays when it is stored. */
export function* displayedHistory(replay: Replay, variable: Variable, range: StepRange): Stream<DisplayedChange> {
  const held = (): (Value | undefined)[] => {
    if (variable.kind !== 'local') return [replay.heap.read(variable)];
    const frame = replay.threads.find(variable.frame.thread)?.frameAt(variable.frame.depth);
    return [frame?.stack().at(-1), frame?.local(variable.slot)?.value];
  };
  for (const change of history(replay, variable, range)) {
    const id = change?.value.id;
    const object = id === undefined ? undefined : held().find((value) => value?.kind === 'object' && value.id === id);
    yield change && { ...change, text: object ? display(replay, object, VALUE_WIDTH) : valueText(change.value) };
  }
}
