import { UserError } from '../../support/errors.js';
import { writeFully } from '../../support/files.js';
import type { Input } from '../../trace/model.js';
import { pause, type Task } from '../task.js';
import type { Vm } from '../vm.js';

export interface DoorOptions {
  /** Answers from an earlier run, in order. While they are used, nothing outside is touched. */
  readonly inputs?: Iterable<Input>;
  /** The position from which the run leaves `inputs` and asks the outside itself. Never, if absent. */
  readonly liveFrom?: number;
  /** Takes the program's output once it is live; the process's own streams by default. */
  readonly write?: (fd: 1 | 2, bytes: Uint8Array) => void;
  /** All of standard input; the process's own by default. */
  readonly stdin?: Uint8Array;
}

/** A run from the log asked something that the recorded run did not. */
export class Divergence extends UserError {}

const NEWLINE = 0x0a;

/** The one way in for everything that the seed and the step count do not decide. */
export class Door {
  private log: Iterator<Input> | undefined;
  private ahead: IteratorResult<Input> | undefined;
  private readonly isMidLine = { 1: false, 2: false };
  private readonly whenLive: (() => void)[] = [];

  constructor(
    private readonly vm: Vm,
    readonly options: DoorOptions,
  ) {
    this.log = options.inputs?.[Symbol.iterator]();
  }

  get isLive(): boolean {
    return this.log === undefined && !this.vm.isScratch;
  }

  /**
   * Logs what `live` gives, or answers from the log without calling it. Anything that changes the outside goes through
   * here too. The result must survive MessagePack, so a failure is a value, and `undefined` is `null`.
   */
  ask<T>(call: string, live: () => T): T {
    if (this.vm.isScratch)
      throw new UserError(`The call needs the outside world (${call}), which a recording cannot reach.`);
    const next = this.log && (this.ahead ?? this.log.next());
    this.ahead = undefined;
    // A run that was stopped while it waited for this answer has none in its log.
    if (next?.done && this.vm.steps >= (this.options.liveFrom ?? Infinity)) this.goLive();
    const result = next && this.log ? (this.logged(next, call) as T) : live();
    this.vm.journal.inputs.push({ call, result });
    return result;
  }

  /** The same for an answer that takes real time: the VM pauses until `ready` settles, and then asks. */
  *askWhen<T>(call: string, ready: () => Promise<void>, live: () => T): Task<T> {
    const { vm } = this;
    let result: T | undefined;
    const ask = (): void => {
      if (!vm.ending) result = this.ask(call, live);
    };
    if (this.log && (this.ahead ??= this.log.next()).done) {
      // The recorded run was interrupted in this very pause.
      if (this.options.liveFrom === undefined) vm.ending = { reason: 'interrupted' };
      else this.goLive();
    }
    if (!this.isLive) ask();
    yield* pause(this.isLive ? ready().then(ask) : undefined);
    return result as T;
  }

  /** The program's standard output or error. `bytes` may be a view of guest memory. */
  print(fd: 1 | 2, bytes: Uint8Array, step = this.vm.steps + 1): void {
    const { journal, scheduler } = this.vm;
    if (bytes.length > 0) this.isMidLine[fd] = bytes[bytes.length - 1] !== NEWLINE;
    const copy = new Uint8Array(bytes);
    journal.output.push({ step, thread: scheduler.current.id, fd, bytes: copy });
    if (this.isLive) (this.options.write ?? printToProcess)(fd, copy);
  }

  /** What the VM itself has to say between two steps, on a line of its own. */
  printLine(fd: 1 | 2, text: string): void {
    this.print(fd, Buffer.from(`${this.isMidLine[fd] ? '\n' : ''}${text}\n`), this.vm.steps);
  }

  /** Runs `listener` when a run from the log goes live: the moment to open again what the program has open. */
  onLive(listener: () => void): void {
    this.whenLive.push(listener);
  }

  goLive(): void {
    this.log?.return?.();
    this.log = undefined;
    for (const listener of this.whenLive.splice(0)) listener();
  }

  private logged(next: IteratorResult<Input>, call: string): unknown {
    if (!next.done && next.value.call === call) return next.value.result;
    const found = next.done ? 'has no more inputs' : `has an answer to ${next.value.call}`;
    throw new Divergence(`At step ${this.vm.steps} the program asks for ${call}, but the trace ${found}.`);
  }
}

function printToProcess(fd: number, bytes: Uint8Array): void {
  try {
    writeFully(fd, bytes);
  } catch {
    // System.out swallows a closed pipe too, and the trace still has the text.
  }
}
