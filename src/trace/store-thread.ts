import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { assetPath } from '../support/assets.js';
import { messageOf } from '../support/errors.js';
import { optimiseLessEagerly } from '../support/v8-tuning.js';
import { mapBulk, pack, packedBuffersOf, type Bulk } from './bulk.js';
import type { Outcome } from './model.js';
import { Ring } from './ring.js';
import type { StoreAnswer, StoreRequest } from './store-worker.js';
import type { Addition, Store, StoreStatus } from './store.js';

/** What does not fit is compressed on this thread, so the two share that work when the store falls behind. */
const RING_SIZE = 6 << 20;
/** What a killed process can lose. The VM waits while more are queued. */
const MAX_QUEUED_CHUNKS = 64;

/** Goes on with a Store on another thread, or on this one for as long as the other does not start. */
export class StoreThread {
  private readonly worker: Worker;
  /** Unlike the worker's own port, it can be read without a turn of the event loop. */
  private readonly channel = new MessageChannel();
  private readonly ring = new Ring(RING_SIZE);
  /** The ring's mark after each request that has no answer yet. */
  private readonly marks: number[] = [];
  /** Until the worker is up. */
  private backlog: Addition[] | undefined = [];
  private status: StoreStatus;
  private hasEnded = false;
  private wake?: () => void;

  constructor(
    private readonly store: Store,
    private readonly onStatus: (status: StoreStatus) => void,
  ) {
    const { port1, port2 } = this.channel;
    const resourceLimits = { maxYoungGenerationSizeMb: 3 };
    this.status = store.state.status;
    port1.on('message', (answer: StoreAnswer | 'ready') => this.receive(answer));
    this.worker = new Worker(assetPath('store-worker.cjs'), {
      resourceLimits,
      execArgv: [],
      workerData: port2,
      transferList: [port2],
    });
    this.worker.on('error', (error) => {
      this.receiveAll();
      if (!this.backlog) onStatus({ refusal: { reason: 'fault', message: messageOf(error) }, ...this.status });
    });
    this.worker.on('exit', () => {
      this.receiveAll();
      this.hasEnded = true;
      this.wake?.();
    });
  }

  add(lent: Addition<Uint8Array>): Promise<void> | undefined {
    this.receiveAll();
    const addition = { ...lent, chunk: mapBulk(lent.chunk, (bytes): Bulk => this.ring.keep(bytes) ?? pack(bytes)) };
    this.marks.push(this.ring.mark);
    if (this.backlog) this.backlog.push(addition);
    else this.send({ addition });
    if (this.marks.length <= MAX_QUEUED_CHUNKS) return undefined;
    if (!this.backlog) return this.waitForQueue(MAX_QUEUED_CHUNKS);
    this.storeHere(this.backlog);
    return undefined;
  }

  async finish(outcome: Outcome): Promise<void> {
    this.receiveAll();
    if (this.backlog) {
      this.channel.port1.close();
      this.worker.unref();
      while (this.backlog.length > 0) this.storeHere(this.backlog);
      this.store.finish(outcome);
      return this.onStatus(this.store.state.status);
    }
    this.marks.push(this.ring.mark);
    this.send({ outcome });
    await this.waitForQueue(0);
  }

  private storeHere(backlog: Addition[]): void {
    const count = this.store.addSome(backlog);
    this.receive({ count, status: this.store.state.status });
  }

  private receive(answer: StoreAnswer | 'ready'): void {
    if (answer === 'ready') return this.handOver();
    for (const mark of this.marks.splice(0, answer.count)) this.ring.freeUpTo(mark);
    this.onStatus((this.status = answer.status));
    this.wake?.();
  }

  private receiveAll(): void {
    for (let next; (next = receiveMessageOnPort(this.channel.port1));)
      this.receive(next.message as StoreAnswer | 'ready');
  }

  private handOver(): void {
    this.store.close();
    this.channel.port1.postMessage(this.store.state);
    for (const addition of this.backlog ?? []) this.send({ addition });
    this.backlog = undefined;
    optimiseLessEagerly();
  }

  private send(request: StoreRequest): void {
    this.channel.port1.postMessage(request, 'addition' in request ? packedBuffersOf(request.addition.chunk) : []);
  }

  private async waitForQueue(length: number): Promise<void> {
    while (!this.hasEnded && this.marks.length > length) await new Promise<void>((resolve) => (this.wake = resolve));
  }
}
