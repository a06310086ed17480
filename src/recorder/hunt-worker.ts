// A thread that runs the program once for each seed that it is sent. It lasts, so its VM code gets warm.
import { parentPort, workerData } from 'node:worker_threads';
import type { RunSpec } from '../trace/model.js';
import { execute } from '../vm/run.js';

export interface HuntWork {
  readonly spec: RunSpec;
  readonly maxSteps: number;
  readonly stdin: Uint8Array;
}

const port = parentPort!;
const { spec, maxSteps, stdin } = workerData as HuntWork;

port.on('message', async (seed: number) => {
  port.postMessage(await execute({ spec: { ...spec, seed }, maxSteps, stdin, write: () => {} }));
});
