// Tests for a request's `when`. Each depends on the step alone, so it holds whichever way the cursor comes.
import { exceptions } from '../analysis/exceptions.js';
import { inPlace } from '../analysis/places.js';
import type { Replay } from '../replay/replay.js';
import { items, type Task } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import { RequestSet } from './events.js';
import type { Request } from './requests.js';

type StepTest = (step: number) => boolean;

/** Whether a step's exception is uncaught, or is thrown in, passes through or is caught by own code. */
export function concernsOwnCode(replay: Replay): StepTest {
  return (step) => [...items(inPlace(replay, exceptions(replay, { from: step, to: step + 1 })))].some(({ own }) => own);
}

/** The hits of some requests that a condition such as `3`, `>= 3` or `% 3` chooses, counted from the trace's start. */
export function* chosenHits(replay: Replay, requests: readonly Request[], condition: string): Task<StepTest> {
  const [, operator = '==', digits] = /^\s*(==?|[<>]=?|%)?\s*([1-9]\d*)\s*$/.exec(condition) ?? [];
  if (!digits) throw new UserError(`"${condition}" is no hit count. Use a form such as 3, >= 3, < 3 or % 3.`);
  const multiples = yield* inPlace(replay, everyNth(replay, requests, Number(digits), operator === '%' ? Infinity : 1));
  const [nth = Infinity] = multiples;
  if (operator === '<') return (step) => step < nth;
  if (operator === '<=') return (step) => step <= nth;
  if (operator === '>') return (step) => step > nth;
  return operator === '>=' ? (step) => step >= nth : (step) => multiples.has(step);
}

function* everyNth(replay: Replay, requests: readonly Request[], n: number, limit: number): Task<Set<number>> {
  const counted = new RequestSet(replay);
  for (const request of requests) counted.add({ ...request, log: undefined });
  const steps = new Set<number>();
  let count = 0;
  for (const events of counted.events(replay.search.clamp({}), 'forward')) {
    if (events && ++count % n === 0 && steps.add(events[0].step).size === limit) break;
    yield;
  }
  return steps;
}
