import { join } from 'node:path';
import { prepareLaunch } from '../../src/recorder/launch.js';
import { inputsOf } from '../../src/recorder/rerun.js';
import type { RunOptions } from '../../src/recorder/run-options.js';
import type { Chunk } from '../../src/trace/model.js';
import type { TraceReader } from '../../src/trace/reader.js';
import { TraceWriter } from '../../src/trace/writer.js';
import { execute, type ExecuteOptions } from '../../src/vm/run.js';
import { tempFolder } from '../support/folders.js';
import { JDK } from '../support/java.js';

export interface Recorded {
  readonly path: string;
  readonly steps: number;
}

interface Hooks {
  /** Changes a chunk before it is stored, so that its checksums are right and its content is not. */
  readonly tamper?: (chunk: Chunk) => Chunk;
}

/** Records in this process, at a fixed time so that two recordings are the same. */
export async function recordHere(options: RunOptions, { tamper }: Hooks = {}): Promise<Recorded> {
  const { spec } = await prepareLaunch({ jdk: JDK.home, clock: '2024-01-01T00:00:00Z', ...options });
  const path = join(tempFolder(), 'run.trace');
  const writer = new TraceWriter({ path, spec });
  const outcome = await execute({
    spec,
    write: () => {},
    sink: { begin: (base) => writer.begin(base), write: (chunk) => writer.write(tamper?.(chunk) ?? chunk) },
  });
  await writer.finish(outcome);
  if (outcome.reason === 'fault') throw new Error(outcome.message);
  return { path, steps: outcome.steps };
}

/** Runs a trace's program again from its log, and shows the live VM. */
export async function rerunHere(trace: TraceReader, observe: ExecuteOptions['observe']): Promise<void> {
  const { steps } = await execute({ spec: trace.spec, inputs: inputsOf(trace), observe });
  if (steps !== trace.steps) throw new Error(`The run took ${steps} steps, not ${trace.steps}`);
}
