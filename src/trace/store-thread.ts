import { Worker } from 'node:worker_threads';
import { assetPath } from '../support/assets.js';
import { messageOf } from '../support/errors.js';
import type { Chunk, Outcome } from './model.js';
import type { StoreRequest } from './store-worker.js';
import type { Addition, Store, StoreStatus } from './store.js';

/** The VM waits while more than this is queued: enough to cover a large keyframe. */
const MAX_QUEUED_BYTES = 1 << 24;
/** What a killed process can lose, and what a chunk with few bytes is taken to cost. */
const MAX_QUEUED_CHUNKS = 64;
/** Smaller buffers are copied: they may be slices of a pool. */
const MIN_MOVED_SIZE = 1 << 14;

function bulkOf({ streams, keyframe }: Chunk): Uint8Array[] {
  return [streams.path, streams.events, streams.effects, ...(keyframe ? [keyframe.data] : [])];
}

/** Roughly, the bytes that storing a chunk has to compress. */
export function weightOf(chunk: Chunk): number {
  const parts = [...bulkOf(chunk), ...[...chunk.classes, ...chunk.output].flatMap(({ bytes }) => bytes ?? [])];
  return parts.reduce((sum, part) => sum + part.length, MAX_QUEUED_BYTES / MAX_QUEUED_CHUNKS);
}

/** Goes on with a Store on another thread. */
export class StoreThread {
  private readonly worker: Worker;
  /** The weight of each request that has no answer yet. */
  private readonly queue: number[] = [];
  private wake?: () => void;
  private isAlive = true;
  /** One that fails to start never is, and the run does without it. */
  isReady = false;
  hasStore = false;

  constructor() {
    const resourceLimits = { maxYoungGenerationSizeMb: 3 };
    this.worker = new Worker(assetPath('store-worker.cjs'), { resourceLimits, execArgv: [] });
    this.worker.once('message', () => (this.isReady = true));
    this.worker.on('error', () => (this.isReady = this.hasStore));
    this.worker.on('exit', () => {
      this.isAlive = false;
      this.wake?.();
    });
  }

  takeOver(store: Store, onStatus: (status: StoreStatus) => void): void {
    let { status } = store.state;
    store.close();
    this.hasStore = true;
    this.worker.postMessage(store.state);
    this.worker.on('message', (answer: StoreStatus) => {
      this.queue.shift();
      onStatus((status = answer));
      this.wake?.();
    });
    this.worker.on('error', (error) =>
      onStatus({ refusal: { reason: 'fault', message: messageOf(error) }, ...status }),
    );
  }

  /** For one that never took over. */
  dismiss(): void {
    this.worker.postMessage(null);
    this.worker.unref();
  }

  add(addition: Addition): Promise<void> | undefined {
    const movable = bulkOf(addition.chunk).filter(({ length }) => length >= MIN_MOVED_SIZE);
    const buffers = [...new Set(movable.map(({ buffer }) => buffer as ArrayBuffer))];
    this.send({ addition, buffers }, weightOf(addition.chunk), buffers);
    // One chunk may always wait, so that the VM runs on while a huge keyframe is stored.
    const isBehind = (): boolean => this.queue.slice(1).reduce((sum, weight) => sum + weight, 0) > MAX_QUEUED_BYTES;
    return isBehind() ? this.waitWhile(isBehind) : undefined;
  }

  finish(outcome: Outcome): Promise<void> {
    this.send({ outcome }, 0, []);
    return this.waitWhile(() => this.queue.length > 0);
  }

  private send(request: StoreRequest, weight: number, buffers: ArrayBuffer[]): void {
    this.queue.push(weight);
    this.worker.postMessage(request, buffers);
  }

  private async waitWhile(condition: () => boolean): Promise<void> {
    while (this.isAlive && condition()) await new Promise<void>((resolve) => (this.wake = resolve));
  }
}
