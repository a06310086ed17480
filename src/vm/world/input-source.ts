import { readSync } from 'node:fs';
import type { Readable } from 'node:stream';

/**
 * A pipe delivers in pieces that depend on timing. A read takes less than it asked for only once the writer has been
 * silent this long, so the same input nearly always gives the same run.
 */
const SILENCE_MILLIS = 20;
const FILE_BLOCK = 1 << 16;

type Stream = Readable & { isTTY?: boolean; ref?(): void; unref?(): void };

/** Where input really comes from: given bytes, the file that standard input is redirected from, a pipe or a terminal. */
export class InputSource {
  private buffer: Uint8Array = new Uint8Array(0);
  private hasEnded = false;
  private readonly stream: Stream | undefined;
  private lastArrival = 0;
  private onChange: (() => void) | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** A resumed run has `consumed` some. Bytes and files go on after that; a pipe or terminal has only what is new. */
  constructor(from: Uint8Array | 'file' | Stream, consumed: number) {
    if (from instanceof Uint8Array) {
      this.buffer = from.subarray(consumed);
      this.hasEnded = true;
    } else if (from === 'file') {
      for (let left = consumed; left > 0 && !this.hasEnded;) left -= this.readFile(Math.min(left, FILE_BLOCK)).length;
    } else {
      this.stream = from.on('data', this.arrived).on('end', this.ended).on('error', this.ended);
      this.hasEnded = this.stream.readableEnded;
      this.rest();
    }
  }

  get length(): number {
    return this.buffer.length;
  }

  /** Settles when there are `length` bytes, or as many as will come for now; with none, after `patience` milliseconds. */
  fill(length: number, patience: number): Promise<void> {
    const { stream } = this;
    if (this.hasEnded) return Promise.resolve();
    if (!stream) {
      if (this.length < length) this.append(this.readFile(Math.max(length, FILE_BLOCK)));
      return Promise.resolve();
    }
    return new Promise((resolve) => {
      const settle = (): void => {
        this.rest();
        resolve();
      };
      this.onChange = () => {
        clearTimeout(this.timer);
        if (this.hasEnded || this.length >= (stream.isTTY ? 1 : length)) return settle();
        const wait = this.length === 0 ? patience : this.lastArrival + SILENCE_MILLIS - performance.now();
        // Timers fire before the event loop looks at the pipe.
        if (wait !== Infinity) this.timer = setTimeout(() => setImmediate(settle), Math.max(0, wait));
      };
      stream.ref?.();
      stream.resume();
      this.onChange();
    });
  }

  /** No bytes at the end of the input, and null if there are none yet. */
  take(length: number): Uint8Array | null {
    if (this.length === 0 && !this.hasEnded) return null;
    const bytes = new Uint8Array(this.buffer.subarray(0, length));
    this.buffer = this.buffer.subarray(bytes.length);
    return bytes;
  }

  close(): void {
    this.rest();
    this.stream?.off('data', this.arrived).off('end', this.ended).off('error', this.ended);
  }

  /** Stops reading ahead, and lets the process exit. */
  private rest(): void {
    clearTimeout(this.timer);
    this.onChange = undefined;
    this.stream?.pause();
    this.stream?.unref?.();
  }

  private readonly arrived = (bytes: Uint8Array): void => {
    this.append(bytes);
    this.lastArrival = performance.now();
    this.onChange?.();
  };

  private readonly ended = (): void => {
    this.hasEnded = true;
    this.onChange?.();
  };

  private append(bytes: Uint8Array): void {
    this.buffer = this.length === 0 ? bytes : Buffer.concat([this.buffer, bytes]);
  }

  private readFile(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    const count = readSync(0, bytes);
    this.hasEnded = count === 0;
    return bytes.subarray(0, count);
  }
}
