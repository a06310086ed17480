// The thread that compresses, hashes and stores the chunks of a long run.
import { receiveMessageOnPort, workerData, type MessagePort } from 'node:worker_threads';
import type { Outcome } from './model.js';
import { Store, type Addition, type StoreState, type StoreStatus } from './store.js';

export type StoreRequest = { readonly addition: Addition } | { readonly outcome: Outcome };

export interface StoreAnswer {
  /** Of the requests that it answers. */
  readonly count: number;
  readonly status: StoreStatus;
}

const port = workerData as MessagePort;

/** Serves a request, and all that wait behind it. */
function serve(store: Store, first: StoreRequest): void {
  const answer = (count: number): void => port.postMessage({ count, status: store.state.status } satisfies StoreAnswer);
  const additions: Addition[] = [];
  let next: StoreRequest | undefined = first;
  for (; next && 'addition' in next; next = receiveMessageOnPort(port)?.message as StoreRequest | undefined) {
    additions.push(next.addition);
  }
  while (additions.length > 0) answer(store.addSome(additions));
  if (!next) return;
  store.finish(next.outcome);
  answer(1);
  port.close();
}

// It says that it is up, and is then given a store to go on with, unless the run is over and the port closes.
port.once('message', (state: StoreState) => {
  const store = new Store(state);
  port.on('message', (request: StoreRequest) => serve(store, request));
});
port.postMessage('ready');
