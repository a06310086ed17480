// A thread that does the jobs it is sent, one after another. It lasts, so its VM stays warm.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, UserError } from '../../support/errors.js';
import type { Answer, Job, WorkerData } from './pool.js';
import { Runner } from './runner.js';

const port = parentPort!;
const { work, pulse } = workerData as WorkerData;
const beat = (): void => void Atomics.add(pulse, 0, 1);
let runner = new Runner(work, beat);
let queue = Promise.resolve();

async function answer({ name, args }: Job): Promise<Answer> {
  beat();
  try {
    const action = runner[name] as (...given: typeof args) => Promise<unknown>;
    return { value: await action.apply(runner, args) };
  } catch (error) {
    if (error instanceof UserError) return { error: error.message };
    runner = new Runner(work, beat);
    return { error: `The VM failed; please report it. ${messageOf(error)}` };
  }
}

port.on('message', (job: Job) => {
  queue = queue.then(async () => port.postMessage(await answer(job)));
});
