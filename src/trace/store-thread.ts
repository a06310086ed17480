import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { assetPath } from '../support/assets.js';
import { messageOf } from '../support/errors.js';
import { mapBulk, pack, type Bulk } from './bulk.js';
import type { Outcome } from './model.js';
import { Ring } from './ring.js';
import type { StoreRequest } from './store-worker.js';
import type { Addition, Store, StoreStatus } from './store.js';

/** What does not fit is compressed on this thread, so the two share that work when the store falls behind. */
const RING_SIZE = 6 << 20;
/** What a killed process can lose. The VM waits while more are queued. */
const MAX_QUEUED_CHUNKS = 32;

/** Goes on with a Store on another thread. */
export class StoreThread {
  private readonly worker: Worker;
  /** Unlike the worker's own port, it can be read without a turn of the event loop. */
  private readonly channel = new MessageChannel();
  private readonly ring = new Ring(RING_SIZE);
  /** The ring's mark after each request that has no answer yet. */
  private readonly queue: number[] = [];
  /** One that fails to start stays `starting`, and the run does without it. */
  private phase: 'starting' | 'storing' | 'ended' = 'starting';
  private onAnswer?: (status: StoreStatus) => void;
  private wake?: () => void;

  constructor() {
    const { port2 } = this.channel;
    const resourceLimits = { maxYoungGenerationSizeMb: 3 };
    const options = { resourceLimits, execArgv: [], workerData: port2, transferList: [port2] };
    this.worker = new Worker(assetPath('store-worker.cjs'), options).on('error', () => {});
  }

  get hasStore(): boolean {
    return this.phase !== 'starting';
  }

  /** Does nothing until the thread is up. */
  takeOver(store: Store, onStatus: (status: StoreStatus) => void): void {
    const { port1 } = this.channel;
    if (this.hasStore || !receiveMessageOnPort(port1)) return;
    let { status } = store.state;
    store.close();
    this.phase = 'storing';
    this.onAnswer = (answer) => {
      this.ring.freeUpTo(this.queue.shift() ?? 0);
      onStatus((status = answer));
      this.wake?.();
    };
    port1.on('message', this.onAnswer).postMessage(store.state);
    this.worker.on('error', (error) => {
      this.takeAnswers();
      onStatus({ refusal: { reason: 'fault', message: messageOf(error) }, ...status });
    });
    this.worker.on('exit', () => {
      this.takeAnswers();
      this.phase = 'ended';
      this.wake?.();
    });
  }

  /** For one that never took over. */
  dismiss(): void {
    this.channel.port1.close();
    this.worker.unref();
  }

  add(addition: Addition<Uint8Array>): Promise<void> | undefined {
    this.takeAnswers();
    const chunk = mapBulk(addition.chunk, (bytes): Bulk => this.ring.keep(bytes) ?? pack(bytes));
    this.send({ addition: { ...addition, chunk } });
    return this.queue.length > MAX_QUEUED_CHUNKS ? this.waitForQueue(MAX_QUEUED_CHUNKS) : undefined;
  }

  finish(outcome: Outcome): Promise<void> {
    this.send({ outcome });
    return this.waitForQueue(0);
  }

  private send(request: StoreRequest): void {
    this.queue.push(this.ring.mark);
    this.channel.port1.postMessage(request);
  }

  private takeAnswers(): void {
    for (let answer; (answer = receiveMessageOnPort(this.channel.port1));)
      this.onAnswer?.(answer.message as StoreStatus);
  }

  private async waitForQueue(length: number): Promise<void> {
    while (this.phase !== 'ended' && this.queue.length > length) {
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }
}
