import { ThreadStatus } from '../../layout/threads.js';
import { block, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { Errno } from './errno.js';
import type { InputSource } from './input-source.js';
import { OpenFile } from './open-file.js';
import { PIPE_STATUS, type Status } from './status.js';

/**
 * How long a reader holds up the other threads, and then sleeps. The two are equal, so that while a person thinks,
 * the virtual clock keeps pace with the real one.
 */
const POLL_MILLIS = 100;

/** A program may poll `available` in a tight loop, so that waits long only once, for a writer that is starting up. */
const AVAILABLE_MILLIS = 1;
/** The most that `available` reports: a pipe's capacity. */
const MOST_AVAILABLE = 1 << 16;

/** What another process writes, in its own time. Waiting for it holds up neither the other threads nor Ctrl-C. */
export abstract class PipedInput extends OpenFile {
  private consumed = 0;
  private opened: InputSource | undefined;

  constructor(
    protected readonly vm: Vm,
    private readonly call: string,
  ) {
    super();
  }

  /** Only in a live run, which may have been resumed. */
  protected abstract open(consumed: number): InputSource;

  status(): Status {
    return PIPE_STATUS;
  }

  override *read(length: number, at?: number): Task<Uint8Array> {
    if (at !== undefined) throw new Errno('ESPIPE');
    const { clock, door } = this.vm;
    for (;;) {
      const bytes = yield* door.askWhen(
        this.call,
        () => this.source.fill(length, this.isAlone() ? Infinity : POLL_MILLIS),
        () => this.source.take(length),
      );
      if (bytes) {
        this.consumed += bytes.length;
        return bytes;
      }
      yield* block({ status: ThreadStatus.internal, ...clock.timeout(POLL_MILLIS * 1e6) });
    }
  }

  override available(): Task<number> {
    return this.vm.door.askWhen(
      'available',
      () => {
        const patience = this.opened ? AVAILABLE_MILLIS : POLL_MILLIS;
        return this.source.fill(MOST_AVAILABLE, patience);
      },
      () => Math.min(this.source.length, MOST_AVAILABLE),
    );
  }

  override close(): void {
    this.opened?.close();
  }

  private get source(): InputSource {
    return (this.opened ??= this.open(this.consumed));
  }

  /** Whether nothing can happen until input comes. */
  private isAlone(): boolean {
    const { all, current } = this.vm.scheduler;
    return all.every((thread) => {
      const { wait } = thread;
      if (thread === current) return true;
      if (!wait || wait.status === ThreadStatus.blocked || wait.until?.()) return false;
      return wait.deadline === undefined || thread.isIdleService;
    });
  }
}
