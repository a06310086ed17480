// The thread that compresses, hashes and stores the chunks of a long run.
import { MessageChannel, parentPort } from 'node:worker_threads';
import type { Outcome } from './model.js';
import { Store, type Addition, type StoreState } from './store.js';

/** Each is answered with the store's status. */
export type StoreRequest =
  { readonly addition: Addition; readonly buffers: ArrayBuffer[] } | { readonly outcome: Outcome };

const port = parentPort!;

// A buffer sent to a closed port is freed at once. The collector would let a hundred megabytes of them pile up.
const { port1: bin } = new MessageChannel();
bin.close();

function serve(store: Store, request: StoreRequest): void {
  if ('outcome' in request) {
    store.finish(request.outcome);
  } else {
    store.add(request.addition);
    bin.postMessage(null, request.buffers);
  }
  port.postMessage(store.state.status);
  if ('outcome' in request) port.close();
}

// It says that it is up, and is then given a store to go on with, or none if the run is over.
port.once('message', (state: StoreState | null) => {
  if (!state) return port.close();
  const store = new Store(state);
  port.on('message', (request: StoreRequest) => serve(store, request));
});
port.postMessage('ready');
