// The thread that compresses, hashes and stores the chunks of a long run.
import { workerData, type MessagePort } from 'node:worker_threads';
import type { Outcome } from './model.js';
import { Store, type Addition, type StoreState } from './store.js';

/** Each is answered with the store's status. */
export type StoreRequest = { readonly addition: Addition } | { readonly outcome: Outcome };

const port = workerData as MessagePort;

function serve(store: Store, request: StoreRequest): void {
  if ('outcome' in request) store.finish(request.outcome);
  else store.add(request.addition);
  port.postMessage(store.state.status);
  if ('outcome' in request) port.close();
}

// It says that it is up, and is then given a store to go on with, unless the run is over and the port closes.
port.once('message', (state: StoreState) => {
  const store = new Store(state);
  port.on('message', (request: StoreRequest) => serve(store, request));
});
port.postMessage('ready');
