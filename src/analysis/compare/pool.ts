// Worker threads for `compare`. One that hangs or dies fails the job that it was doing, and is replaced.
import { Worker } from 'node:worker_threads';
import { assetPath } from '../../support/assets.js';
import { messageOf, UserError } from '../../support/errors.js';
import type { Runner, Work } from './runner.js';

type JobName = 'run' | 'explain' | 'record';

export interface Job<Name extends JobName = JobName> {
  readonly name: Name;
  readonly args: Parameters<Runner[Name]>;
}

export type Answer = { readonly value: unknown } | { readonly error: string };

export interface WorkerData {
  readonly work: Work;
  /** Counts up as each run begins. */
  readonly pulse: Int32Array;
}

export class TimedOut extends UserError {}

interface Order {
  readonly job: Job;
  resolve(value: never): void;
  reject(error: UserError): void;
}

interface Hand {
  readonly worker: Worker;
  readonly pulse: Int32Array;
  /** The first is being done. */
  readonly orders: Order[];
  seen: { readonly count: number; readonly at: number };
}

/** A worker has up to this many jobs in hand, so that it never waits for the next; fewer as they run out. */
const MOST_IN_HAND = 16;
const WATCH_MILLISECONDS = 250;

export class Pool {
  private readonly hands = new Set<Hand>();
  private waiting: Order[] = [];
  private next = 0;
  private readonly watch = setInterval(() => this.checkPulses(), WATCH_MILLISECONDS);

  /** `seconds` is how long one run may take. */
  constructor(
    private readonly work: Work,
    private readonly size: number,
    private readonly seconds: number,
  ) {}

  /** Rejects with a UserError that says what is wrong with the candidate. */
  do<Name extends JobName>(name: Name, ...args: Parameters<Runner[Name]>): Promise<Awaited<ReturnType<Runner[Name]>>> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ job: { name, args }, resolve, reject });
      this.handOut();
    });
  }

  async close(): Promise<void> {
    clearInterval(this.watch);
    const hands = [...this.hands];
    this.hands.clear();
    await Promise.all(hands.map(({ worker }) => worker.terminate()));
  }

  private handOut(): void {
    while (this.next < this.waiting.length) {
      const share = Math.min(Math.ceil((this.waiting.length - this.next) / (4 * this.size)), MOST_IN_HAND);
      let hand = [...this.hands].sort((a, b) => a.orders.length - b.orders.length).at(0);
      if (!hand || (hand.orders.length > 0 && this.hands.size < this.size)) hand = this.hire();
      if (hand.orders.length >= share) return;
      const order = this.waiting[this.next++];
      hand.orders.push(order);
      hand.worker.postMessage(order.job);
    }
    this.waiting = [];
    this.next = 0;
  }

  private hire(): Hand {
    const workerData: WorkerData = { work: this.work, pulse: new Int32Array(new SharedArrayBuffer(4)) };
    const worker = new Worker(assetPath('compare-worker.cjs'), { workerData, execArgv: [] });
    const hand: Hand = { worker, pulse: workerData.pulse, orders: [], seen: { count: 0, at: performance.now() } };
    worker.on('message', (answer: Answer) => {
      const order = hand.orders.shift();
      if ('error' in answer) order?.reject(new UserError(answer.error));
      else order?.resolve(answer.value as never);
      this.handOut();
    });
    worker.on('error', (error) => this.dismiss(hand, new UserError(`It could not be run: ${messageOf(error)}`)));
    this.hands.add(hand);
    return hand;
  }

  private checkPulses(): void {
    const at = performance.now();
    for (const hand of this.hands) {
      const count = Atomics.load(hand.pulse, 0);
      // A worker that is still starting has run nothing.
      if (count !== hand.seen.count || count === 0 || hand.orders.length === 0) hand.seen = { count, at };
      else if (at - hand.seen.at > this.seconds * 1000) {
        this.dismiss(hand, new TimedOut(`A run took more than ${this.seconds} s. Raise --timeout if it should.`));
      }
    }
  }

  private dismiss(hand: Hand, reason: UserError): void {
    if (!this.hands.delete(hand)) return;
    void hand.worker.terminate();
    const [failed, ...others] = hand.orders.splice(0);
    failed?.reject(reason);
    this.waiting.push(...others);
    this.handOut();
  }
}
