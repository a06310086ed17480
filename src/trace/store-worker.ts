// The thread that compresses, hashes and stores the chunks of a long run.
import { MessageChannel, parentPort, workerData } from 'node:worker_threads';
import type { Outcome } from './model.js';
import { Store, type Addition, type StoreState } from './store.js';

/** Each is answered with the store's status. */
export type StoreRequest =
  { readonly addition: Addition; readonly buffers: ArrayBuffer[] } | { readonly outcome: Outcome };

const port = parentPort!;
const store = new Store(workerData as StoreState);

// A buffer sent to a closed port is freed at once. The collector would let a hundred megabytes of them pile up.
const { port1: bin } = new MessageChannel();
bin.close();

port.on('message', (request: StoreRequest) => {
  if ('outcome' in request) {
    store.finish(request.outcome);
  } else {
    store.add(request.addition);
    bin.postMessage(null, request.buffers);
  }
  port.postMessage(store.state.status);
  if ('outcome' in request) port.close();
});
