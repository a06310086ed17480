import { inflateRawSync, type Zlib } from 'node:zlib';
import { drive, type Progress, WINDOW_BITS, Z, zlib, type ZStream } from './zlib.js';

/** Bounds what is inflated ahead of its reader. Hardly a class file is larger. */
const MOST_AHEAD = 1 << 20;

/** The state behind a java.util.zip.Inflater. */
export class Inflater {
  private stream: ZStream | undefined;
  /** A stream that was inflated in one go: the output not yet taken, and the input not yet reported as read. */
  private whole: { output: Uint8Array; read: number } | undefined;

  constructor(private readonly isRaw: boolean) {}

  get adler(): number {
    return this.stream?.adler ?? (this.isRaw ? 0 : 1);
  }

  reset(): void {
    this.stream = this.whole = undefined;
  }

  setDictionary(dictionary: Uint8Array): boolean {
    return zlib('inflate').inflateSetDictionary(this.started(), dictionary) === Z.ok;
  }

  /**
   * A whole stream goes to Node's zlib, which is several times faster. Only the count of bytes read part-way would
   * differ, so the output must fit, or the caller must be one that `ignoresCounts`.
   */
  inflate(input: Uint8Array, output: Uint8Array, ignoresCounts: () => boolean): Progress {
    if (this.isRaw && !this.stream && !this.whole) {
      if (input.length === 0) return { read: 0, written: 0, isFinished: false };
      this.whole = inflateWhole(input, ignoresCounts() ? MOST_AHEAD : output.length);
    }
    if (this.whole) {
      const { output: rest, read } = this.whole;
      const written = Math.min(rest.length, output.length);
      const isFinished = written === rest.length;
      output.set(rest.subarray(0, written));
      this.whole = { output: rest.subarray(written), read: isFinished ? 0 : read };
      return { read: isFinished ? read : 0, written, isFinished };
    }
    const stream = this.started();
    const { status, ...progress } = drive(stream, input, output, () => zlib('inflate').inflate(stream, Z.syncFlush));
    const error = status < 0 && status !== Z.bufError ? stream.msg : undefined;
    return { ...progress, needsMore: status === Z.needDict, error };
  }

  private started(): ZStream {
    if (!this.stream) {
      this.stream = new (zlib('zstream'))();
      zlib('inflate').inflateInit2(this.stream, this.isRaw ? -WINDOW_BITS : WINDOW_BITS);
    }
    return this.stream;
  }
}

function inflateWhole(input: Uint8Array, maxOutputLength: number): { output: Uint8Array; read: number } | undefined {
  try {
    const result: unknown = inflateRawSync(input, { info: true, maxOutputLength });
    const { buffer, engine } = result as { buffer: Buffer; engine: Zlib };
    return { output: buffer, read: engine.bytesWritten };
  } catch {
    // It is cut short, too long or damaged. Streaming will find out which, and where.
    return undefined;
  }
}
