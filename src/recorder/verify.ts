import { messageOf } from '../support/errors.js';
import type { Outcome } from '../trace/model.js';
import type { TraceReader } from '../trace/reader.js';
import { DamagedTrace } from '../trace/row-reader.js';
import { execute } from '../vm/run.js';
import type { Vm } from '../vm/vm.js';
import { Divergence } from '../vm/world/door.js';
import { Comparison, Mismatch } from './comparison.js';
import type { RunControls } from './record.js';
import { checkRunnable, hasOriginalInputs, inputsOf } from './rerun.js';

export interface Difference {
  /** The first step that differs; absent where the fault lies in no step, or before a window. */
  readonly step?: number;
  readonly reason: string;
}

type Controls = Pick<RunControls, 'onProgress'>;

/** Runs the program again from the trace's inputs, touching nothing outside. Undefined if every step is the same. */
export async function verify(trace: TraceReader, controls: Controls = {}): Promise<Difference | undefined> {
  checkRunnable(trace);
  let isAltered: boolean;
  try {
    trace.checkAll();
    isAltered = !hasOriginalInputs(trace);
  } catch (error) {
    if (error instanceof DamagedTrace) return { reason: error.message };
    throw error;
  }
  if (!isAltered) return compareRun(trace, controls);
  // No run has ever seen these inputs, so anything may go wrong with them.
  const effect = await compareRun(trace, controls).catch((error) => ({ step: undefined, reason: messageOf(error) }));
  return { step: effect?.step, reason: `a logged input was altered${effect ? `, and ${effect.reason}` : ''}` };
}

async function compareRun(trace: TraceReader, { onProgress }: Controls): Promise<Difference | undefined> {
  const { spec, steps, complete } = trace;
  const sink = new Comparison(trace, complete ? Infinity : steps);
  let outcome: Outcome;
  try {
    outcome = await execute({
      spec,
      sink,
      inputs: inputsOf(trace),
      maxSteps: complete ? steps + 1 : steps,
      onProgress,
    });
  } catch (error) {
    if (error instanceof Divergence) return { step: 0, reason: error.message };
    if (!(error instanceof Mismatch)) throw error;
    return { step: await pinpoint(trace, error), reason: error.message };
  }
  const ending = ({ reason, exitCode }: Outcome): string => (reason === 'exit' ? `exit status ${exitCode}` : reason);
  if (outcome.steps === steps && (!complete || ending(outcome) === ending(trace.outcome!))) return undefined;
  return { step: outcome.steps, reason: outcome.message ?? `the run ends otherwise, with ${ending(outcome)}` };
}

/** The streams do not say which step wrote a byte. So run once more, and watch them grow. */
async function pinpoint(trace: TraceReader, { from, to, agreed }: Mismatch): Promise<number | undefined> {
  if (!agreed) return from === to ? from : undefined;
  let step = to;
  const positions = Array.from({ length: to - from + 1 }, (_, index) => from + index);
  const visit = ({ journal, writer, steps }: Vm): void => {
    const isPast = journal.start === from && (journal.pathSize > agreed.path || writer.size > agreed.effects);
    if (isPast) step = Math.min(step, Math.max(steps - 1, 0));
  };
  await execute({ spec: trace.spec, inputs: inputsOf(trace), maxSteps: to + 1, observe: { positions, visit } });
  return step;
}
