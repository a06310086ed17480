// What a long run needs from the terminal: a progress line that keeps out of the program's way, and Ctrl-C.
import { fstatSync } from 'node:fs';
import { constants } from 'node:os';
import { writeFully } from '../support/files.js';
import { formatCount, formatSize } from '../support/text.js';
import { STOP_SIGNALS } from './exit-status.js';

const QUIET_MILLISECONDS = 1000;
const REDRAW_MILLISECONDS = 200;
const CLEAR_LINE = '\r\x1b[K';
const NEWLINE = 10;
/** A signal sent to a process group can arrive twice, also through a launcher such as npm. */
const REPEAT_MILLISECONDS = 1000;

function isTerminal(fd: number): boolean {
  try {
    // Loading `tty` would cost more. The only other such device in use here is /dev/null.
    return fstatSync(fd).isCharacterDevice();
  } catch {
    return false;
  }
}

function emit(fd: number, data: Uint8Array | string): void {
  try {
    writeFully(fd, typeof data === 'string' ? Buffer.from(data) : data);
  } catch {
    // System.out swallows a closed pipe too, and the trace still has the text.
  }
}

export class TerminalRun {
  /** The shell's status for the signal that stopped the run. */
  interruptedStatus?: number;
  private readonly stop = new AbortController();
  readonly signal = this.stop.signal;
  private readonly canDraw = isTerminal(2) && process.env.TERM !== 'dumb';
  private readonly sharesScreen = isTerminal(1) && isTerminal(2);
  private nextDraw = performance.now() + QUIET_MILLISECONDS;
  private interruptedAt = Infinity;
  private isDrawn = false;
  private isMidLine = false;

  /** Runs `action` with Ctrl-C and progress, and leaves stderr at the start of a clean line. */
  async during<T>(action: () => Promise<T>): Promise<T> {
    for (const name of STOP_SIGNALS) process.on(name, this.interrupt);
    try {
      return await action();
    } finally {
      for (const name of STOP_SIGNALS) process.off(name, this.interrupt);
      this.clear();
    }
  }

  readonly onOutput = (fd: 1 | 2, bytes: Uint8Array): void => {
    if (bytes.length > 0 && (fd === 2 || this.sharesScreen)) {
      this.clear();
      this.isMidLine = bytes[bytes.length - 1] !== NEWLINE;
    }
    emit(fd, bytes);
  };

  readonly onProgress = (steps: number, size?: number): void => {
    this.show(() => `${formatCount(steps)} steps${size ? `, ${formatSize(size)}` : ''}`);
  };

  show(text: () => string): void {
    // An unfinished line is a prompt, and must stay.
    if (!this.canDraw || this.isMidLine || performance.now() < this.nextDraw) return;
    this.nextDraw = performance.now() + REDRAW_MILLISECONDS;
    this.isDrawn = true;
    emit(2, CLEAR_LINE + text());
  }

  /** Before a message of our own. */
  endLine(): void {
    if (this.isMidLine) emit(2, '\n');
    this.isMidLine = false;
  }

  clear(): void {
    if (this.isDrawn) emit(2, CLEAR_LINE);
    this.isDrawn = false;
  }

  private readonly interrupt = (name: (typeof STOP_SIGNALS)[number]): void => {
    this.interruptedStatus = 128 + constants.signals[name];
    if (performance.now() > this.interruptedAt + REPEAT_MILLISECONDS) process.exit(this.interruptedStatus);
    this.interruptedAt = Math.min(this.interruptedAt, performance.now());
    // The terminal has echoed ^C.
    if (name === 'SIGINT' && this.canDraw) this.isDrawn = !this.isMidLine;
    this.stop.abort();
  };
}
